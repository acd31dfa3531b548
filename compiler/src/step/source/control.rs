//! The control operators and effect handlers, as cuts and splices of the stack.

use std::rc::Rc;

use super::machine::{Machine, Next, STUCK, ordinal};
use super::state::*;
use crate::core::{Control, UNNAMED_PROMPT};

fn continuation(frames: Vec<Frame<'_>>, escapes: bool) -> Value<'_> {
    Value::Function(Function::Continuation(Rc::new(Continuation { frames, escapes })))
}

impl<'p> Machine<'p> {
    pub fn control(&mut self, operator: Control, operands: Vec<Value<'p>>, scope: Scope<'p>) -> Next<'p> {
        let (first, last) = (operands[0].clone(), operands[operands.len() - 1].clone());
        let missing = self.program.exceptions.missing_prompt;
        match operator {
            Control::Callcc => self.apply_to_values(first, vec![continuation(self.stack.clone(), true)], scope),
            Control::Reset => self.delimit(FrameKind::Prompt(ordinal(&first)?), last, scope),
            Control::CallWithPrompt => {
                self.delimit(FrameKind::Tagged(ordinal(&first)?, last), operands[1].clone(), scope)
            }
            Control::Abort => {
                let Some((outside, _)) = self.find_prompt(ordinal(&first)?) else {
                    return Ok(self.raise(missing, Vec::new()));
                };
                self.stack.truncate(outside);
                Ok(State::Return(last))
            }
            Control::Capture { body_delimited, resumption_delimited } => {
                let prompt = ordinal(&first)?;
                let Some((outside, inside)) = self.find_prompt(prompt) else {
                    return Ok(self.raise(missing, Vec::new()));
                };
                let mut frames = self.stack.split_off(inside);
                self.stack.truncate(if body_delimited { inside } else { outside });
                if resumption_delimited {
                    frames.insert(0, Frame { kind: FrameKind::Prompt(prompt), scope: Scope::top(scope.in_library) });
                }
                self.apply_to_values(last, vec![continuation(frames, false)], scope)
            }
            Control::AbortToPrompt { .. } => {
                let prompt = ordinal(&first)?;
                let found = self.stack.iter().enumerate().rev().find_map(|(index, frame)| match &frame.kind {
                    FrameKind::Tagged(known, handler) if *known == prompt => Some((index, handler.clone())),
                    _ => None,
                });
                let Some((index, handler)) = found else { return Ok(self.raise(missing, Vec::new())) };
                let frames = self.stack.split_off(index + 1);
                self.stack.pop();
                self.apply_to_values(handler, vec![continuation(frames, false), last], scope)
            }
            Control::Perform { unhandled } if first.ordinal().is_some() => {
                Ok(self.perform(first, unhandled, self.stack.len()))
            }
            Control::Perform { .. } => Err(STUCK),
            Control::Continue | Control::Discontinue => {
                let Value::Function(Function::Continuation(resumption)) = first else { return Err(STUCK) };
                self.reinstate(&resumption);
                Ok(if operator == Control::Continue { State::Return(last) } else { State::Raise(last) })
            }
        }
    }

    fn delimit(&mut self, delimiter: FrameKind<'p>, body: Value<'p>, scope: Scope<'p>) -> Next<'p> {
        self.push(delimiter, Scope::top(scope.in_library));
        match &body {
            // `reset (fun () -> e)` is a context for `e`, so getting to `e` takes no reduction.
            Value::Function(Function::Closure(closure)) if closure.name.is_none() => {
                Ok(self.enter(closure, [Argument::Value(Value::Unit)].into_iter()))
            }
            _ => self.apply_to_values(body, vec![Value::Unit], scope),
        }
    }

    /// The stack's heights just outside the nearest such delimiter, and just inside it.
    fn find_prompt(&self, prompt: i64) -> Option<(usize, usize)> {
        match self.stack.iter().rposition(|frame| matches!(frame.kind, FrameKind::Prompt(known) if known == prompt)) {
            Some(index) => Some((index, index + 1)),
            // The delimiter around the whole program needs no frame.
            None => (prompt == UNNAMED_PROMPT).then_some((0, 0)),
        }
    }

    /// Gives an operation to the nearest handler below `height` that has a case for its type.
    fn perform(&mut self, operation: Value<'p>, unhandled: u32, height: usize) -> State<'p> {
        let Value::Block(block) = &operation else { unreachable!("an operation is of a data type") };
        let found = self.stack[..height].iter().enumerate().rev().find_map(|(index, frame)| {
            let FrameKind::Handle(handler) = frame.kind else { return None };
            let case = handler.cases.iter().find(|case| self.program.tables.ty(case.operation) == block.ty)?;
            Some((index, case, handler.shallow))
        });
        let Some((index, case, shallow)) = found else { return self.raise(unhandled, vec![operation]) };
        let frames = self.stack.split_off(index);
        let resumption = continuation(frames[usize::from(shallow)..].into(), false);
        let scope = frames[0].scope.clone().with(Entry::Operation(operation.clone(), unhandled, frames));
        State::Evaluate(&case.body, scope.with_value(case.operation, operation).with_value(case.resumption, resumption))
    }

    /// Puts back what the present effect case captured, and looks further out.
    pub fn forward(&mut self, scope: &Scope<'p>) -> State<'p> {
        let height = self.stack.len();
        for env in scope.entries() {
            if let Entry::Operation(operation, unhandled, frames) = &env.entry {
                self.stack.extend_from_slice(frames);
                return self.perform(operation.clone(), *unhandled, height);
            }
        }
        unreachable!("`Forward` stands in an effect case")
    }
}
