//! Passes the fields of a tuple or immutable record in place of the whole, as arguments and as results.
//!
//! ```text
//! fun f(p, k) { .. p.0 .. }  f((a, b), j)   ==>   fun f(x, y, k) { let p = (x, y) .. p.0 .. }  f(a, b, j)
//! ```
//!
//! `simplify` then finds both tuples unused. A known function changes by itself.
//! Functions that escape change together with all others of their type, and so does every call at that type: that is
//! how a function comes to return a pair in registers. A type that the program compares physically is left alone.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::edit::{atoms, retype};
use crate::cps::{Binding, End, Let, Program, census, each_function_mut, each_term_mut};
use crate::ir::{Prim, Tables, Ty, Type, TypeWalk, Types, Var};

const MOST_FIELDS: usize = 6;
/// A function with more parameters than this gains no more.
const MOST_PARAMS: usize = 10;

/// The functions that must agree on their parameters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Known(Var),
    Escaping(Ty),
}

type Position = (Class, usize);

#[derive(Default)]
struct Evidence {
    /// Some argument is built just for the call.
    fresh_argument: bool,
    other_argument: bool,
    /// Some function needs the value in one piece.
    used_whole: bool,
}

pub fn flatten(program: &mut Program) {
    let census = census(program);
    let mut known = EntitySet::new();
    program.each_function(&mut |function| {
        if !census[function.name].escapes() {
            known.insert(function.name);
        }
    });
    let class = |tables: &Tables, var: Var| {
        if known.contains(var) { Class::Known(var) } else { Class::Escaping(tables.ty(var)) }
    };
    let mut chosen: FxHashMap<Position, Evidence> = survey(program, &class);
    chosen.retain(|_, evidence| evidence.fresh_argument && !(evidence.other_argument && evidence.used_whole));
    if chosen.is_empty() {
        return;
    }
    let tables = &mut program.tables;
    each_term_mut(&mut program.functions, &mut |term| {
        let End::Call(callee, args, _) = &mut term.end else { return };
        let class = class(tables, *callee);
        for index in (0..args.len()).rev().filter(|&index| chosen.contains_key(&(class, index))) {
            let whole = args[index].var().expect("no constant has fields");
            let fields = field_variables(tables, whole);
            let reads =
                (0..).zip(&fields).map(|(field, &var)| Let { var, prim: Prim::Field(field), args: atoms(&[whole]) });
            term.bindings.extend(reads.map(Binding::Let));
            args.splice(index..=index, atoms(&fields));
        }
    });
    each_function_mut(&mut program.functions, &mut |function| {
        let class = class(tables, function.name);
        for index in (0..function.params.len()).rev().filter(|&index| chosen.contains_key(&(class, index))) {
            let var = function.params[index];
            let fields = field_variables(tables, var);
            function.body.bindings.insert(0, Binding::Let(Let { var, prim: Prim::Construct(0), args: atoms(&fields) }));
            function.params.splice(index..=index, fields);
        }
    });
    if chosen.keys().any(|(class, _)| matches!(class, Class::Escaping(_))) {
        tables.rewrite_function_types(|types, ty, params| {
            let parts = |(index, param): (usize, Ty)| match types.fields(param, 0) {
                Some(fields) if chosen.contains_key(&(Class::Escaping(ty), index)) => {
                    fields.iter().map(|f| f.ty).collect()
                }
                _ => vec![param],
            };
            Type::Not(params.into_iter().enumerate().flat_map(parts).collect())
        });
    }
    each_function_mut(&mut program.functions, &mut |function| retype(tables, function));
}

fn field_variables(tables: &mut Tables, whole: Var) -> Vec<Var> {
    let fields = tables.types.fields(tables.ty(whole), 0).unwrap_or_default();
    fields.iter().map(|field| tables.var_like(whole, field.ty)).collect()
}

/// The evidence for each position that could be flattened.
fn survey(program: &Program, class: &impl Fn(&Tables, Var) -> Class) -> FxHashMap<Position, Evidence> {
    let (tables, types) = (&program.tables, &program.tables.types);
    // The program's own type stays as it is, and so does every type whose identity is observed.
    let (mut pinned, mut compared) = (EntitySet::new(), EntitySet::new());
    let mut walk = TypeWalk::default();
    walk.start(tables.ty(program.main));
    pinned.extend(std::iter::from_fn(|| walk.next(types)));
    let mut fresh = EntitySet::new();
    program.each_term(&mut |term| {
        for binding in term.lets() {
            match binding.prim {
                Prim::Same | Prim::Fill { .. } => {
                    compared.insert(binding.args[0].ty(tables));
                }
                Prim::Construct(_) => {
                    fresh.insert(binding.var);
                }
                _ => {}
            }
        }
    });
    let is_eligible = |class: Class, ty: Ty, arity: usize| {
        types.constructor_count(ty) == 1
            && arity <= MOST_PARAMS
            && !compared.contains(ty)
            && types.fields(ty, 0).is_some_and(|fields| {
                // The fields of a data type are rewritten after the types that would have to list them.
                let is_settled = |field: Ty| types.data_def(ty).is_none() || !mentions_function(types, field);
                (1..=MOST_FIELDS).contains(&fields.len())
                    && fields.iter().all(|field| !field.mutable)
                    && match class {
                        Class::Known(_) => true,
                        Class::Escaping(callee) => !pinned.contains(callee) && fields.iter().all(|f| is_settled(f.ty)),
                    }
            })
    };
    let mut position_of: SecondaryMap<Var, Option<Position>> = SecondaryMap::new();
    let mut evidence: FxHashMap<Position, Evidence> = FxHashMap::default();
    program.each_function(&mut |function| {
        let class = class(tables, function.name);
        for (index, &param) in function.params.iter().enumerate() {
            if is_eligible(class, tables.ty(param), function.params.len()) {
                position_of[param] = Some((class, index));
                evidence.entry((class, index)).or_default();
            }
        }
    });
    program.each_term(&mut |term| {
        let mut whole: Vec<Var> = Vec::new();
        for binding in term.lets().filter(|binding| !matches!(binding.prim, Prim::Field(_))) {
            whole.extend(crate::cps::variables(&binding.args));
        }
        if let End::Call(callee, args, _) = &term.end {
            let class = class(tables, *callee);
            for (index, arg) in args.iter().enumerate().filter_map(|(index, arg)| Some((index, arg.var()?))) {
                if position_of[arg] == Some((class, index)) {
                    continue;
                }
                whole.push(arg);
                if let Some(evidence) = evidence.get_mut(&(class, index)) {
                    evidence.fresh_argument |= fresh.contains(arg);
                    evidence.other_argument |= !fresh.contains(arg);
                }
            }
        }
        for position in whole.into_iter().filter_map(|var| position_of[var]) {
            evidence.entry(position).or_default().used_whole = true;
        }
    });
    evidence
}

/// Whether a function type is part of `ty`, not counting the fields of data types.
fn mentions_function(types: &Types, ty: Ty) -> bool {
    match &types[ty] {
        Type::Not(_) => true,
        Type::Tuple(parts) => parts.iter().any(|&part| mentions_function(types, part)),
        Type::Array(element) => mentions_function(types, *element),
        _ => false,
    }
}
