//! Applying closures and continuations.

use super::machine::{Machine, Next, STUCK};
use super::state::*;

impl<'p> Machine<'p> {
    /// Whether a function is the library's. Such a one takes values, as a continuation does.
    pub fn is_library_closure(&self, closure: &Closure) -> bool {
        self.is_library(closure.lambda.params[0])
    }

    /// Prepares the first call of an application, whose `parts` are a function and its arguments.
    pub fn apply(&mut self, mut parts: Vec<Argument<'p>>, mut scope: Scope<'p>) -> Next<'p> {
        let Argument::Value(Value::Function(function)) = parts[0].clone() else { return Err(STUCK) };
        let (awaited, is_strict) = match &function {
            Function::Closure(closure) => (closure.awaited(), self.is_library_closure(closure)),
            Function::Continuation(_) => (1, true),
            Function::Free(_) => (1, false),
        };
        let taken = parts.len().min(1 + awaited);
        let delayed = parts[..taken].iter().enumerate().find_map(|(index, part)| match part {
            Argument::Delayed(expr, scope) if is_strict => Some((index, State::Evaluate(expr, scope.clone()))),
            _ => None,
        });
        if let Some((index, state)) = delayed {
            let after = parts.split_off(index + 1);
            parts.pop();
            self.push(FrameKind::Call { before: parts, after }, scope);
            return Ok(state);
        }
        let (from_library, after) = (scope.in_library, parts.split_off(taken));
        let arguments = parts.split_off(1);
        if let Function::Closure(closure) = &function {
            if arguments.len() < awaited {
                let given = [&closure.given[..], &arguments].concat();
                return Ok(State::Return(Closure { given, ..Closure::clone(closure) }.into_value()));
            }
            // All of `printf "%d" 1` is one reduction.
            scope.in_library |= is_strict;
        }
        if !after.is_empty() {
            self.push(FrameKind::Call { before: Vec::new(), after }, scope);
        }
        Ok(State::Call { function, arguments, from_library })
    }

    pub fn apply_to_values(&mut self, function: Value<'p>, values: Vec<Value<'p>>, scope: Scope<'p>) -> Next<'p> {
        self.apply([function].into_iter().chain(values).map(Argument::Value).collect(), scope)
    }

    pub fn call(&mut self, function: Function<'p>, mut arguments: Vec<Argument<'p>>) -> Next<'p> {
        match (function, arguments.pop()) {
            (Function::Closure(closure), Some(last)) => {
                if self.is_check(&closure) && is_free(&last) {
                    return Err(STUCK);
                }
                Ok(self.enter(&closure, closure.given.iter().cloned().chain(arguments).chain([last])))
            }
            (Function::Continuation(continuation), Some(Argument::Value(value))) => {
                self.reinstate(&continuation);
                Ok(State::Return(value))
            }
            _ => Err(STUCK),
        }
    }

    pub fn enter(&self, closure: &Closure<'p>, mut arguments: impl Iterator<Item = Argument<'p>>) -> State<'p> {
        let (mut scope, mut body) = (closure.scope.clone(), &closure.lambda.body);
        for lambda in closure.lambdas() {
            scope.in_library = self.is_library(lambda.params[0]);
            for (&param, argument) in lambda.params.iter().zip(&mut arguments) {
                scope = scope.with(Entry::Var(param, argument));
            }
            body = &lambda.body;
        }
        State::Evaluate(body, scope)
    }

    pub fn reinstate(&mut self, continuation: &Continuation<'p>) {
        if continuation.escapes {
            self.stack.clear();
        }
        self.stack.extend_from_slice(&continuation.frames);
    }
}

fn is_free(argument: &Argument) -> bool {
    matches!(argument, Argument::Value(Value::Function(Function::Free(_))))
}
