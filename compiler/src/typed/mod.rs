//! The typed tree: what inference hands to specialisation.
//!
//! Modules, labels, formats and binding operators are gone: functors have been applied, arguments are positional, and
//! every name is an id. Operands stand in the order in which they were written. Types are read with
//! [`Types::shape`], and may hold variables of three kinds:
//!
//! - those that an enclosing [`Let`] or [`FieldValue`] quantifies, which each use instantiates;
//! - the `rigid` variables of an enclosing [`Case`], which take their meaning from the constructor that is matched;
//! - any other, which nothing constrains, so that any one type will do for it.

mod declarations;
mod packages;
mod pattern;
mod primitive;
mod term;
mod types;
pub mod walk;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

pub use crate::syntax::ast::Name;
pub use declarations::*;
pub use packages::*;
pub use pattern::*;
pub use primitive::*;
pub use term::*;
pub use types::*;

pub struct Program {
    pub types: Types,
    pub values: PrimaryMap<ValueId, ValueInfo>,
    pub decls: PrimaryMap<DeclId, TypeDecl>,
    pub constructors: PrimaryMap<ConstructorId, Constructor>,
    pub stand_ins: FxHashMap<ConstructorId, StandIn>,
    /// Every library module that was mentioned, each after those it needs.
    pub library: Vec<Item>,
    /// The user's other files, each after those it needs, and then the main file.
    pub phrases: Vec<Item>,
    /// The bodies of the user's functors, as checked against abstract parameters: for warnings, never to be run.
    pub unapplied: Vec<Item>,
    /// The main file's last phrase, if that is an expression. It is not in `phrases`.
    pub result: Option<Expr>,
    /// The type of the program's answer: that of `result`, or `unit`, unless a `shift` or `abort` changes it.
    pub answer: TypeId,
    /// The unbound variables of an open term. They are monomorphic.
    pub free: Vec<ValueId>,
    /// The top-level `let`s of `stdlib.ml`, internal ones included. An `external` is not a `let`.
    pub stdlib: FxHashMap<Name, ValueId>,
}
