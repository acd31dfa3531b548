//! Keeps source places true where a function's body becomes part of its caller: the place of each call and primitive
//! in it then also names the call that the body stands for.

use rustc_hash::FxHashMap;

use crate::cps::{Binding, End, Function, FunctionKind, Term};
use crate::ir::{Place, Tables, Var};

/// After inlining: `body` has replaced `call`. The source functions that it defines are not part of that call.
pub fn note_inlining(body: &mut Term, call: Place, tables: &mut Tables) {
    relocate_step(body, call, tables);
    for function in local_functions(body).filter(|function| function.kind == FunctionKind::Continuation) {
        relocate(function.name, call, tables);
        note_inlining(&mut function.body, call, tables);
    }
    for branch in body.end.branches_mut() {
        note_inlining(branch, call, tables);
    }
}

/// After contification: each function of `entries` has become a loop of its caller, which enters it at that place.
pub fn note_contification(functions: &mut [Function], entries: &FxHashMap<Var, Place>, tables: &mut Tables) {
    if !entries.is_empty() {
        functions.iter_mut().for_each(|function| contified(&mut function.body, None, entries, tables));
    }
}

/// `call` is the entry of the innermost such loop around `term`.
fn contified(term: &mut Term, call: Option<Place>, entries: &FxHashMap<Var, Place>, tables: &mut Tables) {
    if let Some(call) = call {
        relocate_step(term, call, tables);
    }
    for function in local_functions(term) {
        let call = call.filter(|_| function.kind == FunctionKind::Continuation);
        if let Some(call) = call {
            relocate(function.name, call, tables);
        }
        let inner = match (entries.get(&function.name), call) {
            (Some(&entry), Some(call)) => Some(tables.places.inlined(Some(entry), call)),
            (Some(&entry), None) => Some(entry),
            (None, _) => call,
        };
        contified(&mut function.body, inner, entries, tables);
    }
    for branch in term.end.branches_mut() {
        contified(branch, call, entries, tables);
    }
}

fn local_functions(term: &mut Term) -> impl Iterator<Item = &mut Function> {
    term.bindings.iter_mut().flat_map(|binding| match binding {
        Binding::Functions(group) => group.as_mut_slice(),
        Binding::Let(_) | Binding::Knot(_) | Binding::Unpack { .. } => &mut [],
    })
}

/// The term's own primitives, and its call.
fn relocate_step(term: &mut Term, call: Place, tables: &mut Tables) {
    term.lets().for_each(|item| relocate(item.var, call, tables));
    if let End::Call(_, _, place) = &mut term.end {
        *place = Some(tables.places.inlined(*place, call));
    }
}

fn relocate(var: Var, call: Place, tables: &mut Tables) {
    tables.vars[var].place = Some(tables.places.inlined(tables.vars[var].place, call));
}
