//! Module types. Each use of one reads its text again, which gives a module with new abstract types and no code.
//! `with` and matching then fill those types in where they stand, so nothing is ever substituted.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::abstract_types::Given;
use crate::syntax::ast::{self, ModuleTypeKind, SpecKind};
use crate::typed::DeclId;
use crate::typing::checker::{Checker, Checking};
use crate::typing::declarations::TypeVars;
use crate::typing::scope::{Entry, FunctorBody, Module, Namespace, Shown, Signature};
use crate::typing::types::GENERIC;

/// A module of which nothing is known but a signature.
pub(super) struct Instance {
    pub module: Module,
    /// The types that the signature declares, which a module that matches it will fill in.
    pub flexible: FxHashSet<DeclId>,
}

impl Checker<'_> {
    pub(super) fn instance(&mut self, signature: &Signature) -> Checking<Instance> {
        Ok(self.instance_given(signature, Given::default())?.0)
    }

    /// Also gives what has become of `given`.
    pub(super) fn instance_given(&mut self, signature: &Signature, given: Given) -> Checking<(Instance, Given)> {
        // A signature's extensions are never evaluated, even if it stands in an expression.
        let read = |this: &mut Self| this.in_expression(false, |this| this.read_signature(signature));
        let ((module, flexible), given) =
            self.replacing(|context| &mut context.modules.given, given, |this| this.collecting_flexible(read))?;
        Ok((Instance { module, flexible }, given))
    }

    /// Also gives the types that the signatures which `work` reads declare.
    pub(super) fn collecting_flexible<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<(T, FxHashSet<DeclId>)> {
        self.replacing(|context| &mut context.modules.flexible, FxHashSet::default(), work)
    }

    /// An instance that nothing else will refer to.
    pub(super) fn throwaway_instance(&mut self, signature: &Signature) -> Checking<Module> {
        self.outside_applications(|this| Ok(this.instance(signature)?.module))
    }

    fn read_signature(&mut self, signature: &Signature) -> Checking<Module> {
        self.count_expansion(signature.written.span)?;
        let mut module = self.in_env(signature.env.clone(), |this| this.module_type(&signature.written))?;
        module.veils.extend(signature.veils.iter().cloned());
        Ok(module)
    }

    pub(super) fn define_module_type(
        &mut self,
        name: &ast::Ident,
        definition: Option<&ast::ModuleType>,
    ) -> Checking<()> {
        let signature = match definition {
            Some(written) => self.checked_signature(written)?,
            None => self.abstract_module_type(name),
        };
        self.define(&name.name, Entry::ModuleType(signature), false);
        Ok(())
    }

    pub(super) fn checked_signature(&mut self, written: &ast::ModuleType) -> Checking<Rc<Signature>> {
        let prefix = self.context.enclosing.prefix.clone();
        let signature = Signature { prefix, ..Signature::new(written, &self.context.env) };
        if self.first_reading() {
            self.throwaway_instance(&signature)?;
        }
        Ok(Rc::new(signature))
    }

    pub(super) fn module_type(&mut self, written: &ast::ModuleType) -> Checking<Module> {
        match &written.kind {
            ModuleTypeKind::Path(path) => {
                let Entry::ModuleType(signature) = self.lookup(Namespace::ModuleType, path)? else {
                    unreachable!("a namespace has one kind of entry")
                };
                let module = self.rereading(|this| this.read_signature(&signature))?;
                Ok(Module { shown: Shown::Signature(path.to_string().into()), ..module })
            }
            ModuleTypeKind::Sig(specs) => {
                self.defining_structure(|this| specs.iter().try_for_each(|spec| this.spec(spec)))
            }
            ModuleTypeKind::Functor(param, result) => {
                self.functor(param, FunctorBody::Signature(Rc::new((**result).clone()), None), written.span)
            }
            ModuleTypeKind::With(base, constraints) => {
                let base = self.constrained_base(base, constraints)?;
                constraints.iter().try_fold(base, |module, constraint| self.constrain(&module, constraint, 0))
            }
            ModuleTypeKind::TypeOf(module) => self.type_of(module),
            ModuleTypeKind::Alias(path) => Ok(self.module_path(path)?.aliased(path)),
        }
    }

    pub(super) fn spec(&mut self, spec: &ast::Spec) -> Checking<()> {
        match &spec.kind {
            SpecKind::Value { name, ty } => {
                let ty = self.annotation_with(TypeVars::inferred(GENERIC), ty)?;
                let id = self.new_value(&name.name, ty, spec.span);
                self.define(&name.name, self.value_entry(id), false);
            }
            SpecKind::Type { recursive, decls } => {
                let decls = self.declare_types(*recursive, decls)?;
                self.context.modules.flexible.extend(decls);
            }
            SpecKind::LocalType(decls) => {
                let (decls, _) = self.collecting_exports(|this| this.declare_types(false, decls))?;
                for decl in decls {
                    self.decls[decl].transparent = true;
                }
            }
            SpecKind::Extension(extension) => self.extend_type(extension)?,
            SpecKind::Exception(written) => {
                let entry = self.exception(&ast::ExtensionConstructor::Declare(written.clone()))?;
                self.define(&written.name.name, Entry::Constructor(entry), false);
            }
            SpecKind::Module { name, ty } => {
                let module =
                    self.enclosed_by(self.context.enclosing.inside(&name.name), |this| this.module_type(ty))?;
                self.define(&name.name, Entry::Module(module), false);
            }
            SpecKind::LocalModule { name, module } => {
                let module = self.without_code(|this| this.module(module))?;
                self.context.env.bind(&name.name, Entry::Module(module));
            }
            SpecKind::ModuleType { name, definition } => self.define_module_type(name, definition.as_ref())?,
            SpecKind::RecursiveModules(group) => self.recursive_specs(group)?,
            SpecKind::LocalModuleType { name, definition } => {
                let signature = self.checked_signature(definition)?;
                self.context.env.bind(&name.name, Entry::ModuleType(signature));
            }
            SpecKind::Open(module) => self.without_code(|this| this.open_module(module))?,
            SpecKind::Include(written) => {
                let module = self.module_type(written)?;
                self.include(&module, written.span)?;
            }
        }
        Ok(())
    }
}
