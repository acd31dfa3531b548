//! `with type`, `with module` and `with module type`.

use std::rc::Rc;

use super::signatures::Instance;
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::Origin;
use crate::syntax::ast::{self, WithConstraint};
use crate::typed::DeclId;
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::counted;
use crate::typing::scope::{Ascription, ConstructorKind, Definition, Entry, Module, ModuleKind, Namespace};

impl Checker<'_> {
    /// Applies a `with` to a module that is `depth` modules down the constraint's path.
    pub(super) fn constrain(&mut self, module: &Module, constraint: &WithConstraint, depth: usize) -> Checking<Module> {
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
                let wanted = Instance { module: wanted.clone(), flexible: self.context.modules.flexible.clone() };
                self.match_instance(&actual, wanted, Ascription::Transparent, module.span)?;
                Entry::Module(Module { strengthened: true, ..actual })
            }
            (Entry::Type(decl), WithConstraint::Type { params, marks, constraints, ty, private, .. }) => {
                self.constrain_type(*decl, params, constraints, ty, *private, path.span)?;
                self.check_marks(*decl, params, marks)?;
                let is_nameless = destructive || self.context.enclosing.anonymous;
                self.decls[*decl].transparent |= is_nameless && self.context.modules.flexible.contains(decl);
                entry.clone()
            }
            (Entry::ModuleType(own), WithConstraint::ModuleType { definition, .. }) => {
                let signature = self.checked_signature(definition)?;
                if self.first_reading() && self.is_strict() {
                    self.match_module_types(name, own, &signature, definition.span)?;
                }
                Entry::ModuleType(signature)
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
        constraints: &[ast::TypeConstraint],
        ty: &ast::Type,
        private: bool,
        span: Span,
    ) -> Checking<()> {
        let name = self.decls[decl].name.clone();
        let params = self.types.decls[decl].written_params();
        if params.len() != names.len() {
            return Err(Diagnostic::error(
                span,
                format!("the type `{name}` takes {}", counted(params.len(), "argument")),
            ));
        }
        let is_known = !self.context.modules.flexible.contains(&decl) || self.types.decls[decl].manifest.is_some();
        let bounds = self.types.decls[decl].private_row;
        let is_abstract = matches!(self.decls[decl].definition, Definition::Abstract) || bounds.is_some();
        let stays_private = private && is_abstract && !is_known;
        let manifest = self.with_parameters(decl, names, constraints, |this| match stays_private {
            true => this.define_private(decl, ty),
            false => this.annotation(ty),
        })?;
        if self.changed_parameters(decl).is_some() {
            let error = Diagnostic::error(ty.span, format!("this constrains the parameters of `{name}`"));
            return Err(error.label("the signature's type has no such constraint"));
        }
        if is_known {
            let own = self.types.own_type(decl);
            if self.equal_in(decl, own, decl, manifest) {
                return Ok(());
            }
            let known = self.types.expand(own);
            let error = Diagnostic::error(ty.span, format!("the signature already says what `{name}` is"));
            return Err(error.label(format!("it is `{}`", self.show(known))));
        }
        let unsuitable = |reason| {
            Diagnostic::error(ty.span, format!("this does not suit the signature's type `{name}`")).label(reason)
        };
        self.match_variances(manifest, decl).map_err(unsuitable)?;
        if !stays_private {
            self.set_manifest(decl, manifest);
            self.types.inherit_variances(decl);
        }
        if let Some(bounds) = bounds {
            self.match_private_row(decl, manifest, decl, bounds).map_err(unsuitable)?;
            if !stays_private {
                (self.decls[decl].definition, self.types.decls[decl].private_row) = (Definition::Abstract, None);
            }
        }
        if is_abstract { Ok(()) } else { self.check_reexport(decl, ty.span) }
    }
}
