//! The CPS language, which serves four stages: `cps`, `opt`, `closure` and `hoist`.

mod census;
mod check;
mod filled;
mod free;
mod term;
pub mod text;
mod walk;

pub use census::{Census, census};
pub use check::{CheckError, Culprit, check};
pub use filled::{Filled, filled_constructors};
pub use free::{FreeVariables, free_variables};
pub use term::*;
pub use walk::{
    Substitution, each_function_mut, each_term_mut, map_atoms, map_end, map_operands, substituted, variables,
};
