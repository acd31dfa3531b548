//! Declarations.

mod annotations;
mod builtins;
mod definitions;
mod extensions;

pub use annotations::TypeVars;
pub use definitions::{Declaration, Definition};
