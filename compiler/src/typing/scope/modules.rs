//! What the name of a module or of a module type stands for.

use std::cell::Cell;
use std::rc::Rc;

use super::env::Env;
use super::structure::Structure;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{DeclId, Name, TypeId};
use crate::typing::types::Level;

#[derive(Clone)]
pub struct Module {
    pub identity: Identity,
    pub kind: ModuleKind,
    pub shown: Shown,
    /// Its types are known by another path too, as those of an alias or of `F(A)` are, and `module type of` keeps them.
    pub strengthened: bool,
    /// The abstract module types that it has, innermost first.
    pub veils: Vec<Rc<Veil>>,
}

/// An abstract module type. Once it is drawn, a module of that type shows no component and has no other type.
pub struct Veil {
    pub identity: u32,
    pub name: Name,
    /// No module has given the type a definition.
    pub hides_nothing: bool,
    pub is_drawn: Cell<bool>,
}

/// The one that hides the others.
pub fn drawn(veils: &[Rc<Veil>]) -> Option<&Veil> {
    veils.iter().rfind(|veil| veil.is_drawn.get()).map(|veil| &**veil)
}

#[derive(Clone)]
pub enum ModuleKind {
    Struct(Rc<Structure>),
    Functor(Rc<Functor>),
    /// The library's alias for another of its files, which is not read until the alias is used.
    Unread(Name),
}

/// How a printed signature gives a module's type.
#[derive(Clone)]
pub enum Shown {
    InFull,
    /// In full too. A functor's parameter, to which no alias can refer.
    Parameter,
    Signature(Name),
    Alias(Name),
}

impl Module {
    pub fn aliased(self, path: &ast::Path) -> Module {
        Module { shown: Shown::Alias(path.to_string().into()), strengthened: true, ..self }
    }

    pub fn require_unveiled(&self, span: Span) -> Result<(), Diagnostic> {
        let Some(veil) = drawn(&self.veils) else { return Ok(()) };
        Err(Diagnostic::error(span, format!("the module type `{}` is abstract", veil.name))
            .label("nothing is known of a module of that type"))
    }

    pub fn structure(&self, span: Span) -> Result<&Rc<Structure>, Diagnostic> {
        self.require_unveiled(span)?;
        let ModuleKind::Struct(structure) = &self.kind else {
            let error = Diagnostic::error(span, "a functor is used as a structure");
            return Err(error.label("it must be applied to its arguments first"));
        };
        Ok(structure)
    }
}

/// A module type, as text that is read again at each use.
#[derive(Clone)]
pub struct Signature {
    pub written: Rc<ast::ModuleType>,
    pub env: Env,
    /// Those that its modules get.
    pub veils: Vec<Rc<Veil>>,
    /// The modules around its definition, if it has a name.
    pub prefix: Name,
}

impl Signature {
    pub fn new(written: &ast::ModuleType, env: &Env) -> Signature {
        Signature::shared(Rc::new(written.clone()), env.clone())
    }

    pub fn shared(written: Rc<ast::ModuleType>, env: Env) -> Signature {
        Signature { written, env, veils: Vec::new(), prefix: Name::default() }
    }
}

pub struct Functor {
    /// Absent if the functor is generative.
    pub param: Option<(Name, Signature)>,
    pub env: Env,
    /// How the exceptions that it declares are printed.
    pub exception_prefix: Name,
    pub body: FunctorBody,
}

pub enum FunctorBody {
    Code(ast::ModuleExpr),
    /// The result in a functor's type, with the functor that was given that type, if any.
    Signature(Rc<ast::ModuleType>, Option<Sealed>),
    /// That of a recursive module's functor, as the group's own bodies see it.
    Recursive,
}

pub struct Sealed {
    pub functor: Module,
    pub ascription: Ascription,
    /// What the enclosing signatures hide, which the functor's own type does not respect.
    pub revealed: Vec<(DeclId, TypeId)>,
}

/// Modules with one identity have the same types.
#[derive(Clone, Copy)]
pub struct Identity {
    pub number: u32,
    /// The scope that those types cannot leave.
    pub level: Level,
}

/// What becomes of a signature's abstract types when a module is given that signature.
#[derive(Clone, Copy, PartialEq)]
pub enum Ascription {
    /// They are new types, as in `(M : S)`.
    Opaque,
    /// They stay equal to the module's, as for a functor's argument.
    Transparent,
}
