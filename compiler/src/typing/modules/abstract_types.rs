//! Abstract module types.
//!
//! A signature is read again for each module that is matched against it, so its `module type S` can simply be read as
//! the module's. Where that must stay unknown, a [`Veil`] marks every module of the type `S`. Without any module to
//! match, `S` is an empty signature under a veil.

use std::cell::Cell;
use std::rc::Rc;

use crate::syntax::ast::{self, WithConstraint};
use crate::typed::Name;
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{Ascription, Entry, Module, ModuleKind, Namespace, Signature, Veil};

/// What is known of the abstract module types of the signature that is being read.
#[derive(Default)]
pub(super) struct Given {
    /// The module that will be matched, after the prefix of the signature's components.
    actual: Option<(Name, Module)>,
    /// The definitions from `with module type`, after their whole paths.
    constraints: Vec<(String, Rc<Signature>)>,
    /// Whether the module's own module types stay known.
    is_transparent: bool,
    /// Those that sealing will draw.
    pub veils: Vec<Rc<Veil>>,
}

impl Given {
    pub fn by(actual: &Module, prefix: &Name, ascription: Ascription) -> Given {
        let is_transparent = ascription == Ascription::Transparent;
        Given { actual: Some((prefix.clone(), actual.clone())), is_transparent, ..Given::default() }
    }
}

impl Checker<'_> {
    /// What `module type name`, with no definition, stands for.
    pub(super) fn abstract_module_type(&mut self, name: &ast::Ident) -> Rc<Signature> {
        let path = format!("{}{}", self.context.enclosing.prefix, name.name);
        if let Some((_, known)) = self.context.modules.given.constraints.iter().find(|(own, _)| *own == path) {
            return known.clone();
        }
        let actual = self.actual_module_type(&path);
        if let Some(actual) = actual.clone().filter(|_| self.context.modules.given.is_transparent) {
            return Rc::new(actual);
        }
        let hides_nothing = actual.is_none();
        let identity = self.new_identity().number;
        let veil = Rc::new(Veil { identity, name: path.into(), hides_nothing, is_drawn: Cell::new(hides_nothing) });
        self.context.modules.given.veils.push(veil.clone());
        let empty = ast::ModuleType { kind: ast::ModuleTypeKind::Sig(Vec::new()), span: name.span };
        let mut signature = actual.unwrap_or_else(|| Signature::new(&empty, &self.context.env));
        signature.veils.push(veil);
        signature.prefix = self.context.enclosing.prefix.clone();
        Rc::new(signature)
    }

    fn actual_module_type(&self, path: &str) -> Option<Signature> {
        let (prefix, actual) = self.context.modules.given.actual.as_ref()?;
        let mut module = actual;
        let mut steps = path.strip_prefix(&**prefix)?.split('.').peekable();
        while let (Some(step), ModuleKind::Struct(structure)) = (steps.next(), &module.kind) {
            let namespace = if steps.peek().is_some() { Namespace::Module } else { Namespace::ModuleType };
            match structure.get(namespace, &step.into(), self.origin())? {
                Entry::Module(inner) => module = inner,
                Entry::ModuleType(signature) => return Some((**signature).clone()),
                _ => break,
            }
        }
        None
    }

    /// Reads the module type that `constraints` follow, knowing the module types that they define.
    pub(super) fn constrained_base(
        &mut self,
        base: &ast::ModuleType,
        constraints: &[WithConstraint],
    ) -> Checking<Module> {
        let outer = self.context.modules.given.constraints.len();
        for constraint in constraints {
            if let WithConstraint::ModuleType { path, definition, .. } = constraint {
                let known = (format!("{}{path}", self.context.enclosing.prefix), self.checked_signature(definition)?);
                self.context.modules.given.constraints.push(known);
            }
        }
        let module = self.module_type(base);
        self.context.modules.given.constraints.truncate(outer);
        module
    }
}
