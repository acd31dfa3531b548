//! The edits that several passes make.

use cranelift_entity::EntitySet;

use crate::cps::{Atom, Binding, End, Function, FunctionKind, Substitution, Term, map_operands, substituted};
use crate::ir::{Tables, Ty, Type, Var};

pub fn substitute(term: &mut Term, substitution: &Substitution) {
    term.each_term_mut(&mut |term| map_operands(term, &mut |var| substituted(substitution, var)));
}

pub fn fresh(tables: &mut Tables, model: Var) -> Var {
    tables.vars.push(tables.vars[model])
}

pub fn atoms(vars: &[Var]) -> Vec<Atom> {
    vars.iter().map(|&var| var.into()).collect()
}

pub fn function_type(tables: &mut Tables, params: &[Var]) -> Ty {
    tables.types.intern(Type::Not(params.iter().map(|&param| tables.ty(param)).collect()))
}

/// Gives a function the type that its parameters imply.
pub fn retype(tables: &mut Tables, function: &Function) {
    tables.vars[function.name].ty = function_type(tables, &function.params);
}

pub fn new_function(tables: &mut Tables, model: Var, kind: FunctionKind, params: Vec<Var>, body: Term) -> Function {
    let ty = function_type(tables, &params);
    Function { name: tables.var_like(model, ty), kind, params, body }
}

pub fn is_function(tables: &Tables, var: Var) -> bool {
    matches!(tables.types[tables.ty(var)], Type::Not(_))
}

/// A copy of a function's parameters and body with new binders, and what each old binder has become.
pub fn copy(tables: &mut Tables, params: &[Var], body: &Term) -> (Vec<Var>, Term, Substitution) {
    let (mut params, mut body) = (params.to_vec(), body.clone());
    let mut renamed = Substitution::default();
    let mut rename = |binder: &mut Var, renamed: &mut Substitution| {
        let new = fresh(tables, *binder);
        renamed.insert(std::mem::replace(binder, new), new.into());
    };
    params.iter_mut().for_each(|param| rename(param, &mut renamed));
    body.each_term_mut(&mut |term| {
        for binding in &mut term.bindings {
            match binding {
                Binding::Let(binding) => rename(&mut binding.var, &mut renamed),
                Binding::Functions(group) => {
                    for function in group {
                        rename(&mut function.name, &mut renamed);
                        function.params.iter_mut().for_each(|param| rename(param, &mut renamed));
                    }
                }
                Binding::Knot(_) | Binding::Unpack { .. } => unreachable!("closures before closure conversion"),
            }
        }
        if let End::Case { arms, .. } = &mut term.end {
            arms.iter_mut().flat_map(|arm| &mut arm.fields).for_each(|field| rename(field, &mut renamed));
        }
        map_operands(term, &mut |var| substituted(&renamed, var));
    });
    (params, body, renamed)
}

/// The size of a term, unless it is above `limit`. Costs no more than `limit` steps.
pub fn size_within(term: &Term, limit: usize) -> Option<usize> {
    let mut left = limit.checked_sub(term.bindings.len() + 1)?;
    let bodies = term.bindings.iter().flat_map(Binding::functions).map(|function| &function.body);
    for inner in bodies.chain(term.end.branches()) {
        left -= size_within(inner, left)?;
    }
    Some(limit - left)
}

pub fn top_level(functions: &[Function]) -> EntitySet<Var> {
    let mut names = EntitySet::new();
    names.extend(functions.iter().map(|function| function.name));
    names
}
