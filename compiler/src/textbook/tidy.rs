//! Reduces the administrative redexes that one pass cannot foresee: those of a continuation that had to be named, and
//! then turned out to have one call.
//!
//! ```text
//! cont j(v) = M in … j(a) …   ==>   … M[a/v] …
//! ```
//!
//! A continuation that binds one of the user's variables is the user's `let`, and stays.

use rustc_hash::FxHashMap;

use crate::cps::{
    Binding, End, Function, FunctionKind, Program, Substitution, census, each_term_mut, map_atoms, map_operands,
    substituted,
};
use crate::ir::{Origin, Var};

pub fn reduce_single_calls(program: &mut Program) {
    let (census, tables) = (census(program), &program.tables);
    let is_administrative = |function: &Function| {
        let uses = census[function.name];
        function.kind == FunctionKind::Continuation
            && (uses.all, uses.calls) == (1, 1)
            && tables.vars[function.name].origin == Origin::User
            && !function.params.iter().any(|&param| tables.vars[param].is_from_source)
    };
    let mut waiting: FxHashMap<Var, Function> = FxHashMap::default();
    let mut values = Substitution::default();
    each_term_mut(&mut program.functions, &mut |term| {
        let mut rest = term.take();
        loop {
            for binding in rest.bindings {
                match binding {
                    Binding::Functions(group) if group.len() == 1 && is_administrative(&group[0]) => {
                        waiting.extend(group.into_iter().map(|function| (function.name, function)));
                    }
                    other => term.bindings.push(other),
                }
            }
            let End::Call(callee, args, _) = &mut rest.end else { break };
            let Some(function) = waiting.remove(callee) else { break };
            map_atoms(args, &mut |var| substituted(&values, var));
            values.extend(function.params.into_iter().zip(args.iter().copied()));
            rest = function.body;
        }
        term.end = rest.end;
        map_operands(term, &mut |var| substituted(&values, var));
    });
}
