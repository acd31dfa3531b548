//! Builds a list front to back where the recursive call stands under a constructor (Minamide, 1998).
//!
//! ```text
//! cont j(rest) = k(Cons(x, rest)) in f(a, j)   ==>   let cell = Cons(x, Nil) in fill(last, cell); go(a, cell, first, k)
//! ```
//!
//! No frames are built, but cells are written after they are made. So this is done only where no continuation that
//! holds a cell can be resumed twice: the program has no such continuations, or the function makes no calls.

use rustc_hash::FxHashMap;

use super::edit::{atoms, copy, fresh, new_function, size_within};
use super::prune::prune;
use crate::cps::{Atom, Binding, Census, End, Function, FunctionKind, Let, Program, Term, census, each_term_mut};
use crate::ir::{Origin, Prim, Tables, Ty, Var};

/// The function is copied, so it must not be large.
const LARGEST: usize = 300;

pub fn build_in_place(program: &mut Program) {
    let breakers = prune(program);
    let (census, reentrant, tables) = (census(program), program.reentrant, &mut program.tables);
    let mut visit = |group: &mut Vec<Function>| {
        for index in 0..group.len() {
            let function = &mut group[index];
            if breakers.contains(function.name)
                && let Some(hole) = hole(function, &census, reentrant, tables)
            {
                let rest = split(function, hole, tables);
                group.push(rest);
            }
        }
    };
    visit(&mut program.functions);
    each_term_mut(&mut program.functions, &mut |term| {
        for binding in &mut term.bindings {
            if let Binding::Functions(group) = binding {
                visit(group);
            }
        }
    });
}

/// Where the result of the recursive calls goes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Hole {
    ty: Ty,
    constructor: u32,
    field: u32,
    /// A constant constructor, which stands in the field until it is filled.
    stand_in: u32,
}

/// The construction and its hole, if `frame` is `cont j(rest) = k(C(.., rest, ..))`.
fn wraps<'a>(frame: &'a Function, k: Var, tables: &Tables) -> Option<(&'a Let, Hole)> {
    let (&[rest], [Binding::Let(cell)], End::Call(callee, args, _)) =
        (&frame.params[..], &frame.body.bindings[..], &frame.body.end)
    else {
        return None;
    };
    let (Prim::Construct(constructor), ty) = (cell.prim, tables.ty(cell.var)) else { return None };
    let mut holes = (0..).zip(&cell.args).filter(|&(_, &arg)| arg == rest.into());
    let (Some((field, _)), None) = (holes.next(), holes.next()) else { return None };
    let stand_in = tables.types.data_def(ty)?.constructors.iter().position(|other| other.fields.is_empty())? as u32;
    (*callee == k && args[..] == [cell.var.into()] && tables.ty(rest) == ty)
        .then_some((cell, Hole { ty, constructor, field, stand_in }))
}

/// The one hole that every recursive call of `function` fills, unless it is a tail call.
fn hole(function: &Function, census: &Census, reentrant: bool, tables: &Tables) -> Option<Hole> {
    let k = *function.params.last()?;
    size_within(&function.body, LARGEST)?;
    let mut frames: FxHashMap<Var, Hole> = FxHashMap::default();
    let mut holes: Vec<Option<Hole>> = Vec::new();
    let (mut may_capture, mut tail_calls) = (false, 0);
    function.body.each_term(&mut |term| {
        for local in term.bindings.iter().flat_map(Binding::functions) {
            match wraps(local, k, tables) {
                Some((_, hole)) if census[local.name].all == 1 => {
                    frames.insert(local.name, hole);
                }
                _ => may_capture |= census[local.name].escapes() || census[local.name].all == 0,
            }
        }
        match &term.end {
            End::Call(callee, args, _) if *callee == function.name => match args.last().and_then(|last| last.var()) {
                Some(last) if last == k => tail_calls += 1,
                last => holes.push(last.and_then(|frame| frames.remove(&frame))),
            },
            _ => {}
        }
    });
    may_capture |= !frames.is_empty() || census[k].all != census[k].calls + tail_calls;
    let first = (*holes.first()?)?;
    (holes.iter().all(|&hole| hole == Some(first)) && !(reentrant && may_capture)).then_some(first)
}

/// Makes `function` build the first cell only, and gives the function that builds the others.
fn split(function: &mut Function, hole: Hole, tables: &mut Tables) -> Function {
    let (mut params, body, _) = copy(tables, &function.params, &function.body);
    let done = params.pop().expect("there is a continuation");
    let [last, first, result] = ["last", "first", "rest"].map(|name| tables.new_var(name, hole.ty, Origin::Library));
    let k = fresh(tables, done);
    params.extend([last, first, k]);
    let mut rest = new_function(tables, function.name, function.kind, params, body);
    let target = Target { function: function.name, rest: rest.name, hole };
    let own_k = *function.params.last().expect("there is a continuation");
    target.redirect(&mut function.body, own_k, None, tables);
    target.redirect(&mut rest.body, done, Some([last, first, k]), tables);
    let body = Term { bindings: vec![target.fill(last, result, tables)], end: End::Call(k, vec![first.into()], None) };
    let finish = Function { name: done, kind: FunctionKind::Continuation, params: vec![result], body };
    rest.body.bindings.insert(0, Binding::Functions(vec![finish]));
    rest
}

struct Target {
    function: Var,
    rest: Var,
    hole: Hole,
}

impl Target {
    fn fill(&self, cell: Var, value: Var, tables: &mut Tables) -> Binding {
        let prim = Prim::Fill { constructor: self.hole.constructor, field: self.hole.field };
        Binding::Let(Let { var: tables.new_var("_", Ty::UNIT, Origin::Library), prim, args: atoms(&[cell, value]) })
    }

    /// Sends the recursive calls in `body`, whose continuation is `k`, to `rest`. `state` is the last cell, the first
    /// cell and the final continuation, once there are cells.
    fn redirect(&self, body: &mut Term, k: Var, state: Option<[Var; 3]>, tables: &mut Tables) {
        let mut cells: FxHashMap<Var, Vec<Atom>> = FxHashMap::default();
        body.each_term_mut(&mut |term| {
            for frame in term.bindings.iter().flat_map(Binding::functions) {
                cells.extend(wraps(frame, k, tables).map(|(cell, _)| (frame.name, cell.args.clone())));
            }
            let End::Call(callee, args, _) = &mut term.end else { return };
            let Some(Atom::Var(frame)) = args.last().copied().filter(|_| *callee == self.function) else { return };
            let next = match cells.remove(&frame) {
                None => state,
                Some(mut fields) => {
                    let [empty, cell] =
                        ["hole", "cell"].map(|name| tables.new_var(name, self.hole.ty, Origin::Library));
                    fields[self.hole.field as usize] = empty.into();
                    for (var, constructor, args) in
                        [(empty, self.hole.stand_in, Vec::new()), (cell, self.hole.constructor, fields)]
                    {
                        term.bindings.push(Binding::Let(Let { var, prim: Prim::Construct(constructor), args }));
                    }
                    term.bindings.extend(state.map(|[last, ..]| self.fill(last, cell, tables)));
                    Some(state.map_or([cell, cell, k], |[_, first, k]| [cell, first, k]))
                }
            };
            if let Some(next) = next {
                args.pop();
                args.extend(atoms(&next));
                *callee = self.rest;
            }
        });
    }
}
