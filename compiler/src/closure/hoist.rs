//! Hoisting: closed functions need no enclosing scope, so they all move to the top level.
//!
//! ```text
//! fun f(k) { cont j(env, v) { M } N }   ==>   fun f(k) { N }
//!                                             cont j(env, v) { M }
//! ```

use crate::cps::{Binding, Function, Program, Stage, Term};

/// Assumes a closure-converted program. Each function is followed by those that were nested in it.
pub fn hoist(mut program: Program) -> Program {
    let mut hoisted = Vec::new();
    let mut waiting: Vec<Function> = std::mem::take(&mut program.functions);
    waiting.reverse();
    while let Some(mut function) = waiting.pop() {
        let first = waiting.len();
        extract(&mut function.body, &mut waiting);
        waiting[first..].reverse();
        hoisted.push(function);
    }
    Program { stage: Stage::Hoist, functions: hoisted, ..program }
}

fn extract(term: &mut Term, nested: &mut Vec<Function>) {
    term.bindings.retain_mut(|binding| match binding {
        Binding::Functions(functions) => {
            nested.append(functions);
            false
        }
        Binding::Let(_) | Binding::Knot(_) | Binding::Unpack { .. } => true,
    });
    term.end.branches_mut().into_iter().for_each(|branch| extract(branch, nested));
}
