//! Cuts very long functions into continuations, because register allocation is slow on huge pieces of code and the
//! back end never divides a code block.
//!
//! ```text
//! let a = .. ; let b = .. ; M   ==>   let a = .. ; cont rest() { let b = .. ; M } rest()
//! ```

use crate::cps::{Binding, End, Function, FunctionKind, Program, Term, each_function_mut};
use crate::ir::{Origin, Prim, Tables, Type};

/// The size, without nested functions, above which a function is cut at a branch. Straight-line code is cut at twice this.
const LONGEST: usize = 400;
/// A smaller branch is not worth a function of its own.
const SHORTEST: usize = 8;

pub fn split_long_functions(program: &mut Program) {
    let tables = &mut program.tables;
    each_function_mut(&mut program.functions, &mut |function| {
        shorten(&mut function.body, tables);
    });
}

/// Cuts off the largest branches, and then runs of bindings from the end. Returns the size that is left of `term`.
fn shorten(term: &mut Term, tables: &mut Tables) -> usize {
    let mut branches: Vec<(usize, &mut Term)> =
        term.end.branches_mut().into_iter().map(|branch| (shorten(branch, tables), branch)).collect();
    let mut size = 1 + branches.iter().map(|(size, _)| size).sum::<usize>();
    if size > LONGEST {
        branches.sort_by_key(|(size, _)| std::cmp::Reverse(*size));
        for (branch_size, branch) in branches {
            if size <= LONGEST || branch_size < SHORTEST {
                break;
            }
            *branch = outline(branch.take(), tables);
            size -= branch_size - 1;
        }
    }
    for position in (0..term.bindings.len()).rev() {
        size += weight(&term.bindings[position]);
        if size > 2 * LONGEST && position > 0 {
            let end = std::mem::replace(&mut term.end, Term::placeholder().end);
            let call = outline(Term { bindings: term.bindings.split_off(position), end }, tables);
            term.bindings.extend(call.bindings);
            term.end = call.end;
            size = 1;
        }
    }
    size
}

fn weight(binding: &Binding) -> usize {
    match binding {
        Binding::Let(binding) => usize::from(!matches!(binding.prim, Prim::Construct(_) if binding.args.is_empty())),
        Binding::Functions(_) | Binding::Knot(_) | Binding::Unpack { .. } => 1,
    }
}

/// `body` becomes `cont rest() = body in rest()`.
fn outline(body: Term, tables: &mut Tables) -> Term {
    let ty = tables.types.intern(Type::Not(Vec::new()));
    let name = tables.new_var("rest", ty, Origin::Library);
    let function = Function { name, kind: FunctionKind::Continuation, params: Vec::new(), body };
    Term { bindings: vec![Binding::Functions(vec![function])], end: End::Call(name, Vec::new(), None) }
}
