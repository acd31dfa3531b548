//! The CPS language, which serves four stages: `cps`, `opt`, `closure` and `hoist`.

mod term;

pub use term::*;
