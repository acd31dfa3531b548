//! Typed closure conversion and hoisting.

mod bundle;
mod convert;
mod hoist;
mod plan;
mod split;

pub use convert::convert;
pub use hoist::hoist;
