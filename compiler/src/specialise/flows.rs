//! The one mechanism for finding instances: a fixed point over the types that flow to each binder (after Lutze, Schuster
//! and Brachthäuser, "The Simple Essence of Monomorphization", 2025).
//!
//! A polymorphic `let` sees all its uses, as they are in its scope. Other binders of type variables do not: a case on an
//! existential constructor may meet a value from anywhere in the program. So one side *adds* the types at which it uses
//! such a binder, and the other *reads* them all, and has a copy for each:
//!
//! | Binder | Adds an instance | Has a copy for each |
//! | --- | --- | --- |
//! | a constructor of an open type (see `open`) | an expression that builds it | a case that matches it |
//! | a polymorphic field (see `fields`) | an expression that reads it | an expression that builds its record |
//! | the operations | `perform` | a handler |
//!
//! A copy may add more instances. If one is added to a binder that has been read, the code so far is incomplete, and the
//! program is translated again. The round in which that does not happen gives the result.

use rustc_hash::FxHashMap;

use super::Specialiser;
use super::causes::{CauseId, Subject};
use super::limits::MAX_GROWING_INSTANCES;
use super::open::Tag;
use crate::ir::Ty;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Binder {
    /// A constructor of this open type. An instance is the types of its arguments.
    Constructor(Ty, Tag),
    /// The polymorphic fields that have this record of instances. An instance is the types of their variables.
    Field(Ty),
    /// An instance is the type that an operation gives.
    Operation,
}

#[derive(Clone)]
pub struct Instance {
    pub types: Vec<Ty>,
    /// What first added it.
    pub cause: CauseId,
}

/// What all rounds so far have found.
#[derive(Default)]
pub struct Flows {
    binders: FxHashMap<Binder, Instances>,
    /// The last instance that came after its binder had been read in this round.
    late: Option<CauseId>,
}

#[derive(Default)]
struct Instances {
    list: Vec<Instance>,
    positions: FxHashMap<Vec<Ty>, usize>,
    is_read: bool,
}

impl Flows {
    pub fn start_round(&mut self) {
        self.late = None;
        self.binders.values_mut().for_each(|instances| instances.is_read = false);
    }

    /// Why another round is needed, if one is.
    pub fn late_instance(&self) -> Option<CauseId> {
        self.late
    }

    /// The instances so far, in the order in which they were found. If more come, the round is repeated.
    pub fn read(&mut self, binder: Binder) -> Vec<Instance> {
        let instances = self.binders.entry(binder).or_default();
        instances.is_read = true;
        instances.list.clone()
    }
}

impl Specialiser<'_> {
    /// Adds an instance unless it is known, and gives its position among the binder's. `subject` is for error messages.
    pub(super) fn add_instance(&mut self, binder: Binder, types: Vec<Ty>, subject: Subject) -> usize {
        let instances = self.flows.binders.entry(binder).or_default();
        if let Some(&position) = instances.positions.get(&types) {
            return position;
        }
        let cause = self.causes.add(subject, types.clone(), self.blamed);
        instances.positions.insert(types.clone(), instances.list.len());
        instances.list.push(Instance { types, cause });
        if instances.is_read {
            self.flows.late = Some(cause);
        }
        let count = instances.list.len();
        if count > MAX_GROWING_INSTANCES && self.error.is_none() && self.growth(self.causes.current).is_some() {
            self.refuse_endless_instances();
        }
        count - 1
    }
}
