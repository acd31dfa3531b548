//! Answer types, after Danvy and Filinski, with Asai and Kameyama's polymorphism.
//!
//! Checking follows the order of evaluation and carries the type that the enclosing delimiter must be given from here
//! on. A call needs that type to be its arrow's `outer`, and leaves its `inner`.

mod purity;

use super::checker::{Checker, Checking};
use super::declarations::TypeVars;
use super::types::{Answers, Arrow, GENERIC, Level, Mismatch, Opening};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::Origin;
use crate::syntax::ast::{self, Label};
use crate::typed::{Constant, Delimited, Expr, ExprKind, Primitive, TypeId};
pub use purity::{Carried, Mark, Purity};
use purity::{Conflict, Constraint};

const PURE_NOTE: &str = "a function that is kept in a declared type, and a `lazy`, can run under any answer type, so \
    they cannot reach an unnamed delimiter outside themselves";
const PURE_HINT: &str = "put a `reset` around it, or write the answer types in the declaration: `a / x -> b / y`";

#[derive(Clone, Copy)]
pub struct Answer {
    pub ty: TypeId,
    /// The last call that had a say in `ty`.
    pub set_by: Option<Span>,
    /// The first such call, which decides what the delimiter gives.
    first_set_by: Option<Span>,
    /// The `reset`, or the `shift` whose body this is.
    pub delimiter: Option<Span>,
}

impl Answer {
    pub fn new(ty: TypeId) -> Answer {
        Answer { ty, set_by: None, first_set_by: None, delimiter: None }
    }
}

