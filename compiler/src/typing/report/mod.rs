//! Report.

mod mismatch;
mod printer;

pub use mismatch::{Why, too_large};
pub use printer::{Naming, Precedence, Printer};
