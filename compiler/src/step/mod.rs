//! Reduction, one step at a time.

pub mod primitives;
pub mod source;
pub mod value;
