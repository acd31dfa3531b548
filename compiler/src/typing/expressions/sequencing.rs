//! When each part of an expression is run, which is all that answer types need to know about a form.
//!
//! No part can be checked without a [`Run`], and only this file passes the answer type from one part to the next.
//! The order is that of the text. Under another strategy, the generated code tests answer types as it runs.

use crate::diagnostic::Span;
use crate::typed::{Constant, Expr, ExprKind, Primitive, TypeId};
use crate::typing::answers::{Alternatives, Answer, Delimiter};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::types::{Answers, Arrow};

/// How some code is run, in relation to the parts that were checked before it.
pub(super) enum Run<'a> {
    /// Once, after them.
    InTurn,
    /// In place of the other alternatives. What follows comes after whichever is run.
    Alternative(&'a mut Alternatives),
    /// Perhaps not at all, many times, or only in part, as in a loop or a `try`, so it must keep the answer type. With
    /// the words for the form that makes it so, and its place.
    Uncertain(&'static str, Span),
    /// Later, as the body of a function.
    Delayed(Body<'a>),
}

#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    pub arrow: &'a Arrow,
    /// The delimiter to mention in an error.
    pub delimiter: Option<Delimiter>,
    pub span: Span,
}

impl Body<'_> {
    pub fn of(arrow: &Arrow, span: Span) -> Body<'_> {
        Body { arrow, delimiter: None, span }
    }
}

impl Checker<'_> {
    pub(super) fn sequenced(&mut self, run: Run, check: impl FnOnce(&mut Self) -> Checking<Expr>) -> Checking<Expr> {
        match run {
            Run::InTurn => check(self),
            Run::Alternative(alternatives) => self.alternative(alternatives, check),
            Run::Uncertain(what, span) => self.uncertain(what, span, check),
            Run::Delayed(body) => self.delayed(body, check),
        }
    }

    pub(super) fn begin_alternatives(&self) -> Alternatives {
        self.answers.alternatives()
    }

    fn alternative(
        &mut self,
        alternatives: &mut Alternatives,
        check: impl FnOnce(&mut Self) -> Checking<Expr>,
    ) -> Checking<Expr> {
        self.answers.start_branch(alternatives);
        let branch = check(self)?;
        if self.answers.are_inferred() && !self.never_returns(&branch) {
            let outcome = self.answers.end_branch(alternatives, branch.span, &mut self.types);
            self.worded(outcome)?;
        } else {
            self.answers.abandon_branch(alternatives);
        }
        Ok(branch)
    }

    /// [`Run::Uncertain`], for code that is not one expression.
    pub fn uncertain<T>(
        &mut self,
        what: &'static str,
        span: Span,
        check: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        let start = self.answers.due();
        let checked = check(self)?;
        let outcome = self.answers.expect_unchanged(start, what, span, &mut self.types);
        self.worded(outcome)?;
        Ok(checked)
    }

    /// [`Run::Delayed`], for code that is not one expression.
    pub(super) fn delayed<T>(&mut self, body: Body, check: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let outside = self.answers.switch_to(Answer::new(body.arrow.outer, body.delimiter));
        let checked = check(self);
        let end = self.answers.switch_to(outside);
        let checked = checked?;
        if let Some(reset) = end.decided_reset() {
            self.clues.decided_reset = Some(reset);
        }
        let outcome = end.end_body(body.arrow, body.span, &mut self.types);
        self.worded(outcome)?;
        Ok(checked)
    }

    /// Checks code that is no part of the code around it, such as another file, under an answer type of its own.
    pub fn apart<T>(&mut self, answer: TypeId, check: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let outside = self.answers.switch_to(Answer::new(answer, None));
        let checked = check(self);
        self.answers.switch_to(outside);
        checked
    }

    /// Accounts for calling a function of these arrows, one after another, once the operands at `span` are checked.
    pub(super) fn call<'t>(&mut self, arrows: impl Iterator<Item = &'t Arrow>, span: Span) -> Checking<()> {
        if !self.answers.are_inferred() {
            return Ok(());
        }
        let outcome = self.answers.purity.propagate_within(span, &mut self.types);
        self.worded(outcome)?;
        for arrow in arrows {
            // The library's functions pass one answer type through, so they leave no constraints for each use to copy.
            if self.in_library() {
                self.call_as_typed(arrow.answers(), span)?;
            } else {
                let outcome = self.answers.call(arrow.answers(), span, self.context.level, &mut self.types);
                self.worded(outcome)?;
            }
        }
        Ok(())
    }

    pub(super) fn call_as_typed(&mut self, function: Answers, span: Span) -> Checking<()> {
        let outcome = self.answers.call_as_typed(function, span, &mut self.types);
        self.worded(outcome)
    }

    /// The delimiter to blame in the body of a function: an argument is taken to be called where it is written.
    pub(super) fn delimiter_for(&self, why: Why) -> Option<Delimiter> {
        match why {
            Why::Argument { function, operator: Some(operator), .. } => Some(Delimiter { operator, span: function }),
            Why::Argument { .. } => self.answers.due().delimiter(),
            _ => None,
        }
    }

    /// Whether the expression plainly ends by raising an exception, so that nothing follows it.
    fn never_returns(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Block(_, result) => self.never_returns(result),
            ExprKind::Unreachable => true,
            ExprKind::Assert(condition) => matches!(condition.kind, ExprKind::Constant(Constant::Bool(false))),
            ExprKind::Apply(function, _) => match &function.kind {
                ExprKind::Primitive { primitive, .. } => *primitive == Primitive::Raise,
                ExprKind::Var(id, _) => self.known.raisers.contains(id),
                _ => false,
            },
            _ => false,
        }
    }
}
