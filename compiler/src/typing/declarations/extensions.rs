//! Exceptions, effects and other constructors that extend a type.

use std::rc::Rc;

use super::annotations::TypeVars;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast;
use crate::typed::{Constructor, DeclId, Item, Representation, Shape, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::counted;
use crate::typing::scope::{ConstructorEntry, ConstructorKind, Definition, Entry, Namespace, Tag};
use crate::typing::types::GENERIC;

impl Checker<'_> {
    /// Declares `type t += ..`.
    pub fn extend_type(&mut self, extension: &ast::TypeExtension) -> Checking<()> {
        let path = &extension.path;
        let not_extensible = || {
            let error = Diagnostic::error(path.span, format!("the type `{path}` is not extensible"));
            error.label("only a type declared with `= ..` can be extended")
        };
        let Entry::Type(decl) = self.lookup(Namespace::Type, path)? else { return Err(not_extensible()) };
        let params = self.type_params(&extension.params)?;
        let arity = self.types.decls[decl].written_params().len();
        if params.len() != arity {
            return Err(Diagnostic::error(
                path.span,
                format!("the type `{path}` takes {}", counted(arity, "argument")),
            ));
        }
        let args = match self.types.decls[decl].constrained {
            Some(_) => self.real_arguments(decl, &params, &[path.span], GENERIC)?,
            None => params.clone(),
        };
        let result = self.types.named(decl, &args);
        let defined = self.defined_type(result).ok_or_else(not_extensible)?;
        if !matches!(self.decls[defined].definition, Definition::Extensible) {
            return Err(not_extensible());
        }
        self.check_marks(decl, &extension.params, &extension.marks)?;
        for (index, constructor) in extension.constructors.iter().enumerate() {
            let vars = TypeVars::declared(&extension.params, &params);
            let entry = Rc::new(ConstructorEntry {
                joined: index > 0,
                ..self.extension(constructor, result, vars, extension.private)?
            });
            self.define(&entry.name.clone(), Entry::Constructor(entry), extension.attributes.internal);
        }
        Ok(())
    }

    pub fn exception(&mut self, constructor: &ast::ExtensionConstructor) -> Checking<Rc<ConstructorEntry>> {
        self.extension(constructor, TypeId::EXN, TypeVars::declared(&[], &[]), false).map(Rc::new)
    }

    fn extension(
        &mut self,
        constructor: &ast::ExtensionConstructor,
        extended: TypeId,
        vars: TypeVars,
        private: bool,
    ) -> Checking<ConstructorEntry> {
        let written = match constructor {
            ast::ExtensionConstructor::Declare(written) => written,
            ast::ExtensionConstructor::Rebind(name, path) => {
                let original = self.constructor(path, extended)?;
                if !original.is_extension() || !self.types.same_head(original.result, extended) {
                    let message = format!("`{path}` does not extend the type `{}`", self.show(extended));
                    return Err(Diagnostic::error(path.span, message));
                }
                return Ok(ConstructorEntry { name: name.name.clone(), joined: false, ..(*original).clone() });
            }
        };
        let decl = self.represented_by(extended);
        let (entry, vars) = self.with_type_vars(vars, |this| {
            this.constructor_entry(written, extended, ConstructorKind::Extension, private)
        })?;
        self.check_deducible(&entry, written.span)?;
        if let Shape::Named(named, _) = self.types.shape(extended) {
            self.check_extension_variance(named, &entry, written.span)?;
        }
        let (prefix, local) = (self.context.enclosing.exception_prefix.clone(), self.context.in_expression);
        let id = self.constructors.push(Constructor { prefix, local, ..entry.lower(decl, 0, vars) });
        if local {
            self.context.items.push(Item::Extension(id));
        }
        entry.tag.set(Tag::Id(id));
        Ok(entry)
    }

    /// The declaration that an extensible type goes back to, through abbreviations and signatures.
    fn represented_by(&mut self, ty: TypeId) -> DeclId {
        let mut decl = self.types.head_decl(ty).unwrap_or(DeclId::EXN);
        while let Representation::Alias(target) = self.decls[decl].representation
            && let Shape::Named(next, _) = self.types.shape(target)
        {
            decl = next;
        }
        decl
    }
}
