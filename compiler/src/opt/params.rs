//! Drops the parameters of known functions that are never needed, or that always get the same value.
//!
//! ```text
//! fun loop(i, unused, k) { .. loop(i + 1, unused, k) .. k(i) }  loop(0, x, j)
//!   ==>   cont loop(i) { .. loop(i + 1) .. j(i) }  loop(0)
//! ```
//!
//! When that value is the continuation, this is contification: the function becomes part of its caller. Cycles of
//! parameters are resolved as Braun and others resolve φ-functions (2013).

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::edit::{is_function, retype, top_level};
use super::effects::{Effect, effect};
use super::places::note_contification;
use super::scopes::Scopes;
use crate::cps::{
    Atom, End, FunctionKind, Program, Substitution, census, each_function_mut, each_term_mut, map_operands,
    substituted, variables,
};
use crate::ir::Var;
use crate::ir::graph::components;

/// The parameters of all known functions.
#[derive(Default)]
struct Params {
    list: Vec<Param>,
    /// Where each function's parameters start in `list`.
    first: FxHashMap<Var, usize>,
    index: SecondaryMap<Var, Option<usize>>,
}

struct Param {
    var: Var,
    function: Var,
    arguments: Vec<Atom>,
}

pub fn drop_params(program: &mut Program) {
    let (params, mut needed, operands) = survey(program);
    let constants = constants(&params, &Scopes::new(program));
    let mut waiting: Vec<Var> = needed.iter().collect();
    while let Some(var) = waiting.pop() {
        let sources = match (constants.get(&var), params.index[var]) {
            (Some(value), _) => std::slice::from_ref(value),
            (None, Some(index)) => &params.list[index].arguments[..],
            (None, None) => operands[var],
        };
        waiting.extend(variables(sources).filter(|&source| needed.insert(source)));
    }
    let kept = |var: Var| needed.contains(var) && !constants.contains_key(&var);
    // For each function, a call that gives it a continuation other than its own.
    let mut entries = FxHashMap::default();
    each_term_mut(&mut program.functions, &mut |term| {
        term.bindings.retain(|binding| binding.lets().iter().all(|value| needed.contains(value.var)));
        if let End::Call(callee, args, place) = &mut term.end
            && let Some(&first) = params.first.get(callee)
        {
            if let (Some(place), Some(&last)) = (*place, args.last())
                && last != params.list[first + args.len() - 1].var.into()
            {
                entries.entry(*callee).or_insert(place);
            }
            let mut params = params.list[first..].iter();
            args.retain(|_| params.next().is_some_and(|param| kept(param.var)));
        }
        if !constants.is_empty() {
            map_operands(term, &mut |var| substituted(&constants, var));
        }
    });
    let tables = &mut program.tables;
    let top_level = top_level(&program.functions);
    let mut contified = FxHashMap::default();
    each_function_mut(&mut program.functions, &mut |function| {
        if params.first.contains_key(&function.name) && !function.params.iter().all(|&param| kept(param)) {
            let returns_to_one_place = |&last: &Var| constants.contains_key(&last) && is_function(tables, last);
            if function.params.last().is_some_and(returns_to_one_place) && !top_level.contains(function.name) {
                if function.kind == FunctionKind::Function {
                    contified.extend(entries.remove_entry(&function.name));
                }
                function.kind = FunctionKind::Continuation;
            }
            function.params.retain(|&param| kept(param));
            retype(tables, function);
        }
    });
    note_contification(&mut program.functions, &contified, tables);
}

/// Also gives the variables that are needed in their own right, and the operands of each operation.
fn survey(program: &Program) -> (Params, EntitySet<Var>, SecondaryMap<Var, &[Atom]>) {
    let census = census(program);
    let mut params = Params::default();
    program.each_function(&mut |function| {
        if !census[function.name].escapes() {
            params.first.insert(function.name, params.list.len());
            for &var in &function.params {
                params.index[var] = Some(params.list.len());
                params.list.push(Param { var, function: function.name, arguments: Vec::new() });
            }
        }
    });
    let (mut used, mut operands) = (EntitySet::new(), SecondaryMap::new());
    program.each_term(&mut |term| {
        let mut note = |var: Var| {
            used.insert(var);
        };
        for binding in term.lets() {
            operands[binding.var] = &binding.args[..];
            if effect(binding, &program.tables) == Effect::Writes {
                note(binding.var);
            }
        }
        match &term.end {
            End::Call(callee, args, _) if let Some(&first) = params.first.get(callee) => {
                params.list[first..].iter_mut().zip(args).for_each(|(param, &arg)| param.arguments.push(arg));
            }
            end => end.each_operand(&mut note),
        }
    });
    (params, used, operands)
}

/// The parameters that always get one value which their function can name itself.
fn constants(params: &Params, scopes: &Scopes) -> Substitution {
    let sources = |param: &Param| variables(&param.arguments).filter_map(|var| params.index[var]).collect();
    let graph: Vec<Vec<usize>> = params.list.iter().map(sources).collect();
    let mut constants = Substitution::default();
    for mut cycle in components(&graph) {
        cycle.sort_unstable();
        if !resolve(&cycle, params, scopes, &mut constants) && cycle.len() > 1 {
            for &member in &cycle {
                resolve(&[member], params, scopes, &mut constants);
            }
        }
    }
    // Within a cycle, a parameter may have been resolved to one that was resolved later.
    let last = |mut value: Atom| {
        while let Some(&next) = value.var().and_then(|var| constants.get(&var)) {
            value = next;
        }
        value
    };
    constants.iter().map(|(&var, &value)| (var, last(value))).collect()
}

/// Resolves `members` if they get only one value from outside themselves.
fn resolve(members: &[usize], params: &Params, scopes: &Scopes, constants: &mut Substitution) -> bool {
    let is_member =
        |atom: &Atom| atom.var().and_then(|var| params.index[var]).is_some_and(|i| members.binary_search(&i).is_ok());
    let arguments = members.iter().flat_map(|&member| &params.list[member].arguments);
    let mut outside =
        arguments.map(|&arg| arg.var().map_or(arg, |var| substituted(constants, var))).filter(|arg| !is_member(arg));
    let Some(value) = outside.next() else { return false };
    let visible = |var: Var| members.iter().all(|&member| scopes.sees(params.list[member].function, var));
    let resolved = outside.all(|other| other == value) && value.var().is_none_or(visible);
    if resolved {
        constants.extend(members.iter().map(|&member| (params.list[member].var, value)));
    }
    resolved
}
