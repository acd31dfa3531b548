//! The rules for control operators and effect handlers.

use rustc_hash::FxHashSet;

use super::{Checked, Checker, Region};
use crate::core::{Control, Handler};
use crate::ir::{Ty, Type};

impl<'a> Checker<'a> {
    pub(super) fn control(&mut self, operator: Control, operands: &[Ty], ty: Ty) -> Checked {
        let prompt = |found: Ty| self.agree("a prompt", found, Ty::INT);
        match (operator, operands) {
            (Control::Callcc, &[receiver]) => {
                let (continuation, result) = self.unary(receiver, "the operand of `callcc`")?;
                self.agree("the continuation's parameter", self.unary(continuation, "a continuation")?.0, ty)?;
                self.agree("the body of `callcc`", result, ty)
            }
            (Control::Reset, &[tag, body]) => prompt(tag).and_then(|()| self.thunk(body).map(drop)),
            (Control::Capture { .. }, &[tag, receiver]) => {
                prompt(tag)?;
                let (continuation, _) = self.unary(receiver, "the operand of a capture")?;
                self.agree("the continuation's parameter", self.unary(continuation, "a continuation")?.0, ty)
            }
            (Control::Abort, &[tag, _]) => prompt(tag),
            (Control::CallWithPrompt, &[tag, body, handler]) => {
                prompt(tag)?;
                self.agree("the body of `call_with_prompt`", self.thunk(body)?, ty)?;
                let (continuation, rest) = self.unary(handler, "a prompt's handler")?;
                self.agree("the continuation's result", self.unary(continuation, "a continuation")?.1, ty)?;
                self.agree("the handler's result", self.unary(rest, "a prompt's handler")?.1, ty)
            }
            (Control::AbortToPrompt { answer }, &[tag, _]) => prompt(tag).and_then(|()| self.well_formed(answer)),
            (Control::Perform { unhandled }, &[operation]) => {
                self.operation(operation)?;
                self.exception(unhandled, &[operation])
            }
            (Control::Continue, &[resumption, value]) => {
                let takes = self.resumption(resumption, ty)?;
                self.agree("the value of `continue`", value, takes)
            }
            (Control::Discontinue, &[resumption, exception]) => {
                self.resumption(resumption, ty)?;
                self.agree("the exception of `discontinue`", exception, self.program.exceptions.ty)
            }
            _ => self.fail(format!("{operator:?} does not take {} operands", operands.len())),
        }
    }

    pub(super) fn handler(&mut self, handler: &'a Handler, ty: Ty) -> Checked {
        let value = self.operand(&handler.body)?;
        let region = self.new_region();
        self.clause(&handler.on_return, value, ty, region)?;
        if let Some(on_raise) = &handler.on_raise {
            self.clause(on_raise, self.program.exceptions.ty, ty, region)?;
        }
        let mut handled = FxHashSet::default();
        for case in &handler.cases {
            let operation = self.tables.ty(case.operation);
            self.operation(operation)?;
            if !handled.insert(operation) {
                return self.fail(format!("a handler has two cases for `{}`", self.tables.show(operation)));
            }
            self.resumption(self.tables.ty(case.resumption), if handler.shallow { value } else { ty })?;
            let region = Region { is_effect_case: true, ..self.new_region() };
            self.branch("an effect case", &[case.operation, case.resumption], &case.body, ty, region)?;
        }
        Ok(())
    }

    /// The result of a function of `unit`.
    fn thunk(&self, ty: Ty) -> Checked<Ty> {
        let (param, result) = self.unary(ty, "a delimited body")?;
        self.agree("a delimited body's parameter", param, Ty::UNIT)?;
        Ok(result)
    }

    fn operation(&self, ty: Ty) -> Checked {
        match self.tables.types[ty] {
            Type::Data(_) => Ok(()),
            _ => self.unexpected("an operation", ty, "a data type"),
        }
    }

    /// What a resumption takes, given what it must give.
    fn resumption(&self, ty: Ty, expected: Ty) -> Checked<Ty> {
        let Type::Resumption(takes, gives) = self.tables.types[ty] else {
            return self.unexpected("what is resumed", ty, "a continuation");
        };
        self.agree("a resumption's result", gives, expected)?;
        Ok(takes)
    }
}
