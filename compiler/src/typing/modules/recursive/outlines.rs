//! Signatures that mention one another. Each is first read for the names of its types alone, its *outline*. Those types
//! stand in for the real ones, and become their abbreviations once the signature is read in full.

use rustc_hash::FxHashMap;

use crate::syntax::ast::{self, ModuleTypeKind, SpecKind, TypeDeclKind};
use crate::typed::{DeclId, Name};
use crate::typing::checker::{Checker, Checking, check_distinct};
use crate::typing::modules::contents::Contents;
use crate::typing::modules::signatures::Instance;
use crate::typing::scope::{Entry, Module, Namespace, Signature};

impl Checker<'_> {
    /// `module rec A : S and ..` in a signature.
    pub(in crate::typing::modules) fn recursive_specs(
        &mut self,
        group: &[(ast::Ident, ast::ModuleType)],
    ) -> Checking<()> {
        let written: Vec<_> = group.iter().map(|(name, ty)| (name, ty)).collect();
        let instances = self.recursive_signatures(&written)?;
        for (index, ((name, _), instance)) in group.iter().zip(instances).enumerate() {
            self.context.modules.flexible.extend(instance.flexible);
            self.define_recursive_module(&name.name, instance.module, index);
        }
        Ok(())
    }

    pub(super) fn recursive_signatures(
        &mut self,
        group: &[(&ast::Ident, &ast::ModuleType)],
    ) -> Checking<Vec<Instance>> {
        check_distinct("module", group.iter().map(|(name, _)| (&name.name, name.span)))?;
        let mut outlines = Vec::new();
        let mut decls = Vec::new();
        for &(name, ty) in group {
            let read = |this: &mut Self| this.rereading(|this| this.outline_of(ty));
            let enclosing = self.context.enclosing.inside(&name.name);
            let (outline, own) = self.enclosed_by(enclosing, |this| this.collecting_flexible(read))?;
            decls.extend(own.iter().copied());
            outlines.push((outline, own));
        }
        for ((name, _), (outline, _)) in group.iter().zip(&outlines) {
            self.context.env.bind(&name.name, Entry::Module(outline.clone()));
        }
        let mut instances = Vec::new();
        for (&(name, ty), (outline, own)) in group.iter().zip(outlines) {
            let signature = Signature::new(ty, &self.context.env);
            let mut instance =
                self.enclosed_by(self.context.enclosing.inside(&name.name), |this| this.instance(&signature))?;
            instance.module.identity = outline.identity;
            let real: FxHashMap<Name, DeclId> = Contents::of(&instance.module).types.into_iter().collect();
            for (path, decl) in Contents::of(&outline).types {
                if let Some(&real) = real.get(&path).filter(|_| own.contains(&decl)) {
                    let params = self.types.decls[decl].params.clone();
                    let manifest = self.types.named(real, &params);
                    self.set_manifest(decl, manifest);
                    self.types.inherit_variances(decl);
                    self.decls[decl].transparent = true;
                }
            }
            decls.extend(instance.flexible.iter().copied());
            self.check_recursion(&decls)?;
            self.context.env.bind(&name.name, Entry::Module(instance.module.clone()));
            instances.push(instance);
        }
        Ok(instances)
    }

    fn outline_of(&mut self, written: &ast::ModuleType) -> Checking<Module> {
        match &written.kind {
            ModuleTypeKind::Path(path) => {
                let Entry::ModuleType(signature) = self.lookup(Namespace::ModuleType, path)? else {
                    unreachable!("a namespace has one kind of entry")
                };
                self.count_expansion(written.span)?;
                self.in_env(signature.env.clone(), |this| this.outline_of(&signature.written))
            }
            ModuleTypeKind::Sig(specs) => {
                self.defining_structure(|this| specs.iter().try_for_each(|spec| this.outline_spec(spec)))
            }
            ModuleTypeKind::With(base, _) => self.outline_of(base),
            ModuleTypeKind::Functor(..) => self.module_type(written).map(super::not_yet_applicable),
            ModuleTypeKind::TypeOf(_) | ModuleTypeKind::Alias(_) => self.module_type(written),
        }
    }

    fn outline_spec(&mut self, spec: &ast::Spec) -> Checking<()> {
        match &spec.kind {
            SpecKind::Type { decls, .. } => {
                let bare = |decl: &ast::TypeDecl| ast::TypeDecl {
                    marks: vec![ast::ParamMarks::default(); decl.marks.len()],
                    manifest: None,
                    kind: TypeDeclKind::Abstract,
                    private: false,
                    ..decl.clone()
                };
                let decls = self.declare_types(true, &decls.iter().map(bare).collect::<Vec<_>>())?;
                self.context.modules.flexible.extend(decls);
            }
            SpecKind::Module { name, ty } => self.outline_submodule(name, ty)?,
            SpecKind::RecursiveModules(group) => {
                group.iter().try_for_each(|(name, ty)| self.outline_submodule(name, ty))?;
            }
            SpecKind::Include(written) => {
                let module = self.outline_of(written)?;
                self.include(&module, written.span)?;
            }
            // These may bring module types into scope. One that names a module of the group brings none.
            SpecKind::Open(_) | SpecKind::LocalModule { .. } => self.spec(spec).unwrap_or(()),
            SpecKind::ModuleType { .. } | SpecKind::LocalModuleType { .. } => self.spec(spec)?,
            SpecKind::Value { .. } | SpecKind::LocalType(_) | SpecKind::Extension(_) | SpecKind::Exception(_) => {}
        }
        Ok(())
    }

    fn outline_submodule(&mut self, name: &ast::Ident, ty: &ast::ModuleType) -> Checking<()> {
        let module = self.enclosed_by(self.context.enclosing.inside(&name.name), |this| this.outline_of(ty))?;
        self.define(&name.name, Entry::Module(module), false);
        Ok(())
    }
}
