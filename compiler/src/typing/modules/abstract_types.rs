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
    /// The modules from `with module`, after the prefixes of their components.
    modules: Vec<(String, Module)>,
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
        let Given { actual, modules, .. } = &self.context.modules.given;
        if let Some(known) = modules.iter().find_map(|(prefix, module)| self.module_type_at(&path, prefix, module)) {
            return Rc::new(known);
        }
        let actual = actual.as_ref().and_then(|(prefix, module)| self.module_type_at(&path, prefix, module));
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

    /// The module type at `path`, if `module`, whose components have this prefix, has one there.
    fn module_type_at(&self, path: &str, prefix: &str, mut module: &Module) -> Option<Signature> {
        let mut steps = path.strip_prefix(prefix)?.split('.').peekable();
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
        let Given { constraints: outer_types, modules: outer_modules, .. } = &self.context.modules.given;
        let (outer_types, outer_modules) = (outer_types.len(), outer_modules.len());
        let prefix = self.context.enclosing.prefix.clone();
        for constraint in constraints {
            match constraint {
                WithConstraint::ModuleType { path, definition, .. } => {
                    let known = (format!("{prefix}{path}"), self.checked_signature(definition)?);
                    self.context.modules.given.constraints.push(known);
                }
                WithConstraint::Module { path, module, .. } if let ast::ModuleExprKind::Path(actual) = &module.kind => {
                    let known = (format!("{prefix}{path}."), self.module_path(actual)?);
                    self.context.modules.given.modules.push(known);
                }
                _ => {}
            }
        }
        let module = self.module_type(base);
        self.context.modules.given.constraints.truncate(outer_types);
        self.context.modules.given.modules.truncate(outer_modules);
        module
    }
}
