//! The core language: the simply-typed λ-calculus with data, primitives and control.

mod term;

pub use term::*;
