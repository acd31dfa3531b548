//! What the core language and the CPS language have in common: names, types, constants and primitives.

mod prim;
mod tables;
mod types;

pub use prim::{Comparison, Prim, RoutineId};
pub use tables::{Const, Global, GlobalInfo, Origin, Symbol, Symbols, Tables, Var, VarInfo};
pub use types::{Constructor, DataDef, DataId, Field, Ty, Type, Types};
