//! The control operators, all on one mechanism (after Dybvig, Peyton Jones and Sabry, "A Monadic Framework for
//! Delimited Continuations", 2007), written as ordinary typed code.
//!
//! The continuation that a function is passed reaches only as far as the nearest delimiter. The slot `segments` lists
//! the delimiters, innermost first, each with the continuation and the exception handler outside it:
//!
//! ```text
//! segments = Top | Segment(mark, answer, ¬exn, segments)
//! answer   = Answer(¬R) | …                                 one for each type R that a delimiter gives
//! mark     = Plain | Prompt(int) | Handler(case, …)         one case for each type of operation
//!          | Tagged(int, handler) | …                       one for each type of prompt tag
//! ```
//!
//! A delimited body runs with the closed continuation `underflow` and the closed handler `underflow_raise`, which pop
//! a segment. So no frame points beyond its delimiter, and a capture touches only the segments that it crosses.
//! The body of a deep handler may run with that handler's own cases instead, which pop first. A `Plain` segment only
//! marks where to return: no operator searches for it.

mod cases;
mod handlers;
mod layout;
mod named;
mod prompts;
mod segments;

pub use handlers::Intercepted;
pub use layout::Layout;

use super::Converter;
use super::draft::{call, variable};
use crate::core::{Control, Expr};
use crate::cps::End;
use crate::ir::Var;

impl Converter<'_> {
    pub(super) fn control(&mut self, whole: &Expr, control: Control, operands: &[Expr], k: Var) -> End {
        let (result, order) = (whole.ty, whole.order);
        if control != Control::Callcc {
            self.need_handler_in_slot();
        }
        match control {
            Control::Callcc => self.callcc(&operands[0], k),
            Control::Reset => self.reset(operands, order, k),
            Control::Capture { body_delimited, resumption_delimited } => {
                self.capture(operands, order, body_delimited, resumption_delimited, k)
            }
            Control::Abort => {
                let values = self.values(operands, order);
                self.abort(values[0], values[1])
            }
            Control::CallWithPrompt => self.call_with_prompt(operands, order, k),
            Control::AbortToPrompt { answer } => {
                let values = self.values(operands, order);
                self.named_step("abort_to_prompt", [values[0], values[1], k.into()], |this, [prompt, value, k]| {
                    this.abort_to_prompt(prompt, value, [result, operands[1].ty, answer], variable(k))
                })
            }
            Control::Perform { .. } => {
                let operation = self.value(&operands[0]);
                self.named_step("perform", [operation, k.into()], |this, [operation, k]| {
                    this.perform(variable(operation), variable(k))
                })
            }
            Control::Continue | Control::Discontinue => {
                let (values, raising) = (self.values(operands, order), control == Control::Discontinue);
                let name = if raising { "discontinue" } else { "continue" };
                self.named_step(name, [values[0], values[1], k.into()], |this, [record, value, k]| {
                    this.continue_with(variable(record), value, raising, variable(k))
                })
            }
        }
    }

    /// `callcc f k = f (λv. λ_. k v) k`, and a throw also puts back whichever slots may have changed.
    fn callcc(&mut self, receiver: &Expr, k: Var) -> End {
        let callee = self.callee(receiver);
        let segments = self.survey.has_segments.then(|| self.current_segments());
        let handler = (self.survey.has_segments || self.effects.controls_inside_try).then(|| self.current_handler());
        let signature = self.signature(self.signature(receiver.ty).0);
        let throw = self.strict_function(callee.param(), signature.into(), |this, value, _| {
            if let Some(segments) = segments {
                this.set_segments(segments);
            }
            if let Some(handler) = handler {
                this.set_handler(handler);
            }
            call(k, [value])
        });
        self.enter(callee, throw.into(), k)
    }
}
