//! Reduction, one step at a time.

pub mod primitives;
pub mod value;
