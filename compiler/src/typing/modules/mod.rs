//! Structures, signatures, functors, paths and files.
//!
//! Modules exist only during inference. A structure's code joins one flat list, and all that stays of the structure is
//! a table from names to what they mean. A signature or a functor is kept as its text and environment, and read again
//! at each use, so nothing is ever substituted:
//!
//! ```text
//! module F (X : S) = struct let y = X.x end
//! module A = F (struct let x = 1 end)              ==>   let x = 1  let y = x,   with A.y meaning that y
//! ```
//!
//! Only [`packages`] and [`recursive`] modules make code of their own.
//!
//! This room never looks inside an expression, a pattern or a type's definition, and does no input or output: it asks
//! the [`Loader`](super::Loader) for a file when a path first mentions it.

mod abstract_types;
mod constraints;
mod contents;
mod functors;
mod holding;
mod identities;
mod inclusion;
mod interface;
mod lookup;
mod packages;
mod recursive;
mod signatures;
mod structures;
mod type_of;
mod unbound;
mod units;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Env;
use crate::diagnostic::FileId;
use crate::ir::Origin;
use crate::typed::{DeclId, Item, Name, TypeId, ValueId};
use abstract_types::Given;
use holding::Holders;
use identities::{Identities, PlaceInApplication};
use packages::Packages;
use units::Units;
pub use units::is_interface;

pub struct Modules {
    identities: Identities,
    units: Units,
    holders: Holders,
    pub packages: Packages,
    /// The words that introduce each recursive module in a signature, by its identity.
    recursive: FxHashMap<u32, &'static str>,
    pub code: Code,
}

/// The items of the typed program, but for those of the main file.
#[derive(Default)]
pub struct Code {
    pub library: Vec<Item>,
    pub phrases: Vec<Item>,
    pub unapplied: Vec<Item>,
}

/// This room's part of the context.
#[derive(Default)]
pub struct ModuleContext {
    /// Set while the body of a functor is read for an application.
    place: Option<PlaceInApplication>,
    /// The types that the signature being read has declared so far.
    flexible: FxHashSet<DeclId>,
    /// Abstract types whose definitions are in force while a sealed functor is applied.
    revealed: Vec<(DeclId, TypeId)>,
    given: Given,
    /// In the body of a functor with a parameter, and outside any expression of it.
    in_applicative_functor: bool,
}

impl Modules {
    pub fn new(main: FileId) -> Modules {
        Modules {
            identities: Identities::default(),
            units: Units::new(main),
            holders: Holders::default(),
            packages: Packages::default(),
            recursive: FxHashMap::default(),
            code: Code::default(),
        }
    }

    /// What a file sees before its first line.
    pub fn initial_env(&self, origin: Origin) -> Env {
        self.units.initial_env(origin)
    }

    pub fn stdlib_values(&self) -> FxHashMap<Name, ValueId> {
        self.units.stdlib_values()
    }
}
