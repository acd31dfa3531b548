//! Reduction, one step at a time: of the source, and of its translation. The two share their values and primitives.

pub mod cps;
pub mod primitives;
pub mod source;
pub mod value;
