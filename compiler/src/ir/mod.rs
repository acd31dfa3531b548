//! What the core language and the CPS language have in common: names, types, constants, primitives and places.

mod bounded;
pub mod graph;
pub mod listing;
mod names;
mod notation;
mod places;
mod prim;
mod reach;
mod rewrite;
mod scoped;
pub mod signature;
mod tables;
mod types;

pub use bounded::BoundedTypes;
pub use names::Names;
pub use notation::{Notation, quote};
pub use places::{Place, Places};
pub use prim::{Comparison, Prim, RoutineId};
pub use reach::TypeWalk;
pub use scoped::{Scope, ScopedMap};
pub use tables::{Const, Global, GlobalInfo, Origin, Symbol, Tables, Var, VarInfo};
pub use types::{Constructor, DataDef, DataId, Field, Ty, Type, Types};
