//! Exceptions. The slot `handler` holds the continuation that a `raise` calls.
//!
//! A `try` saves the slot, sets it, and restores it on both ways out. A `raise` in the same function jumps to the
//! handler directly, so a body that calls nothing that may raise leaves the slot alone. A program with no `try` and
//! no delimiter has no slot.

use super::draft::{call, jump};
use super::{Converter, Shared};
use crate::core::{Clause, Expr};
use crate::cps::{Atom, End, FunctionKind, Term};
use crate::ir::{Comparison, Const, Global, GlobalInfo, Origin, Prim, Ty, Var};

/// The status of a program that ends with an uncaught exception.
pub const FAILURE_STATUS: i64 = 2;

/// An exception that translated code raises of its own accord.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Failure {
    Division,
    Index,
    MissingPrompt,
    AnswerType,
}

impl Converter<'_> {
    pub(super) fn has_handler_slot(&self) -> bool {
        self.survey.has_try || self.survey.has_segments
    }

    pub(super) fn handler_type(&mut self) -> Ty {
        self.not(&[self.source.exceptions.ty])
    }

    fn handler_slot(&mut self) -> Global {
        let (name, ty) = (self.tables.symbols.intern("handler"), self.handler_type());
        *self.handler_slot.get_or_insert_with(|| self.tables.globals.push(GlobalInfo { name, ty, mutable: true }))
    }

    pub(super) fn current_handler(&mut self) -> Var {
        if !self.has_handler_slot() {
            return self.uncaught();
        }
        let (slot, ty) = (self.handler_slot(), self.handler_type());
        self.compute("handler", ty, Prim::GetGlobal(slot), &[])
    }

    pub(super) fn set_handler(&mut self, handler: Var) {
        let slot = self.handler_slot();
        self.compute("_", Ty::UNIT, Prim::SetGlobal(slot), &[handler.into()]);
    }

    /// The outermost handler, which is defined last, as it uses the library.
    pub(super) fn uncaught(&mut self) -> Var {
        let ty = self.handler_type();
        *self.uncaught.get_or_insert_with(|| self.tables.new_var("uncaught", ty, Origin::Library))
    }

    /// Notes that the code being written may raise or capture in a way that only the slot can follow.
    pub(super) fn need_handler_in_slot(&mut self) {
        if let Some(catcher) = self.scope.catcher {
            self.installed.insert(catcher);
        }
    }

    pub(super) fn raise(&mut self, exception: Atom) -> End {
        let handler = self.scope.catcher.unwrap_or_else(|| self.current_handler());
        jump(handler, vec![exception])
    }

    pub(super) fn try_with(&mut self, body: &Expr, on_return: Option<&Clause>, on_raise: &Clause, k: Var) -> End {
        let on_return = match on_return {
            Some(clause) => self.clause(clause, k),
            None => self.identity_clause(k),
        };
        let on_raise = self.clause(on_raise, k);
        self.catching(|this, k| this.tail(body, k), on_return, on_raise)
    }

    fn clause(&mut self, clause: &Clause, k: Var) -> (Var, Term) {
        (self.binder(clause.var), self.term(|this| this.tail(&clause.body, k)))
    }

    /// A parameter, and a term that passes it to `k`.
    pub(super) fn identity_clause(&mut self, k: Var) -> (Var, Term) {
        let value = self.fresh("v", self.param_types(self.tables.ty(k))[0]);
        (value, call(k, [value]).into())
    }

    /// Runs what `write` writes under a handler. Each clause is a parameter and a body, and runs outside the handler.
    pub(super) fn catching(
        &mut self,
        write: impl FnOnce(&mut Self, Var) -> End,
        on_return: (Var, Term),
        on_raise: (Var, Term),
    ) -> End {
        let ty = self.handler_type();
        let catcher = self.fresh("catch", ty);
        let k = self.fresh_continuation(self.tables.ty(on_return.0));
        let body = self.term(|this| {
            this.scope.catcher = Some(catcher);
            write(this, k)
        });
        let saved = self.installed.contains(catcher).then(|| self.current_handler());
        for (name, (param, clause)) in [(catcher, on_raise), (k, on_return)] {
            let clause = self.term(|this| {
                if let Some(saved) = saved {
                    this.set_handler(saved);
                }
                this.draft.splice(clause)
            });
            self.define(name, FunctionKind::Continuation, vec![param], clause);
        }
        if saved.is_some() {
            self.set_handler(catcher);
        }
        self.draft.splice(body)
    }

    /// Continues only if `operands` meet the precondition of a checked primitive.
    pub(super) fn check_precondition(&mut self, prim: Prim, operands: &[Atom]) {
        let (holds, failure) = if matches!(prim, Prim::Div | Prim::Rem) {
            let compare = Prim::Compare(Comparison::NotEqual);
            (self.compute("nonzero", Ty::BOOL, compare, &[operands[1], Atom::int(0)]), Failure::Division)
        } else {
            let length =
                if operands[0].ty(&self.tables) == Ty::STRING { Prim::StringLength } else { Prim::ArrayLength };
            let length = self.compute("length", Ty::INT, length, &operands[..1]);
            (self.compute("in_bounds", Ty::BOOL, Prim::Below, &[operands[1], length.into()]), Failure::Index)
        };
        let otherwise = self.term(|this| this.fail(failure));
        self.draft.guard(holds.into(), otherwise);
    }

    pub(super) fn fail(&mut self, failure: Failure) -> End {
        if self.scope.catcher.is_some() {
            return self.raise_failure(failure);
        }
        let name = match failure {
            Failure::Division => "division_by_zero",
            Failure::Index => "index_out_of_bounds",
            Failure::MissingPrompt => "missing_prompt",
            Failure::AnswerType => "answer_type_mismatch",
        };
        let heading = (name, FunctionKind::Function);
        call(self.shared(Shared::Raise(failure), heading, [], |this, _, []| this.raise_failure(failure)), [])
    }

    fn raise_failure(&mut self, failure: Failure) -> End {
        let exceptions = self.source.exceptions;
        let (constructor, message) = match failure {
            Failure::Division => (exceptions.division_by_zero, None),
            Failure::Index => (exceptions.invalid_argument, Some("index out of bounds")),
            Failure::MissingPrompt => (exceptions.missing_prompt, None),
            Failure::AnswerType => (exceptions.answer_type_mismatch, None),
        };
        let message = message.map(|text| Atom::Const(Const::String(self.tables.symbols.intern(text))));
        let exception = self.compute("exception", exceptions.ty, Prim::Construct(constructor), message.as_slice());
        self.raise(exception.into())
    }
}
