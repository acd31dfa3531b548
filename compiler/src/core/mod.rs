//! The core language: the simply-typed λ-calculus with data, primitives and control.

pub mod build;
mod check;
mod print;
mod prune;
mod term;
#[cfg(test)]
pub mod testing;
mod uncurry;
mod walk;

pub use check::check;
pub use print::{in_brackets, print, print_line};
pub use prune::prune_library;
pub use term::*;
pub use uncurry::uncurry;
