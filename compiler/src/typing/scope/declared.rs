//! What is known of a declared type.

use std::rc::Rc;

use super::entries::ConstructorEntry;
use crate::diagnostic::Span;
use crate::syntax::ast::ParamMarks;
use crate::typed::{ConstructorId, Field, Name, Representation, TypeId};

/// A declared type. Its parameters and what it abbreviates are in its [`Unfolding`].
#[derive(Clone)]
pub struct Declaration {
    pub name: Name,
    pub enclosing: Enclosing,
    /// Absent for the built-in types.
    pub span: Option<Span>,
    /// From the declaration to the end of its `struct` or file, if it is in one.
    pub scope: Option<Span>,
    /// What the checker may know of its values.
    pub definition: Definition,
    /// What its values are.
    pub representation: Representation,
    /// Its values cannot be built or changed.
    pub private: bool,
    /// Only the library sees its definition.
    pub internal: bool,
    /// Has no name that means anything to the user, so it is printed as what it abbreviates.
    pub transparent: bool,
    /// Abstract in the signature of a functor's parameter, and an abbreviation only of this argument's type.
    pub from_argument: bool,
    /// Declared with `and`.
    pub joined: bool,
    /// The marks of its parameters, where they decide its variances. Otherwise empty.
    pub marks: Vec<ParamMarks>,
    /// For the type of a first-class module, which has the name of its signature: the types that it constrains.
    pub package: Option<Rc<[Name]>>,
    /// The ids of a variant's constructors, kept for when a functor's application declares it again.
    pub constructor_ids: Vec<ConstructorId>,
}

impl Declaration {
    pub fn record_fields(&self) -> Option<Rc<[Field]>> {
        if let Definition::Record(fields) = &self.definition { Some(fields.clone()) } else { None }
    }
}

#[derive(Clone)]
pub enum Definition {
    /// Abstract, or an abbreviation.
    Abstract,
    /// `private t`, which only a coercion unfolds.
    Private(TypeId),
    Variant(Rc<[Rc<ConstructorEntry>]>),
    Record(Rc<[Field]>),
    Extensible,
}

/// The modules around a declaration, by which it is known from outside. Each prefix is empty or ends in a dot.
#[derive(Clone, Default)]
pub struct Enclosing {
    /// `M.N.`, for types.
    pub prefix: Name,
    /// `Set.Make(String).`, inside a functor that is applied to a path.
    pub application: Option<Name>,
    /// `Main.M.N.`, for exceptions.
    pub exception_prefix: Name,
    /// Inside a module that has no name, such as a functor's argument.
    pub anonymous: bool,
    pub in_functor_or_sealed: bool,
}

impl Enclosing {
    pub fn inside(&self, module: &str) -> Enclosing {
        let extend = |prefix: &Name| Name::from(format!("{prefix}{module}."));
        Enclosing {
            prefix: extend(&self.prefix),
            application: self.application.as_ref().map(extend),
            exception_prefix: extend(&self.exception_prefix),
            ..*self
        }
    }
}
