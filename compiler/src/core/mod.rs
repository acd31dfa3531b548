//! The core language: the simply-typed λ-calculus with data, primitives and control.

mod check;
mod print;
mod term;
mod uncurry;
mod walk;

pub use check::check;
pub use print::{print, print_line};
pub use term::*;
pub use uncurry::uncurry;
