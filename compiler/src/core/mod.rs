//! The core language: the simply-typed λ-calculus with data, primitives and control.

pub mod build;
mod check;
mod print;
mod scaffolding;
mod term;
#[cfg(test)]
pub mod testing;
mod walk;

pub use check::check;
pub use print::{in_brackets, print, print_line};
pub use scaffolding::{Role, Scaffolding};
pub use term::*;
