//! Modules.

mod functors;
mod inclusion;
mod interface;
mod lookup;
mod signatures;
mod structures;
mod units;

pub use functors::{Identities, Site};
pub use lookup::{listed, nearest};
pub use signatures::Signature;
pub use structures::Module;
pub use units::{Units, is_interface};
