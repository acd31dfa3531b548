//! The passes from the core language to itself. `order` always runs, and first.

mod order;
mod prune;
mod uncurry;

pub use order::{Rule, Strategy, fix_order};
pub use prune::prune_library;
pub use uncurry::uncurry;
