//! The CPS language, which serves four stages: `cps`, `opt`, `closure` and `hoist`.

mod check;
mod term;

pub use check::{CheckError, Place, check};
pub use term::*;
