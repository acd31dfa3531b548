//! Which functions are pure, where their types do not say so yet.
//!
//! A function that is not polymorphic, such as a parameter or the content of a reference, either is pure or has one
//! pair of answer types. A use of it cannot tell which, so it leaves a [`Constraint`]:
//!
//! ```text
//! let both f = (reset (fun () -> f (); 1), reset (fun () -> f (); "a"))
//!
//!     f is pure and r = int,      or  f : unit / int -> _ / r
//!     f is pure and s = string,   or  f : unit / string -> _ / s
//! ```
//!
//! A constraint is decided at the first call, `let` or end of a scope at which its function is known to be pure or
//! not. A `let` keeps those that concern its variables in their scheme, and each use gets a copy, as in Odersky, Sulzmann
//! and Wehr's HM(X): see [`schemes`]. The rest are solved when the program ends: see [`search`].

mod schemes;
mod search;

use rustc_hash::FxHashSet;

use super::threading::Answer;
use super::{Answering, Source};
use crate::diagnostic::Span;
use crate::typed::TypeId;
use crate::typing::types::{Answers, TypeStore};
pub use schemes::Carried;

/// Either the `function` is pure and the two `needed` types are equal, or its answer types are the `needed` ones.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    function: Answers,
    needed: Answers,
    /// The use of the function.
    written_at: Span,
    /// The same, or for a copy from a scheme, the use of the variable that has the scheme.
    span: Span,
    /// What was known of the answer there, for messages.
    due: Answer,
    made_at: Mark,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Pure,
    Impure,
}

/// How many constraints had been made when some piece of code began.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(usize);

#[derive(Default)]
pub struct Purity {
    /// In the order in which they were made: the search favours earlier constraints, and blames later ones.
    undecided: Vec<Constraint>,
    made: Mark,
    /// The uses of functions that were read as pure, in some copy at least.
    found_pure: FxHashSet<Span>,
}

impl Constraint {
    fn types(&self) -> [TypeId; 4] {
        [self.function.inner, self.function.outer, self.needed.inner, self.needed.outer]
    }

    /// The reading that the types leave no doubt about.
    fn evident_reading(&self, types: &TypeStore) -> Option<Reading> {
        let is_met =
            types.same(self.function.inner, self.needed.inner) && types.same(self.function.outer, self.needed.outer);
        if types.are_pure(self.function) {
            Some(Reading::Pure)
        } else if is_met || !types.may_be_pure(self.function) {
            Some(Reading::Impure)
        } else {
            None
        }
    }

    fn impose(&self, reading: Reading, types: &mut TypeStore) -> Answering<()> {
        let Constraint { function, needed, .. } = *self;
        match reading {
            Reading::Pure => {
                self.equate(function.outer, TypeId::PURE, Source::Call, types)?;
                self.equate(function.inner, TypeId::PURE, Source::Call, types)?;
                self.equate(needed.inner, needed.outer, Source::Continuation, types)
            }
            Reading::Impure => {
                self.equate(function.outer, needed.outer, Source::Call, types)?;
                self.equate(needed.inner, function.inner, Source::Continuation, types)
            }
        }
    }

    fn equate(&self, given: TypeId, wanted: TypeId, source: Source, types: &mut TypeStore) -> Answering<()> {
        let Err(mismatch) = types.unify(given, wanted) else { return Ok(()) };
        let mut error = self.due.error(given, source, self.written_at, mismatch);
        error.wanted = wanted;
        error.instance = Some(self.span).filter(|&span| span != self.written_at);
        Err(error)
    }
}

impl Purity {
    /// To be taken where a `let` or a scope begins, and given back where it ends.
    pub fn mark(&self) -> Mark {
        self.made
    }

    /// Records that a `function` is used at `span` as one with the `needed` answer types.
    pub(super) fn require(&mut self, function: Answers, needed: Answers, span: Span, due: Answer) {
        self.add(Constraint { function, needed, written_at: span, span, due, made_at: self.made });
    }

    fn add(&mut self, constraint: Constraint) {
        self.undecided.push(Constraint { made_at: self.made, ..constraint });
        self.made.0 += 1;
    }

    pub(super) fn types_since(&self, mark: Mark) -> impl Iterator<Item = TypeId> {
        self.since(mark).iter().flat_map(Constraint::types)
    }

    fn since(&self, mark: Mark) -> &[Constraint] {
        &self.undecided[self.undecided.partition_point(|constraint| constraint.made_at < mark)..]
    }

    fn take_since(&mut self, mark: Mark) -> Vec<Constraint> {
        self.undecided.split_off(self.undecided.len() - self.since(mark).len())
    }

    /// Draws the conclusions that the code at `span`, which has just been checked, allows about its own constraints.
    pub fn propagate_within(&mut self, span: Span, types: &mut TypeStore) -> Answering<()> {
        match self.undecided.iter().rev().take_while(|constraint| span.contains(constraint.span)).last() {
            Some(first) => self.propagate(first.made_at, types),
            None => Ok(()),
        }
    }

    /// Decides the constraints since `mark` that leave no choice.
    fn propagate(&mut self, mark: Mark, types: &mut TypeStore) -> Answering<()> {
        let mut has_learnt = true;
        while std::mem::take(&mut has_learnt) {
            for mut constraint in self.take_since(mark) {
                if let Some(reading) = constraint.evident_reading(types) {
                    self.decide(&constraint, reading, types)?;
                    has_learnt = true;
                    continue;
                }
                // If the function keeps the answer type, both readings say that its use does.
                let Constraint { function, needed, .. } = constraint;
                if types.preserves_answer(function) && !types.preserves_answer(needed) {
                    constraint.equate(needed.inner, needed.outer, Source::Continuation, types)?;
                    constraint.needed.inner = needed.outer;
                    has_learnt = true;
                }
                self.undecided.push(constraint);
            }
        }
        Ok(())
    }

    /// Decides all the constraints since `mark`.
    fn solve_since(&mut self, mark: Mark, types: &mut TypeStore) -> Answering<()> {
        self.propagate(mark, types)?;
        let constraints = self.take_since(mark);
        self.solve(&constraints, types)
    }

    pub fn solve_all(&mut self, types: &mut TypeStore) -> Answering<()> {
        self.solve_since(Mark(0), types)
    }

    fn solve(&mut self, constraints: &[Constraint], types: &mut TypeStore) -> Answering<()> {
        let readings = self.readings(constraints, types);
        for (constraint, reading) in constraints.iter().zip(readings) {
            self.decide(constraint, reading, types)?;
        }
        Ok(())
    }

    /// Readings that satisfy the constraints, if any are found. Impure is tried first, unless another copy of the
    /// same use was found pure.
    fn readings(&self, constraints: &[Constraint], types: &mut TypeStore) -> Vec<Reading> {
        let preferred = |constraint: &Constraint| match self.found_pure.contains(&constraint.written_at) {
            true => Reading::Pure,
            false => Reading::Impure,
        };
        search::readings(constraints, constraints.iter().map(preferred).collect(), types)
    }

    fn decide(&mut self, constraint: &Constraint, reading: Reading, types: &mut TypeStore) -> Answering<()> {
        if reading == Reading::Pure {
            self.found_pure.insert(constraint.written_at);
        }
        constraint.impose(reading, types)
    }
}
