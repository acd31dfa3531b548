//! Reporting: types, mismatches and signatures in the user's words.
//!
//! A rule that fails hands over the two types and [`Why`] it expected one of them. For `1 + "a"`, that becomes
//! "expected `int`, found `string`", a pointer to `+` with its type, and the hint that strings are joined with `^`.
//! Errors that concern no types are worded by the rule that finds them, with the help of [`words`].
//!
//! This room only reads: it cannot unify, bind a name or load a file, so a message never changes what is inferred.

mod aliases;
mod answers;
mod hints;
mod layout;
mod mismatch;
mod printer;
mod rows;
mod specs;
mod words;

use cranelift_entity::PrimaryMap;

use super::scope::{Declaration, Known};
use super::types::{TypeReader, TypeStore};
use crate::diagnostic::{Sources, Span};
use crate::typed::{DeclId, Name, TypeId, ValueId, ValueInfo};
pub use mismatch::Why;
pub use printer::{Naming, Printer};
pub use specs::{Doc, hang};
pub use words::{called, counted, listed, nearest, too_large};

/// All that is needed to name types from one place in the program.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub types: &'a TypeStore,
    pub decls: &'a PrimaryMap<DeclId, Declaration>,
    pub known: &'a Known,
    /// The modules around the place, as in `M.N.`
    pub prefix: &'a Name,
}

/// All that is needed to explain a mismatch.
pub struct Reporter<'a> {
    pub types: TypeReader<'a>,
    pub decls: &'a PrimaryMap<DeclId, Declaration>,
    pub known: &'a Known,
    pub prefix: &'a Name,
    pub sources: &'a Sources,
    pub values: &'a PrimaryMap<ValueId, ValueInfo>,
    pub clues: &'a Clues,
}

/// Recent events that may explain the next mismatch. No rule depends on them.
#[derive(Default)]
pub struct Clues {
    /// The latest use of a variable that the value restriction keeps from being polymorphic.
    pub weak_use: Option<(Span, ValueId)>,
    /// The latest `reset` whose type an operator decides, and the call that does.
    pub decided_reset: Option<(Span, Span)>,
}

impl View<'_> {
    pub fn show(self, ty: TypeId) -> String {
        Printer::for_errors(self).show(ty)
    }
}

impl Reporter<'_> {
    fn view(&self) -> View<'_> {
        View { types: &self.types, decls: self.decls, known: self.known, prefix: self.prefix }
    }
}
