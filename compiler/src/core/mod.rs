//! The core language: the simply-typed λ-calculus with data, primitives and control.

mod term;
mod uncurry;

pub use term::*;
pub use uncurry::uncurry;
