//! What names mean: the data that the other rooms share, with no rule of the language in it.
//!
//! An [`Env`] maps a name to an [`Entry`], and a [`Structure`] does the same for the components of one module. After
//! `module M = struct type t = A end`, `M` is a [`Module`] whose structure has an entry for the type `t`, which leads
//! to its [`Declaration`], and one for the constructor `A`.
//!
//! This room never checks, unifies or reads a file.

mod declared;
mod entries;
mod env;
mod known;
mod modules;
mod structure;

pub use declared::{Declaration, Definition, Enclosing};
pub use entries::{ConstructorEntry, ConstructorKind, Entry, Namespace, Tag, Target, ValueEntry};
pub use env::Env;
pub use known::Known;
pub use modules::{
    Ascription, Functor, FunctorBody, Identity, Module, ModuleKind, Sealed, Shown, Signature, Veil, drawn,
};
pub use structure::{Component, Structure};
