//! A second chance for programs whose answer types do not check.
//!
//! A function that is not polymorphic, such as a parameter, the content of a reference or a recursive function inside
//! its own definition, may be pure or may take on the answer type of its first call. Inference guesses the latter. If
//! that ends in an error, the program is checked again with one such callee after another taken to be pure. Every
//! attempt is a full check, so a wrong guess can only cause a refusal.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use super::checker::Checker;
use super::types::Arrow;
use crate::diagnostic::Span;
use crate::typed::TypeId;

/// The search stops after so many attempts, or once they have made so many types in all.
const MAX_ATTEMPTS: usize = 100;
const MAX_TYPES: usize = 2_000_000;

/// What one attempt assumes, and the guesses that it makes.
#[derive(Default)]
pub struct Guesses {
    /// The calls whose callee is taken to be pure.
    pure: FxHashSet<Span>,
    /// The calls at which the other guess was made, in order.
    made: Vec<Span>,
    /// How many calls have been checked: the measure of how far an attempt came.
    progress: usize,
}

impl Checker<'_> {
    /// Makes the callee pure, if that is still open and this attempt assumes it.
    pub fn guess_purity(&mut self, arrow: &Arrow, call: Span) {
        self.guesses.progress += 1;
        let answers = [arrow.inner, arrow.outer].map(|answer| self.types.find(answer));
        let is_open = |&answer: &TypeId| self.types.is_var(answer) && !self.types.answer_matters(answer);
        // Variables that this application made belong to an instance, which no other call shares.
        let is_shared = answers.iter().any(|answer| answer.index() < self.cx.types_before_call);
        if self.in_library() || !is_shared || !answers.iter().all(is_open) {
            return;
        }
        let assumed = self.guesses.pure.contains(&call)
            && answers.iter().all(|&answer| self.types.unify(answer, TypeId::PURE).is_ok());
        if !assumed {
            self.guesses.made.push(call);
        }
    }
}

/// Revises the guesses of a `checker` that has failed, the latest first, and keeps each revision that gets further.
/// Gives the checker and the result of the first attempt that succeeds.
pub fn search<'a, T>(
    mut checker: Checker<'a>,
    mut attempt: impl FnMut(&mut Checker<'a>) -> Option<T>,
) -> Option<(Checker<'a>, T)> {
    let mut best = std::mem::take(&mut checker.guesses);
    let mut types = 0;
    for _ in 0..MAX_ATTEMPTS {
        let call = best.made.pop().filter(|_| types < MAX_TYPES)?;
        best.made.retain(|&other| other != call);
        checker = checker.with_answer_types();
        checker.guesses.pure = best.pure.iter().copied().chain([call]).collect();
        if let Some(result) = attempt(&mut checker) {
            return Some((checker, result));
        }
        types += checker.types.count();
        if checker.guesses.progress > best.progress {
            best = std::mem::take(&mut checker.guesses);
        }
    }
    None
}
