//! What a case knows and the code around it does not: that a rigid variable, or an abstract type with no parameters, is
//! equal to some type. While an equation is *assumed*, its left side unfolds as an abbreviation does.
//!
//! An equation leaves no trace in the graph, so none can leak. But where a case's result is yet to be inferred, either
//! side of an equation might do for it, and the two differ outside. Such a result is *ambiguous*, and OCaml refuses it
//! (Garrigue and Rémy, "Ambivalent Types for Principal Type Inference with GADTs", 2013). This file finds those that
//! are inferred within one expression.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Head, Mismatch, Node, TypeStore};
use crate::typed::{DeclId, TypeId};

/// A rigid variable or an abstract type, and what it is equal to.
pub type Equation = (TypeId, TypeId);

/// The equations of rigid variables are in their nodes.
#[derive(Default)]
pub struct Assumptions {
    pub(super) of_abstract_types: FxHashMap<DeclId, TypeId>,
    /// One for each case around this place that must not be ambiguous.
    watches: Vec<Watch>,
}

struct Watch {
    /// The left sides of the case's equations.
    refined: Vec<TypeId>,
    /// The variables that the case's result is inferred in.
    result: FxHashSet<TypeId>,
    /// The variables that have stood for both sides of an equation, each with its left side.
    ambivalent: FxHashMap<TypeId, TypeId>,
}

impl TypeStore {
    pub fn assume(&mut self, equations: &[Equation]) {
        equations.iter().for_each(|&(left, right)| self.set_equation(left, Some(right)));
    }

    pub fn forget(&mut self, equations: &[Equation]) {
        equations.iter().for_each(|&(left, _)| self.set_equation(left, None));
    }

    fn set_equation(&mut self, left: TypeId, right: Option<TypeId>) {
        match (&mut self.slots[left].node, right) {
            (Node::Rigid { equation, .. }, _) => *equation = right,
            (Node::Compound(Head::Named(decl), _), Some(right)) => {
                self.assumptions.of_abstract_types.insert(*decl, right);
            }
            (Node::Compound(Head::Named(decl), _), None) => {
                self.assumptions.of_abstract_types.remove(decl);
            }
            _ => unreachable!("only a rigid variable or an abstract type has an equation"),
        }
    }

    /// Whether `ty` holds the left side of an equation, once all that is known is unfolded.
    pub fn mentions(&mut self, ty: TypeId, left: TypeId) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let ty = self.expand(ty);
            match (self.node(ty), self.node(left)) {
                _ if ty == left => return true,
                (Node::Compound(head, _), Node::Compound(wanted, _)) if head == wanted => return true,
                (Node::Compound(_, parts), _) if seen.insert(ty) => pending.extend(self.parts(parts)),
                _ => {}
            }
        }
        false
    }

    /// Until `end_watch`, unification refuses to make `result` ambiguous by these equations.
    pub fn start_watch(&mut self, equations: &[Equation], result: TypeId) {
        let refined = equations.iter().map(|&(left, _)| left).collect();
        let result = self.undecided_variables(result).collect();
        self.assumptions.watches.push(Watch { refined, result, ambivalent: FxHashMap::default() });
    }

    pub fn end_watch(&mut self) {
        self.assumptions.watches.pop();
    }

    pub(super) fn is_watched(&self, rigid: TypeId) -> bool {
        self.assumptions.watches.iter().any(|watch| watch.refined.contains(&rigid))
    }

    /// To be called before two types are unified, with their links not yet followed.
    pub(super) fn check_ambiguity(&mut self, a: TypeId, b: TypeId) -> Result<(), Mismatch> {
        if self.assumptions.watches.is_empty() || self.trail.is_some() || self.same(a, b) {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.assumptions.watches);
        let outcome = watches.iter_mut().try_for_each(|watch| {
            self.follow(watch, a, b)?;
            self.follow(watch, b, a)
        });
        self.assumptions.watches = watches;
        outcome
    }

    fn follow(&self, watch: &mut Watch, ty: TypeId, other: TypeId) -> Result<(), Mismatch> {
        let (own, other_variable) = (self.find(ty), self.last_variable(other));
        if self.is_var(own) {
            if watch.result.contains(&own) {
                watch.result.extend(self.undecided_variables(other));
            }
            if let Some(&left) = other_variable.and_then(|var| watch.ambivalent.get(&var)) {
                watch.note_ambivalent(own, left)?;
            }
        } else if watch.refined.contains(&own) && matches!(self.node(own), Node::Rigid { .. }) && !self.is_var(other) {
            for var in self.last_variable(ty).into_iter().chain(other_variable) {
                watch.note_ambivalent(var, own)?;
            }
        }
        Ok(())
    }

    /// The solved variable that all those in a chain of links were made equal to.
    fn last_variable(&self, mut ty: TypeId) -> Option<TypeId> {
        let mut last = None;
        while let Node::Link(target) = self.slots[ty].node {
            (last, ty) = (Some(ty), target);
        }
        last
    }

    fn undecided_variables(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        self.leaves(&[ty]).into_iter().filter(|&leaf| self.is_var(leaf) && self.answer_matters(leaf))
    }
}

impl Watch {
    fn note_ambivalent(&mut self, var: TypeId, left: TypeId) -> Result<(), Mismatch> {
        if self.result.contains(&var) {
            return Err(Mismatch::Ambiguous(left));
        }
        self.ambivalent.insert(var, left);
        Ok(())
    }
}
