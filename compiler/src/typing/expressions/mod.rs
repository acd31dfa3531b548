//! Expressions and patterns.
//!
//! Each is checked against an expected type, which is how a known type chooses between fields or constructors of one
//! name, and how a string comes to be a format. A rule makes one node of the typed tree, and says of each part what
//! type it must have, why, and when it is run:
//!
//! ```text
//! while c do e done        check(Run::Uncertain(..), c, bool, "the condition of a `while` is a `bool`")
//! ```
//!
//! [`forms`] sends each form to its rule, and [`sequencing`] turns the "when" into answer types. This room must not
//! know the order of operands or the strategy, which are decided on `core`, nor how a module is made: it only asks what
//! a path means, and hands a local module over whole.

mod aliases;
mod applications;
mod bindings;
mod blocks;
mod cases;
mod closing;
mod coercions;
mod construction;
mod control;
mod formats;
mod forms;
mod functions;
mod labels;
mod literals;
mod operators;
mod packages;
mod patterns;
mod polymorphic_cases;
mod polymorphic_fields;
mod reconciling;
mod records;
mod recursion;
mod refinement;
mod relaxed;
mod restriction;
mod schemes;
mod sequencing;
mod splitting;
mod tags;
mod variables;
mod well_founded;

pub use blocks::block;
pub use variables::Variables;