impl Checker<'_> {
    /// Stops checking, so that it starts again with answer types, unless it has them.
    pub fn require_answer_mode(&mut self, span: Span) -> Checking<()> {
        if self.answer_mode {
            return Ok(());
        }
        self.needs_answer_mode = true;
        Err(Diagnostic::error(span, "this needs answer types"))
    }

    /// An arrow whose answer types are yet to be inferred.
    pub fn fresh_arrow(&mut self, label: &Label, param: TypeId) -> Arrow {
        let mut arrow = Arrow::pure(label.clone(), param, self.fresh());
        (arrow.inner, arrow.outer) = (self.fresh_answer(), self.fresh_answer());
        arrow
    }

    pub fn fresh_answer(&mut self) -> TypeId {
        if self.answer_mode { self.types.answer_var(self.cx.level) } else { TypeId::PURE }
    }

    /// The type of an `external`, and its arity.
    pub fn external_type(&mut self, primitive: Primitive, written: &ast::Type) -> Checking<(TypeId, u32)> {
        let ty = self.annotation_with(TypeVars::quantified(), written)?;
        let next = |arrow: &Arrow| self.types.written_arrow(arrow.result);
        let mut spine: Vec<Arrow> = std::iter::successors(self.types.written_arrow(ty), next).collect();
        let arity = spine.len() as u32;
        if !self.answer_mode {
            return Ok((ty, arity));
        }
        if let Primitive::Unnamed(operator) = primitive {
            return Ok((self.operator_type(operator), arity));
        }
        // A primitive calls the functions that it is given under its own answer type, which only an application
        // lets them change.
        let outer = self.types.answer_var(GENERIC);
        let inner = if matches!(primitive, Primitive::Apply | Primitive::Pipe) {
            self.types.answer_var(GENERIC)
        } else {
            outer
        };
        let mut calls_back = false;
        for arrow in &mut spine {
            if let Some(callback) = self.types.written_arrow(arrow.param) {
                arrow.param = self.with_last_answers(callback, inner, outer);
                calls_back = true;
            }
        }
        let Some(last) = spine.last_mut().filter(|_| calls_back) else { return Ok((ty, arity)) };
        (last.inner, last.outer) = (inner, outer);
        let result = last.result;
        Ok((spine.into_iter().rfold(result, |result, arrow| self.types.arrow(&Arrow { result, ..arrow })), arity))
    }

    fn with_last_answers(&mut self, arrow: Arrow, inner: TypeId, outer: TypeId) -> TypeId {
        let arrow = match self.types.written_arrow(arrow.result) {
            Some(rest) => Arrow { result: self.with_last_answers(rest, inner, outer), ..arrow },
            None => Arrow { inner, outer, ..arrow },
        };
        self.types.arrow(&arrow)
    }

    /// ```text
    /// reset : (unit / 's -> 's / 'r) -> 'r
    /// shift : (('a -> 'i) / 's -> 's / 'r) / 'i -> 'a / 'r        control has 'r for 'i
    /// abort : 'r / 'i -> 'a / 'r
    /// ```
    fn operator_type(&mut self, operator: Delimited) -> TypeId {
        let [value, inner, body, outer] = std::array::from_fn(|_| self.types.var(GENERIC));
        let inner = if operator == Delimited::Control { outer } else { inner };
        let arrow = |param, inner, result, outer| Arrow { label: Label::None, param, result, inner, outer };
        let whole = match operator {
            Delimited::Reset => {
                Arrow::pure(Label::None, self.types.arrow(&arrow(TypeId::UNIT, body, body, outer)), outer)
            }
            Delimited::Abort => arrow(outer, inner, value, outer),
            _ => {
                let continuation = self.types.pure_arrow(value, inner);
                arrow(self.types.arrow(&arrow(continuation, body, body, outer)), inner, value, outer)
            }
        };
        self.types.arrow(&whole)
    }

    /// The type at which a value of type `ty` is used where an `expected` is wanted.
    pub fn opened(&mut self, ty: TypeId, expected: TypeId, span: Span) -> TypeId {
        if !self.answer_mode {
            return ty;
        }
        let mut opening = Opening::new(self.cx.level, !self.types.is_var(expected), !self.in_library());
        let opened = self.types.open(ty, &mut opening);
        for (function, needed) in opening.undecided.into_iter().flatten() {
            self.purity.require(function, needed, span, Answer::new(needed.outer));
        }
        opened
    }

    /// Accounts for calling a function of this type.
    pub fn call(&mut self, arrow: &Arrow, span: Span) -> Checking<()> {
        let function = arrow.answers();
        if self.in_library() || self.types.are_pure(function) || !self.types.may_be_pure(function) {
            return self.call_as_typed(arrow, span);
        }
        let due = self.cx.answer;
        if !self.types.keep_answer(function) {
            self.cx.answer.ty = self.fresh_answer();
        }
        let needed = Answers { inner: self.cx.answer.ty, outer: due.ty };
        self.purity.require(function, needed, span, due);
        Ok(())
    }

    pub fn propagate_within(&mut self, span: Span) -> Checking<()> {
        self.purity.propagate_within(span, &mut self.types).map_err(|conflict| self.conflict(&conflict))
    }

    pub fn end_scope(&mut self, mark: Mark, level: Level) -> Checking<()> {
        self.purity.end_scope(mark, level, &mut self.types).map_err(|conflict| self.conflict(&conflict))
    }

    pub fn solve_purity(&mut self) -> Checking<()> {
        self.purity.solve_all(&mut self.types).map_err(|conflict| self.conflict(&conflict))
    }

    /// Generalises the `bound` types, if there is somewhere to list the `quantified` variables.
    pub fn end_let(&mut self, mark: Mark, bound: &[TypeId], quantified: Option<&mut Vec<TypeId>>) -> Checking<Carried> {
        if self.answer_mode {
            let carried = self.purity.end_let(mark, bound, self.cx.level, quantified, &mut self.types);
            return carried.map_err(|conflict| self.conflict(&conflict));
        }
        if let Some(quantified) = quantified {
            bound.iter().for_each(|&ty| self.types.generalise(ty, self.cx.level, quantified));
        }
        Ok(Carried::default())
    }

    fn conflict(&self, conflict: &Conflict) -> Diagnostic {
        let Constraint { span, written_at, due, .. } = conflict.constraint;
        let [given, wanted] = self.show_together([conflict.given, conflict.wanted]);
        let error = if conflict.is_outer {
            let label = format!("this gives its delimiter an answer of type `{given}`");
            self.answer_error(conflict.mismatch, written_at, label, due, &wanted)
        } else {
            let label = format!("what follows this gives an answer of type `{given}`, but must give `{wanted}`");
            match conflict.mismatch {
                Mismatch::Impure => impure(written_at),
                mismatch => {
                    self.explain(Diagnostic::error(written_at, "mismatched answer types").label(label), mismatch)
                }
            }
        };
        if span == written_at { error } else { error.secondary(span, "with the types of this use") }
    }

    /// Like `call`, but does not ask whether the function might turn out to be pure.
    pub fn call_as_typed(&mut self, arrow: &Arrow, span: Span) -> Checking<()> {
        if !self.answer_mode || self.types.are_pure(arrow.answers()) {
            return Ok(());
        }
        let has_a_say = self.types.answer_matters(arrow.inner) || self.types.answer_matters(arrow.outer);
        let current = self.cx.answer;
        if let Err(mismatch) = self.types.unify(arrow.outer, current.ty) {
            let [given, wanted] = self.show_together([arrow.outer, current.ty]);
            let label = format!("this call gives its delimiter an answer of type `{given}`");
            return Err(self.answer_error(mismatch, span, label, current, &wanted));
        }
        self.cx.answer.ty = arrow.inner;
        if has_a_say {
            self.cx.answer.set_by = Some(span);
            self.cx.answer.first_set_by.get_or_insert(span);
        }
        Ok(())
    }

    /// Checks the body of a function of this type.
    pub fn function_body<T>(
        &mut self,
        arrow: &Arrow,
        delimiter: Option<Span>,
        span: Span,
        check: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        let start = Answer { delimiter, ..Answer::new(arrow.outer) };
        let (body, end) = self.collecting(|cx| &mut cx.answer, start, check)?;
        if let (Some(reset), Some(call)) = (delimiter, end.first_set_by)
            && matches!(self.sources.snippet(reset), "reset" | "prompt")
        {
            self.last_reset = Some((reset, call));
        }
        let is_delimited = self.types.find(arrow.inner) == self.types.find(arrow.result);
        self.reach_end(end, arrow.inner, span, |given| match is_delimited {
            true => format!("this gives the delimiter a value of type `{given}`"),
            false => format!("what follows this function gives an answer of type `{given}`"),
        })?;
        Ok(body)
    }

    /// Checks that the answer which is due at the end of some code is the one that comes.
    pub fn reach_end(
        &mut self,
        end: Answer,
        given: TypeId,
        span: Span,
        label: impl FnOnce(&str) -> String,
    ) -> Checking<()> {
        self.types.unify(given, end.ty).map_err(|mismatch| {
            let [given, wanted] = self.show_together([given, end.ty]);
            self.answer_error(mismatch, span, label(&given), end, &wanted)
        })
    }

    /// Checks code that may run any number of times, or be left by an exception, so must keep the answer type.
    pub fn keeping_answer<T>(
        &mut self,
        what: &str,
        span: Span,
        check: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        let start = self.cx.answer;
        let outcome = check(self)?;
        let end = self.cx.answer;
        self.reach_end(end, start.ty, span, |given| format!("the answer type is `{given}` before this"))
            .map_err(|error| error.note(format!("the answer type cannot change in {what}")))?;
        Ok(outcome)
    }

    /// Ends one of several branches that began with the answer `start`. `first` is how the first of them ended.
    pub fn end_branch(&mut self, start: Answer, first: &mut Option<Answer>, branch: &Expr) -> Checking<()> {
        let end = std::mem::replace(&mut self.cx.answer, start);
        if !self.answer_mode || self.never_returns(branch) {
            return Ok(());
        }
        let first = first.get_or_insert(end);
        let (due, given) = if end.set_by == start.set_by { (*first, end) } else { (end, *first) };
        self.reach_end(due, given.ty, branch.span, |given| format!("one branch leaves the answer type `{given}`"))
            .map_err(|error| error.note("all branches must change the answer type in the same way"))?;
        *first = due;
        Ok(())
    }

    /// Whether the expression plainly ends by raising an exception, so that nothing follows it.
    fn never_returns(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Block(_, result) => self.never_returns(result),
            ExprKind::Unreachable => true,
            ExprKind::Assert(condition) => matches!(condition.kind, ExprKind::Constant(Constant::Bool(false))),
            ExprKind::Apply(function, _) => match &function.kind {
                ExprKind::Primitive { primitive, .. } => *primitive == Primitive::Raise,
                ExprKind::Var(id, _) => {
                    self.values[*id].origin == Origin::Library
                        && matches!(&*self.values[*id].name, "failwith" | "invalid_arg")
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn answer_error(&self, mismatch: Mismatch, span: Span, label: String, due: Answer, wanted: &str) -> Diagnostic {
        if let Mismatch::Impure = mismatch {
            return impure(span);
        }
        let mut error = Diagnostic::error(span, "mismatched answer types").label(label);
        let delimiter = due.delimiter.map(|span| (span, self.sources.snippet(span)));
        if let Some(call) = due.set_by {
            error = error.secondary(call, format!("the continuation that this captures must give `{wanted}`"));
        }
        match (delimiter, due.set_by) {
            (Some((span, name)), Some(_)) => error = error.secondary(span, format!("up to this `{name}`")),
            (Some((span, name)), None) => error = error.secondary(span, format!("this `{name}` needs `{wanted}`")),
            (None, Some(_)) => {}
            (None, None) => error = error.note(format!("the answer type here is `{wanted}`")),
        }
        if delimiter.is_some_and(|(_, name)| name == "control") {
            error = error.note("`shift` may change the answer type, but `control` may not");
        }
        self.explain(error, mismatch)
    }
}

pub fn impure(span: Span) -> Diagnostic {
    let error = Diagnostic::error(span, "a control operator is used where the answer type cannot be known");
    error.label("this depends on the answer type").note(PURE_NOTE).hint(PURE_HINT)
}
