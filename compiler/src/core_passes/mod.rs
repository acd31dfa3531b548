//! The passes from the core language to itself.

mod prune;
mod uncurry;

pub use prune::prune_library;
pub use uncurry::uncurry;
