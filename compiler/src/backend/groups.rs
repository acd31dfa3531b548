//! Divides the code blocks into groups, each of which becomes one Cranelift function.
//!
//! A jump within a group costs a branch; one between groups costs an epilogue, a prologue and a dispatch. So the
//! edges that are likely to run most are fused first, up to a size at which register allocation is still quick.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::flow::{Code, Flow};
use crate::cps::{End, FunctionKind, Program, Term};
use crate::ir::graph::{components, is_cyclic};
use crate::ir::{Prim, Type, Var};

const LARGEST_HOT_GROUP: usize = 2500;
const LARGEST_COLD_GROUP: usize = 400;
/// A call with more possible targets than this says little about which belong together.
const MOST_FUSED_TARGETS: usize = 40;

pub struct Group {
    pub members: Vec<Code>,
    /// The members that other groups can jump to.
    pub entries: Vec<Code>,
    pub hot: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Placement {
    pub group: usize,
    /// The index in the code table, which a closure's header holds. Zero is never used.
    pub tag: u32,
    /// How many loops the code is estimated to run in.
    pub depth: u32,
    /// The loop or recursion that the code is part of.
    pub cycle: usize,
    /// Whether all that the code does is raise an exception or exit.
    pub fails: bool,
}

pub struct Groups {
    pub groups: Vec<Group>,
    pub placements: Vec<Placement>,
}

/// What one code block jumps to and builds.
#[derive(Default)]
struct Edges {
    direct: Vec<Code>,
    /// Indices into `Flow::sets`.
    unknown: Vec<usize>,
    /// The frames that it builds, which run when its callees return.
    frames: Vec<Code>,
}

pub fn partition(program: &Program, flow: &Flow) -> Groups {
    let edges = edges(program, flow);
    let mut placements = estimate_depths(program, flow, &edges);
    mark_failures(program, flow, &mut placements);
    let hot = |code: Code| placements[code].depth > 0 || program.reentrant;
    let mut links: Vec<(u32, Code, Code)> = Vec::new();
    for (from, edges) in edges.iter().enumerate() {
        let known = edges.direct.iter().chain(&edges.frames).map(|&to| (2, to));
        let sets = edges.unknown.iter().map(|&set| &flow.sets[set]).filter(|set| set.len() <= MOST_FUSED_TARGETS);
        let guessed = sets.flat_map(|set| set.iter().map(move |&to| (u32::from(set.len() <= 4), to)));
        for (certainty, to) in known.chain(guessed).filter(|&(_, to)| hot(from) == hot(to) && !placements[to].fails) {
            let (source, target) = (placements[from], placements[to]);
            let same_cycle = u32::from(source.cycle == target.cycle && certainty == 2);
            links.push((same_cycle << 30 | source.depth.min(target.depth) << 2 | certainty, from, to));
        }
    }
    links.sort_by_key(|&(weight, ..)| Reverse(weight));

    let mut sets = Sets::new(program.functions.iter().map(|function| function.body.size() + function.params.len()));
    for (_, from, to) in links {
        sets.join(from, to, if hot(from) { LARGEST_HOT_GROUP } else { LARGEST_COLD_GROUP });
    }
    let mut groups: Vec<Group> = Vec::new();
    let mut group_of_root = FxHashMap::default();
    let is_hot: Vec<bool> = (0..placements.len()).map(|code| hot(code) && !placements[code].fails).collect();
    for (code, placement) in placements.iter_mut().enumerate() {
        placement.group = *group_of_root.entry(sets.root(code)).or_insert_with(|| {
            groups.push(Group { members: Vec::new(), entries: Vec::new(), hot: false });
            groups.len() - 1
        });
        groups[placement.group].members.push(code);
        groups[placement.group].hot |= is_hot[code];
    }
    number(program, &groups, &mut placements);
    for code in entries(program, flow, &edges, &placements) {
        groups[placements[code].group].entries.push(code);
    }
    Groups { groups, placements }
}

fn edges(program: &Program, flow: &Flow) -> Vec<Edges> {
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
            if let End::Call(callee, _) = term.end {
                match flow.code_of[callee] {
                    Some(code) => edges.direct.push(code),
                    None => edges.unknown.push(flow.set_of[&callee]),
                }
            }
        });
        edges
    };
    program.functions.iter().map(|function| of_body(&function.body)).collect()
}

