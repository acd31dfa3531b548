//! How the answer type passes through calls, branches and the bodies of functions.

use super::{AnswerError, AnswerTypes, Answering, Source};
use crate::diagnostic::Span;
use crate::typed::{Delimited, TypeId};
use crate::typing::types::{Answers, Arrow, Level, Mismatch, TypeStore};

/// The type that the nearest delimiter is due at some point in the code, and where it comes from.
#[derive(Clone, Copy)]
pub struct Answer {
    pub(super) ty: TypeId,
    /// The last call that is certainly impure, and so set `ty`.
    set_by: Option<Span>,
    /// The first such call, which decides what the delimiter gives.
    first_set_by: Option<Span>,
    delimiter: Option<Delimiter>,
}

/// A `reset`, or a `shift` or `control`, whose body is delimited too.
#[derive(Clone, Copy)]
pub struct Delimiter {
    pub operator: Delimited,
    pub span: Span,
}

/// Branches of which one is run.
pub struct Alternatives {
    start: Answer,
    /// How those so far end, unless none of them returns.
    end: Option<Answer>,
}

impl Answer {
    pub fn new(ty: TypeId, delimiter: Option<Delimiter>) -> Answer {
        Answer { ty, set_by: None, first_set_by: None, delimiter }
    }

    pub fn delimiter(&self) -> Option<Delimiter> {
        self.delimiter
    }

    /// If this is the end of a `reset`'s body: that `reset`, and the call that decides its type.
    pub fn decided_reset(&self) -> Option<(Span, Span)> {
        let reset = self.delimiter.filter(|delimiter| delimiter.operator == Delimited::Reset)?;
        Some((reset.span, self.first_set_by?))
    }

    /// Checks that what is due is what `source` gives.
    fn unify_with(&self, given: TypeId, source: Source, span: Span, types: &mut TypeStore) -> Answering<()> {
        types.unify(given, self.ty).map_err(|mismatch| self.error(given, source, span, mismatch))
    }

    pub(super) fn error(&self, given: TypeId, source: Source, span: Span, mismatch: Mismatch) -> Box<AnswerError> {
        let Answer { ty: wanted, set_by, delimiter, .. } = *self;
        Box::new(AnswerError { span, source, given, wanted, mismatch, set_by, delimiter, instance: None })
    }

    /// Checks that this is how the body of a function with the type `arrow` may end.
    pub fn end_body(&self, arrow: &Arrow, span: Span, types: &mut TypeStore) -> Answering<()> {
        let source = if types.same(arrow.inner, arrow.result) { Source::DelimitedValue } else { Source::Return };
        self.unify_with(arrow.inner, source, span, types)
    }
}

impl Alternatives {
    /// Adds a branch that runs no more code.
    pub fn add_empty(&mut self) {
        self.end = Some(self.start);
    }
}

impl AnswerTypes {
    pub fn due(&self) -> Answer {
        self.due
    }

    /// Goes on with other code, and gives what was due before.
    pub fn switch_to(&mut self, due: Answer) -> Answer {
        std::mem::replace(&mut self.due, due)
    }

    /// Accounts for a call of a function that may yet turn out to be pure.
    pub fn call(&mut self, function: Answers, span: Span, level: Level, types: &mut TypeStore) -> Answering<()> {
        if types.are_pure(function) || !types.may_be_pure(function) {
            return self.call_as_typed(function, span, types);
        }
        let before = self.due;
        if !types.preserves_answer(function) {
            self.due.ty = types.answer_var(level);
        }
        self.purity.require(function, Answers { inner: self.due.ty, outer: before.ty }, span, before);
        Ok(())
    }

    /// Accounts for a call of a function that is pure only if its type says so already.
    pub fn call_as_typed(&mut self, function: Answers, span: Span, types: &mut TypeStore) -> Answering<()> {
        if types.are_pure(function) {
            return Ok(());
        }
        let has_a_say = !types.may_be_pure(function);
        self.due.unify_with(function.outer, Source::Call, span, types)?;
        self.due.ty = function.inner;
        if has_a_say {
            self.due.set_by = Some(span);
            self.due.first_set_by.get_or_insert(span);
        }
        Ok(())
    }

    /// Checks that the code since `start`, which is `what`, has left the answer type as it was.
    pub fn expect_unchanged(
        &self,
        start: Answer,
        what: &'static str,
        span: Span,
        types: &mut TypeStore,
    ) -> Answering<()> {
        self.due.unify_with(start.ty, Source::Before(what), span, types)
    }

    pub fn alternatives(&self) -> Alternatives {
        Alternatives { start: self.due, end: None }
    }

    pub fn start_branch(&mut self, alternatives: &Alternatives) {
        self.due = alternatives.start;
    }

    /// Ends a branch that never returns, and so need not agree with the others.
    pub fn abandon_branch(&mut self, alternatives: &Alternatives) {
        self.due = alternatives.end.unwrap_or(alternatives.start);
    }

    pub fn end_branch(&mut self, alternatives: &mut Alternatives, span: Span, types: &mut TypeStore) -> Answering<()> {
        let (earlier, this) = (alternatives.end.unwrap_or(self.due), self.due);
        // A message is clearer if it blames the branch that has a call to point at.
        let (due, given) = if this.set_by == alternatives.start.set_by { (earlier, this) } else { (this, earlier) };
        due.unify_with(given.ty, Source::Branch, span, types)?;
        alternatives.end = Some(due);
        self.due = due;
        Ok(())
    }

    /// Gives the program's `value` to the delimiter around it, and tells the type of the final answer.
    pub fn end_program(&mut self, value: TypeId, span: Span, types: &mut TypeStore) -> Answering<TypeId> {
        let is_pure = !self.are_inferred || types.is_pure(self.due.ty);
        if !is_pure {
            self.due.unify_with(value, Source::ProgramEnd, span, types)?;
        }
        self.purity.solve_all(types)?;
        Ok(if is_pure { value } else { self.program })
    }
}
