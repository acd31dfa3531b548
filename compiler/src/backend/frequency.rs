//! Estimates how often each code block runs, from the shape of the graph of calls and frames.
//!
//! The graph has no edges for returns, so its cycles are the program's loops and recursions.

use rustc_hash::FxHashMap;

use super::flow::{Code, Flow};
use crate::cps::{End, FunctionKind, Program, Term};
use crate::ir::graph::{components, is_cyclic};
use crate::ir::{Prim, Type, Var};

/// Loops nested deeper than this count as one.
const DEEPEST_NEST: u32 = 6;
/// A function that raises an exception is smaller than this.
const SMALLEST_NOT_FAILING: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Frequency {
    /// How many loops the code runs in, its callers' included.
    pub depth: u32,
    /// The outermost loop or recursion that the code is part of, or else a number of its own. Callees have lower ones.
    pub cycle: usize,
    /// Whether all that the code does is raise an exception or exit.
    pub fails: bool,
}

/// What one code block jumps to and builds.
#[derive(Default)]
pub struct Edges {
    pub direct: Vec<Code>,
    /// Indices into `Flow::sets`.
    pub unknown: Vec<usize>,
    /// The frames that it builds, which run when its callees return.
    pub frames: Vec<Code>,
}

pub fn edges(program: &Program, flow: &Flow) -> Vec<Edges> {
    let frame = |label: Option<Var>| {
        flow.code_of[label?].filter(|&code| program.functions[code].kind == FunctionKind::Continuation)
    };
    let packs = program.statics.iter().filter(|binding| binding.prim == Prim::Pack);
    let static_frames: FxHashMap<Var, Code> =
        packs.filter_map(|binding| Some((binding.var, frame(binding.args[0].var())?))).collect();
    let of_body = |body: &Term| {
        let mut edges = Edges::default();
        body.each_term(&mut |term| {
            let packs = term.lets().filter(|binding| binding.prim == Prim::Pack);
            edges.frames.extend(packs.filter_map(|binding| frame(binding.args[0].var())));
            term.each_operand(&mut |var| edges.frames.extend(static_frames.get(&var)));
            if let End::Call(callee, _, _) = term.end {
                match flow.code_of[callee] {
                    Some(code) => edges.direct.push(code),
                    None => edges.unknown.push(flow.set_of[&callee]),
                }
            }
        });
        edges.frames.sort_unstable();
        edges
    };
    program.functions.iter().map(|function| of_body(&function.body)).collect()
}

/// A function runs as deep as its deepest caller and a frame as its builder, but a jump out of a loop is taken only
/// as often as the loop is entered.
pub fn estimate(program: &Program, flow: &Flow, edges: &[Edges]) -> Vec<Frequency> {
    let count = program.functions.len();
    let is_call = |node: usize| node >= count || program.functions[node].kind == FunctionKind::Function;
    // Each set of targets is a node too, so that the graph stays linear in size.
    let of_code = edges.iter().map(|edges| {
        edges.direct.iter().chain(&edges.frames).copied().chain(edges.unknown.iter().map(|set| count + set)).collect()
    });
    let of_set = flow.sets.iter().map(|set| set.iter().copied().filter(|&code| is_call(code)).collect());
    let successors: Vec<Vec<usize>> = of_code.chain(of_set).collect();
    let mut entered_at = vec![0; successors.len()];
    let mut frequencies = vec![Frequency::default(); successors.len()];
    let mut components = components(&successors);
    for (cycle, component) in components.iter_mut().enumerate().rev() {
        let outside = component.iter().map(|&node| entered_at[node]).max().unwrap_or(0);
        component.iter().for_each(|&node| frequencies[node] = Frequency { depth: outside, cycle, fails: false });
        if is_cyclic(component, &successors) {
            component.sort_unstable();
            deepen(component, &successors, DEEPEST_NEST, &mut frequencies);
        }
        for &node in component.iter() {
            for &next in &successors[node] {
                let is_exit = !is_call(next) && edges[node].frames.binary_search(&next).is_err();
                entered_at[next] = entered_at[next].max(if is_exit { outside } else { frequencies[node].depth });
            }
        }
    }
    for component in components.iter().filter(|component| !is_cyclic(component, &successors) && component[0] < count) {
        frequencies[component[0]].fails = fails(component[0], program, flow, &frequencies);
    }
    frequencies.truncate(count);
    frequencies
}

/// Counts one more loop around `members`, which are sorted, and then the loops that remain without the first of
/// them. Hoisting has put that one, the loop's head, before the code that was nested in it.
fn deepen(members: &[usize], successors: &[Vec<usize>], levels: u32, frequencies: &mut [Frequency]) {
    members.iter().for_each(|&member| frequencies[member].depth += 1);
    if levels == 1 {
        return;
    }
    let body = &members[1..];
    let within = |&member: &usize| successors[member].iter().filter_map(|next| body.binary_search(next).ok()).collect();
    let inner: Vec<Vec<usize>> = body.iter().map(within).collect();
    for component in components(&inner).into_iter().filter(|component| is_cyclic(component, &inner)) {
        let mut nested: Vec<usize> = component.into_iter().map(|index| body[index]).collect();
        nested.sort_unstable();
        deepen(&nested, successors, levels - 1, frequencies);
    }
}

/// Whether the code ends only in exits, in code that fails, or, if it is a small function with no continuation, in a
/// jump to the handler that a slot holds.
fn fails(code: Code, program: &Program, flow: &Flow, frequencies: &[Frequency]) -> bool {
    let (function, tables) = (&program.functions[code], &program.tables);
    let may_raise = function.kind == FunctionKind::Function
        && !function.params.iter().any(|&param| matches!(tables.types[tables.ty(param)], Type::Closure(_)))
        && function.body.size() < SMALLEST_NOT_FAILING;
    let mut fails = true;
    function.body.each_term(&mut |term| {
        if let End::Call(callee, _, _) = term.end {
            let raises = || may_raise && term.lets().any(|binding| matches!(binding.prim, Prim::GetGlobal(_)));
            fails &= flow.code_of[callee].map_or_else(raises, |callee| frequencies[callee].fails);
        }
    });
    fails
}
