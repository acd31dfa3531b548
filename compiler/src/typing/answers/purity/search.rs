//! Chooses a reading for each constraint, by backtracking over unifications.
//!
//! The problem is NP-hard, so the search has a budget. It is quick on real programs because it backjumps (Prosser,
//! 1993): a dead end gives a *core*, some constraints that cannot all be met, and only a choice without which the core
//! could be met is worth revising.

use super::{Constraint, Reading};
use crate::typing::types::{Snapshot, TypeStore};

/// How many readings the search may try, beyond two for each constraint.
const BUDGET: usize = 5_000_000;

struct Search<'a> {
    constraints: &'a [Constraint],
    /// For each constraint, the reading to try first: the last that worked, so that a backjump forgets little.
    preferred: Vec<Reading>,
    types: &'a mut TypeStore,
    budget: usize,
}

/// One constraint's place in the search.
struct Choice {
    index: usize,
    before: Snapshot,
    untried: Vec<Reading>,
    /// The later constraints that ruled out the readings that were tried.
    core: Vec<usize>,
}

/// Leaves the types as they are. If no solution is found within the budget, the readings lead to the first conflict.
pub(super) fn readings(constraints: &[Constraint], preferred: Vec<Reading>, types: &mut TypeStore) -> Vec<Reading> {
    let budget = BUDGET + 2 * constraints.len();
    let mut search = Search { constraints, preferred: preferred.clone(), types, budget };
    let all: Vec<usize> = (0..constraints.len()).collect();
    match search.solution(&all) {
        Some(readings) => readings,
        None => Search { preferred, ..search }.up_to_conflict(),
    }
}

impl Search<'_> {
    /// Readings that satisfy these constraints.
    fn solution(&mut self, indices: &[usize]) -> Option<Vec<Reading>> {
        let start = self.types.snapshot();
        let is_solved = self.choose_all(indices);
        self.types.end_trial(start);
        is_solved.then(|| indices.iter().map(|&index| self.preferred[index]).collect())
    }

    fn choose_all(&mut self, indices: &[usize]) -> bool {
        let mut made: Vec<Choice> = Vec::new();
        while let Some(&index) = indices.get(made.len()) {
            let mut choice = self.new_choice(index);
            while !self.try_next_reading(&mut choice) {
                choice.core.push(choice.index);
                let Some(culprit) = self.backjump(&mut made, choice.core) else { return false };
                choice = culprit;
            }
            made.push(choice);
        }
        true
    }

    fn new_choice(&mut self, index: usize) -> Choice {
        let untried = match (self.constraints[index].evident_reading(self.types), self.preferred[index]) {
            (Some(only), _) => vec![only],
            (None, Reading::Pure) => vec![Reading::Impure, Reading::Pure],
            (None, Reading::Impure) => vec![Reading::Pure, Reading::Impure],
        };
        Choice { index, before: self.types.snapshot(), untried, core: Vec::new() }
    }

    fn try_next_reading(&mut self, choice: &mut Choice) -> bool {
        while let Some(reading) = choice.untried.pop()
            && self.budget > 0
        {
            self.budget -= 1;
            if self.constraints[choice.index].impose(reading, self.types).is_ok() {
                self.preferred[choice.index] = reading;
                return true;
            }
            self.types.undo_to(choice.before);
        }
        false
    }

    /// Undoes choices until the `core` can be met, and gives the last that was undone.
    fn backjump(&mut self, made: &mut Vec<Choice>, mut core: Vec<usize>) -> Option<Choice> {
        core.sort_unstable();
        core.dedup();
        // What suits the core alone need not suit the whole.
        let preferred: Vec<Reading> = core.iter().map(|&index| self.preferred[index]).collect();
        while let Some(mut choice) = made.pop()
            && self.budget > 0
        {
            self.types.undo_to(choice.before);
            if self.solution(&core).is_some() {
                for (&index, &reading) in core.iter().zip(&preferred) {
                    self.preferred[index] = reading;
                }
                choice.core.extend(core);
                return Some(choice);
            }
        }
        None
    }

    /// The first reading that works for each constraint in turn, and then the likelier for one that has none.
    fn up_to_conflict(mut self) -> Vec<Reading> {
        self.budget = 2 * self.constraints.len();
        let start = self.types.snapshot();
        for index in 0..self.constraints.len() {
            let mut choice = self.new_choice(index);
            if !self.try_next_reading(&mut choice) {
                self.preferred[index] = self.constraints[index].evident_reading(self.types).unwrap_or(Reading::Impure);
                break;
            }
        }
        self.types.end_trial(start);
        self.preferred
    }
}
