//! First-class modules. A package is an existential constructor around the values of its signature:
//!
//! ```text
//! module type S = sig type t  val x : t  val id : 'a -> 'a end
//! (module M : S)                    ==>   Package (M.x, { id = M.id }),   hiding the type M.t
//! let module N = (val p) in e       ==>   match p with Package (x, { id }) -> e,   where N.t is the hidden type
//! ```
//!
//! [`types`] says when two package types are equal, [`packing`] builds and opens the constructor, and [`scopes`] makes
//! the rest of a scope the body of that `match`.

mod packing;
mod scopes;
mod types;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::typed::{DeclId, Name, TypeId, ValueId};
use crate::typing::scope::Signature;
use types::{Layout, PackageType};

#[derive(Default)]
pub struct Packages {
    /// The abbreviation for each module type, by its address, with each list of constrained types.
    abbreviations: FxHashMap<(*const Signature, Vec<Name>), DeclId>,
    written: FxHashMap<DeclId, Rc<PackageType>>,
    layouts: FxHashMap<String, Layout>,
    /// The variables that are bound to a package's contents, with the witnesses that come with those.
    unpacked: FxHashMap<ValueId, Vec<TypeId>>,
    /// The witnesses of the packages that are opened outside any expression.
    pub top_level_witnesses: FxHashSet<TypeId>,
}
