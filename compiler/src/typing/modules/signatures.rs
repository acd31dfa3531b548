//! Module types. Each use of one reads its text again, which gives a module with new abstract types and no code.
//! `with` and matching then fill those types in where they stand, so nothing is ever substituted.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::functors::{Body, Site};
use super::structures::{Module, ModuleKind, Shown};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::Origin;
use crate::syntax::ast::{self, ModuleTypeKind, SpecKind, WithConstraint};
use crate::typed::{DeclId, Field, Name, Representation};
use crate::typing::checker::{Checker, Checking, counted};
use crate::typing::declarations::{Definition, TypeVars};
use crate::typing::scope::{
    Component, ConstructorEntry, ConstructorKind, Entry, Env, Namespace, Structure, ValueEntry,
};
use crate::typing::types::GENERIC;

#[derive(Clone)]
pub struct Signature {
    pub written: Rc<ast::ModuleType>,
    pub env: Env,
}

type Renaming = FxHashMap<DeclId, DeclId>;

/// Which types of a module `module type of` makes new.
#[derive(Clone, Copy)]
enum Renewed {
    /// Those that the module itself declares.
    Own,
    /// The lenient rule: this declaration and all later ones, wherever they were made.
    Since(DeclId),
}

impl Checker<'_> {
    /// A module of this type, and the types that it declares.
    pub fn instance(&mut self, signature: &Signature) -> Checking<(Module, FxHashSet<DeclId>)> {
        // A signature's extensions are never evaluated, even if it stands in an expression.
        self.with(
            |cx| &mut cx.in_expression,
            false,
            |this| this.collecting(|cx| &mut cx.holes, FxHashSet::default(), |this| this.read_signature(signature)),
        )
    }

    /// An instance that nothing else will refer to.
    pub fn throwaway_instance(&mut self, signature: &Signature) -> Checking<Module> {
        self.with(|cx| &mut cx.site, Site::default(), |this| Ok(this.instance(signature)?.0))
    }

    fn read_signature(&mut self, signature: &Signature) -> Checking<Module> {
        self.identities.count_expansion(signature.written.span)?;
        self.with(|cx| &mut cx.env, signature.env.clone(), |this| this.module_type(&signature.written))
    }

    pub fn define_module_type(&mut self, name: &ast::Ident, definition: Option<&ast::ModuleType>) -> Checking<()> {
        let written = definition.ok_or_else(|| Diagnostic::outside_language(name.span, "abstract module types are"))?;
        let signature = self.checked_signature(written)?;
        self.define(&name.name, Entry::ModuleType(signature), false);
        Ok(())
    }

    fn checked_signature(&mut self, written: &ast::ModuleType) -> Checking<Rc<Signature>> {
        let signature = Signature { written: Rc::new(written.clone()), env: self.cx.env.clone() };
        if self.first_reading() {
            self.throwaway_instance(&signature)?;
        }
        Ok(Rc::new(signature))
    }

    fn module_type(&mut self, written: &ast::ModuleType) -> Checking<Module> {
        match &written.kind {
            ModuleTypeKind::Path(path) => {
                let Entry::ModuleType(signature) = self.lookup(Namespace::ModuleType, path)? else {
                    unreachable!("a namespace has one kind of entry")
                };
                let module = self.with(|cx| &mut cx.repeating, true, |this| this.read_signature(&signature))?;
                Ok(Module { shown: Shown::Signature(path.to_string().into()), ..module })
            }
            ModuleTypeKind::Sig(specs) => {
                self.defining_structure(|this| specs.iter().try_for_each(|spec| this.spec(spec)))
            }
            ModuleTypeKind::Functor(param, result) => {
                self.functor(param, Body::Signature(Rc::new((**result).clone()), None), written.span)
            }
            ModuleTypeKind::With(base, constraints) => {
                let base = self.module_type(base)?;
                constraints.iter().try_fold(base, |module, constraint| self.constrain(&module, constraint, 0))
            }
            ModuleTypeKind::TypeOf(module) => self.type_of(module),
            ModuleTypeKind::Alias(path) => Ok(self.module_path(path)?.aliased(path)),
        }
    }

    fn spec(&mut self, spec: &ast::Spec) -> Checking<()> {
        match &spec.kind {
            SpecKind::Value { name, ty } => {
                let ty = self.annotation_with(TypeVars::inferred(GENERIC), ty)?;
                let id = self.new_value(&name.name, ty, spec.span);
                self.define(&name.name, self.value_entry(id), false);
            }
            SpecKind::Type { recursive, decls } => {
                let decls = self.declare_types(*recursive, decls)?;
                self.cx.holes.extend(decls);
            }
            SpecKind::LocalType(decls) => {
                for decl in
                    self.with(|cx| &mut cx.exports, Structure::default(), |this| this.declare_types(false, decls))?
                {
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
                    self.with(|cx| &mut cx.home, self.cx.home.inside(&name.name), |this| this.module_type(ty))?;
                self.define(&name.name, Entry::Module(module), false);
            }
            SpecKind::LocalModule { name, module } => {
                let module = self.without_code(|this| this.module(module))?;
                self.cx.env.bind(&name.name, Entry::Module(module));
            }
            SpecKind::ModuleType { name, definition } => self.define_module_type(name, definition.as_ref())?,
            SpecKind::RecursiveModules(_) => {
                return Err(Diagnostic::outside_language(spec.span, "recursive modules are"));
            }
            SpecKind::LocalModuleType { .. } => {
                return Err(Diagnostic::outside_language(spec.span, "a local module type, `module type S := ..`, is"));
            }
            SpecKind::Open(module) => self.without_code(|this| this.open_module(module))?,
            SpecKind::Include(written) => {
                let module = self.module_type(written)?;
                self.include(&module, written.span)?;
            }
        }
        Ok(())
    }

    /// Applies a `with` to a module that is `depth` modules down the constraint's path.
    fn constrain(&mut self, module: &Module, constraint: &WithConstraint, depth: usize) -> Checking<Module> {
        let (path, namespace, destructive) = match constraint {
            WithConstraint::Type { path, destructive, .. } => (path, Namespace::Type, *destructive),
            WithConstraint::Module { path, destructive, .. } => (path, Namespace::Module, *destructive),
            WithConstraint::ModuleType { path, destructive, .. } => (path, Namespace::ModuleType, *destructive),
        };
        let step = path.modules.get(depth);
        let (namespace, name) = step.map_or((namespace, &path.name), |step| (Namespace::Module, &step.name));
        let structure = module.structure(path.span)?;
        let Some(entry) = structure.get(namespace, name, Origin::Library) else {
            let error = Diagnostic::error(path.span, format!("the signature has no {} `{name}`", namespace.noun()));
            return Err(error.label("`with` can only refine what is there"));
        };
        let refined = match (entry, constraint) {
            (Entry::Module(inner), _) if step.is_some() => {
                Entry::Module(self.constrain(inner, constraint, depth + 1)?)
            }
            (Entry::Module(wanted), WithConstraint::Module { module, .. }) => {
                let actual = self.without_code(|this| this.module(module))?;
                self.fill(&actual, wanted, self.cx.holes.clone(), false, module.span)?;
                Entry::Module(Module { strengthened: true, ..actual })
            }
            (_, WithConstraint::Type { constraints, .. }) if !constraints.is_empty() => {
                return Err(Diagnostic::outside_language(constraints[0].span, "`constraint` on a type's parameters is"));
            }
            (Entry::Type(decl), WithConstraint::Type { params, ty, private, .. }) => {
                self.constrain_type(*decl, params, ty, *private, path.span)?;
                self.decls[*decl].transparent |= destructive && self.cx.holes.contains(decl);
                entry.clone()
            }
            (_, WithConstraint::ModuleType { definition, .. }) => {
                Entry::ModuleType(self.checked_signature(definition)?)
            }
            _ => unreachable!("a namespace has one kind of entry"),
        };
        let removes = destructive && step.is_none();
        let components = structure.visible(Origin::Library).filter_map(|component| match (&component.entry, entry) {
            (own, _) if std::ptr::eq(own, entry) => (!removes).then(|| component.with_entry(refined.clone())),
            (Entry::Field(owner), Entry::Type(decl)) if removes && owner == decl => None,
            (Entry::Constructor(own), Entry::Type(decl)) if removes && own.kind == ConstructorKind::Variant(*decl) => {
                None
            }
            _ => Some(component.clone()),
        });
        Ok(self.new_module(ModuleKind::Struct(Rc::new(components.collect()))))
    }

    fn constrain_type(
        &mut self,
        decl: DeclId,
        names: &[ast::Ident],
        ty: &ast::Type,
        private: bool,
        span: Span,
    ) -> Checking<()> {
        let name = self.decls[decl].name.clone();
        let params = self.types.decls[decl].params.clone();
        if params.len() != names.len() {
            return Err(Diagnostic::error(
                span,
                format!("the type `{name}` takes {}", counted(params.len(), "argument")),
            ));
        }
        let manifest = self.annotation_with(TypeVars::declared(names, &params), ty)?;
        if !self.cx.holes.contains(&decl) || self.types.decls[decl].manifest.is_some() {
            let own = self.own_type(decl);
            if self.equal_in(decl, own, decl, manifest) {
                return Ok(());
            }
            let known = self.types.expand(own);
            let error = Diagnostic::error(ty.span, format!("the signature already says what `{name}` is"));
            return Err(error.label(format!("it is `{}`", self.show(known))));
        }
        let is_abstract = matches!(self.decls[decl].definition, Definition::Abstract);
        if private && is_abstract {
            self.decls[decl].definition = Definition::Private(manifest);
            self.decls[decl].representation = Representation::Alias(manifest);
            return Ok(());
        }
        self.set_manifest(decl, manifest);
        if is_abstract { Ok(()) } else { self.check_reexport(decl, ty.span) }
    }

    /// `module type of m`. The types that `m` declares become new; those that it has from another module do not.
    fn type_of(&mut self, written: &ast::ModuleExpr) -> Checking<Module> {
        let first_new = self.decls.next_key();
        let (module, renewed) = match &written.kind {
            ast::ModuleExprKind::Path(path) => {
                (Module { shown: Shown::InFull, ..self.module_path(path)? }, Renewed::Since(DeclId::UNIT))
            }
            _ => {
                let read = |this: &mut Self| this.without_code(|this| this.module(written));
                (self.with(|cx| &mut cx.site, Site::default(), read)?, Renewed::Since(first_new))
            }
        };
        let renewed = if self.is_strict() { Renewed::Own } else { renewed };
        let mut renaming = Renaming::default();
        self.renew_types(&module, renewed, &mut renaming, written.span)?;
        let mut copies: Vec<_> = renaming.iter().map(|(&old, &new)| (old, new)).collect();
        copies.sort();
        for (old, new) in copies {
            self.copy_declaration(old, new, &renaming);
        }
        Ok(self.renamed_module(&module, &renaming))
    }

    fn renew_types(&mut self, module: &Module, renewed: Renewed, renaming: &mut Renaming, span: Span) -> Checking<()> {
        self.identities.count_expansion(span)?;
        let ModuleKind::Struct(structure) = &module.kind else { return Ok(()) };
        for Component { name, entry, included, .. } in structure.visible(self.origin()) {
            match (renewed, entry) {
                (Renewed::Own, _) if module.strengthened || *included => {}
                (Renewed::Since(first), Entry::Type(decl)) if *decl < first => {}
                (_, Entry::Type(decl)) if !renaming.contains_key(decl) => {
                    let new = self.new_decl(name, self.types.decls[*decl].params.clone(), self.decls[*decl].span);
                    self.cx.holes.insert(new);
                    renaming.insert(*decl, new);
                }
                (_, Entry::Module(inner)) if !matches!(inner.shown, Shown::Alias(_)) => {
                    let home = self.cx.home.inside(name);
                    self.with(|cx| &mut cx.home, home, |this| this.renew_types(inner, renewed, renaming, span))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn copy_declaration(&mut self, old: DeclId, new: DeclId, renaming: &Renaming) {
        let original = self.decls[old].clone();
        let definition = match &original.definition {
            _ if original.internal => Definition::Abstract,
            Definition::Private(ty) => Definition::Private(self.types.rename_decls(*ty, renaming)),
            Definition::Variant(entries) => {
                Definition::Variant(entries.iter().map(|entry| self.renamed_constructor(entry, renaming)).collect())
            }
            Definition::Record(fields) => {
                let renamed =
                    |field: &Field| Field { ty: self.types.rename_decls(field.ty, renaming), ..field.clone() };
                Definition::Record(fields.iter().map(renamed).collect())
            }
            Definition::Abstract | Definition::Extensible => original.definition.clone(),
        };
        let representation = Representation::Alias(self.own_type(old));
        if !(original.from_argument && self.is_strict()) {
            let manifest = self.types.decls[old].manifest;
            self.types.decls[new].manifest = manifest.map(|ty| self.types.rename_decls(ty, renaming));
        }
        let copy = &mut self.decls[new];
        (copy.definition, copy.representation) = (definition, representation);
        (copy.private, copy.joined) = (original.private, original.joined);
    }

    fn renamed_constructor(&mut self, entry: &ConstructorEntry, renaming: &Renaming) -> Rc<ConstructorEntry> {
        Rc::new(ConstructorEntry {
            name: entry.name.clone(),
            tag: Cell::new(entry.tag.get()),
            args: entry.args.iter().map(|&arg| self.types.rename_decls(arg, renaming)).collect(),
            result: self.types.rename_decls(entry.result, renaming),
            kind: match entry.kind {
                ConstructorKind::Variant(decl) => ConstructorKind::Variant(*renaming.get(&decl).unwrap_or(&decl)),
                other => other,
            },
            ..*entry
        })
    }

    fn renamed_module(&mut self, module: &Module, renaming: &Renaming) -> Module {
        let (ModuleKind::Struct(structure), Shown::InFull | Shown::Signature(_)) = (&module.kind, &module.shown) else {
            return module.clone();
        };
        let renamed = |decl: &DeclId| *renaming.get(decl).unwrap_or(decl);
        let components = structure.visible(self.origin()).map(|Component { name, entry, .. }| {
            let included = matches!(entry, Entry::Type(decl) if !renaming.contains_key(decl));
            let entry = match entry {
                Entry::Value(value) => {
                    let ty = self.types.rename_decls(value.ty, renaming);
                    Entry::Value(Rc::new(ValueEntry { ty, ..(**value).clone() }))
                }
                Entry::Constructor(entry) => Entry::Constructor(self.constructor_in_copy(entry, name, renaming)),
                Entry::Field(decl) => Entry::Field(renamed(decl)),
                Entry::Type(decl) => Entry::Type(renamed(decl)),
                Entry::Module(inner) => Entry::Module(self.renamed_module(inner, renaming)),
                Entry::Rigid(_) | Entry::ModuleType(_) => entry.clone(),
            };
            Component { included, ..Component::public(name, entry) }
        });
        let structure = Rc::new(components.collect());
        self.new_module(ModuleKind::Struct(structure))
    }

    /// A variant's constructor must be the very entry that its copied type has, since matching changes its tag.
    fn constructor_in_copy(
        &mut self,
        entry: &ConstructorEntry,
        name: &Name,
        renaming: &Renaming,
    ) -> Rc<ConstructorEntry> {
        if let ConstructorKind::Variant(decl) = entry.kind
            && let Some(Definition::Variant(entries)) = renaming.get(&decl).map(|&copy| &self.decls[copy].definition)
            && let Some(own) = entries.iter().find(|own| own.name == *name)
        {
            return own.clone();
        }
        self.renamed_constructor(entry, renaming)
    }
}