/// Finds the cycles of the graph of calls and frames, which has no edges for returns. A function runs as deep as its
/// deepest caller and a frame as its builder, but a jump out of a loop is taken only as often as the loop is entered.
fn estimate_depths(program: &Program, flow: &Flow, edges: &[Edges]) -> Vec<Placement> {
    let count = program.functions.len();
    let is_call = |node: usize| node >= count || program.functions[node].kind == FunctionKind::Function;
    // Each set of targets is a node too, so that the graph stays linear in size.
    let of_code = edges.iter().map(|edges| {
        edges.direct.iter().chain(&edges.frames).copied().chain(edges.unknown.iter().map(|set| count + set)).collect()
    });
    let of_set = flow.sets.iter().map(|set| set.iter().copied().filter(|&code| is_call(code)).collect());
    let successors: Vec<Vec<usize>> = of_code.chain(of_set).collect();
    let mut entered_at = vec![0; successors.len()];
    let mut placements = vec![Placement::default(); successors.len()];
    for (cycle, component) in components(&successors).iter().enumerate().rev() {
        let outside = component.iter().map(|&node| entered_at[node]).max().unwrap_or(0);
        let depth = outside + u32::from(is_cyclic(component, &successors));
        for &node in component {
            placements[node] = Placement { depth, cycle, ..Placement::default() };
            for &next in &successors[node] {
                let is_exit = !is_call(next) && edges.get(node).is_some_and(|edges| !edges.frames.contains(&next));
                entered_at[next] = entered_at[next].max(if is_exit { outside } else { depth });
            }
        }
    }
    placements.truncate(count);
    placements
}

/// Marks the functions without a continuation that end only in an exit or a jump to a handler kept in a slot.
fn mark_failures(program: &Program, flow: &Flow, placements: &mut [Placement]) {
    let tables = &program.tables;
    let mut order: Vec<Code> = (0..placements.len()).collect();
    order.sort_by_key(|&code| placements[code].cycle);
    for code in order {
        let function = &program.functions[code];
        let mut fails = function.kind == FunctionKind::Function
            && function.name != program.main
            && !function.params.iter().any(|&param| matches!(tables.types[tables.ty(param)], Type::Closure(_)))
            && function.body.size() < 16;
        function.body.each_term(&mut |term| {
            if let End::Call(callee, _) = term.end {
                let reads_slot = || term.lets().any(|binding| matches!(binding.prim, Prim::GetGlobal(_)));
                fails &= flow.code_of[callee].map_or_else(reads_slot, |callee| placements[callee].fails);
            }
        });
        placements[code].fails = fails;
    }
}

/// Gives neighbouring tags to a group's code of one type, so that its jump tables are dense.
fn number(program: &Program, groups: &[Group], placements: &mut [Placement]) {
    let mut next = 1;
    for group in groups {
        let mut members = group.members.clone();
        members.sort_by_cached_key(|&code| {
            let mut params = program.functions[code].params.iter().map(|&param| program.tables.ty(param));
            let environment = params.next().and_then(|ty| program.tables.types.data_def(ty)?.environment_of);
            (environment.is_none(), params.collect::<Vec<_>>())
        });
        for code in members {
            placements[code].tag = next;
            next += 1;
        }
    }
}

fn entries(program: &Program, flow: &Flow, edges: &[Edges], placements: &[Placement]) -> Vec<Code> {
    let mut is_entry = vec![false; placements.len()];
    is_entry[flow.code_of[program.main].expect("main is code")] = true;
    // For each set, the first two groups that jump through it: enough to know if any is not a target's own.
    let mut users: Vec<Vec<usize>> = vec![Vec::new(); flow.sets.len()];
    for (from, edges) in edges.iter().enumerate() {
        let group = placements[from].group;
        edges.direct.iter().for_each(|&to| is_entry[to] |= placements[to].group != group);
        for &set in &edges.unknown {
            if users[set].len() < 2 && !users[set].contains(&group) {
                users[set].push(group);
            }
        }
    }
    for (set, users) in flow.sets.iter().zip(users) {
        set.iter().for_each(|&to| is_entry[to] |= users.iter().any(|&group| group != placements[to].group));
    }
    (0..placements.len()).filter(|&code| is_entry[code]).collect()
}

/// Disjoint sets with sizes.
struct Sets {
    parents: Vec<usize>,
    sizes: Vec<usize>,
}

impl Sets {
    fn new(sizes: impl Iterator<Item = usize>) -> Sets {
        let sizes: Vec<usize> = sizes.collect();
        Sets { parents: (0..sizes.len()).collect(), sizes }
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    fn join(&mut self, a: usize, b: usize, largest: usize) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b && self.sizes[a] + self.sizes[b] <= largest {
            self.parents[b] = a;
            self.sizes[a] += self.sizes[b];
        }
    }
}
