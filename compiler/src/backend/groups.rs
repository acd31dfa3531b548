//! Divides the code blocks into groups, each of which becomes one Cranelift function.
//!
//! A jump within a group costs a branch; one between groups costs an epilogue, a prologue and a dispatch. So the
//! edges that are likely to run most are fused first, up to a size at which register allocation is still quick.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::flow::{Code, Flow};
use super::frequency::{Edges, Frequency, edges, estimate};
use crate::cps::Program;

const LARGEST_HOT_GROUP: usize = 2500;
const LARGEST_COLD_GROUP: usize = 400;
/// A call with more possible targets than this says little about which belong together.
const MOST_FUSED_TARGETS: usize = 40;
const FEW_TARGETS: usize = 4;

pub struct Group {
    pub members: Vec<Code>,
    /// The members that other groups can jump to.
    pub entries: Vec<Code>,
    pub hot: bool,
}

#[derive(Clone, Copy)]
pub struct Placement {
    pub group: usize,
    /// The index in the code table, which a closure's header holds. Zero is never used.
    pub tag: u32,
    pub frequency: Frequency,
}

pub struct Groups {
    pub groups: Vec<Group>,
    pub placements: Vec<Placement>,
}

/// A jump that fusing two code blocks would make cheap.
struct Link {
    from: Code,
    to: Code,
    weight: Weight,
}

/// How often a jump is likely to run. The fields are compared in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Weight {
    in_one_cycle: bool,
    /// How many loops enclose both ends.
    depth: u32,
    certainty: Certainty,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Certainty {
    OneOfMany,
    OneOfFew,
    Known,
}

pub fn partition(program: &Program, flow: &Flow) -> Groups {
    let edges = edges(program, flow);
    let frequencies = estimate(program, flow, &edges);
    let mut placements: Vec<Placement> =
        frequencies.iter().map(|&frequency| Placement { frequency, group: 0, tag: 0 }).collect();
    // With continuations that are resumed many times, code can repeat without being in a cycle.
    let hot = |code: Code| (frequencies[code].depth > 0 || program.reentrant) && !frequencies[code].fails;
    let mut links = Vec::new();
    for (from, edges) in edges.iter().enumerate() {
        for (to, certainty) in targets(edges, flow).filter(|&(to, _)| hot(from) == hot(to)) {
            let (source, target) = (frequencies[from], frequencies[to]);
            let in_one_cycle = source.cycle == target.cycle && certainty == Certainty::Known;
            links.push(Link {
                from,
                to,
                weight: Weight { in_one_cycle, depth: source.depth.min(target.depth), certainty },
            });
        }
    }
    links.sort_by_key(|link| Reverse(link.weight));

    let mut sets = Sets::new(program.functions.iter().map(|function| function.body.size() + function.params.len()));
    for Link { from, to, .. } in links {
        sets.join(from, to, if hot(from) { LARGEST_HOT_GROUP } else { LARGEST_COLD_GROUP });
    }
    let mut groups: Vec<Group> = Vec::new();
    let mut group_of_root = FxHashMap::default();
    for (code, placement) in placements.iter_mut().enumerate() {
        placement.group = *group_of_root.entry(sets.root(code)).or_insert_with(|| {
            groups.push(Group { members: Vec::new(), entries: Vec::new(), hot: false });
            groups.len() - 1
        });
        groups[placement.group].members.push(code);
        groups[placement.group].hot |= hot(code);
    }
    number(program, &groups, &mut placements);
    for code in entries(program, flow, &edges, &placements) {
        groups[placements[code].group].entries.push(code);
    }
    Groups { groups, placements }
}

/// The code that a block calls, makes frames for, or may reach by an unknown call.
fn targets(edges: &Edges, flow: &Flow) -> impl Iterator<Item = (Code, Certainty)> {
    let known = edges.direct.iter().chain(&edges.frames).map(|&to| (to, Certainty::Known));
    let sets = edges.unknown.iter().map(|&set| &flow.sets[set]).filter(|set| set.len() <= MOST_FUSED_TARGETS);
    known.chain(sets.flat_map(|set| {
        let certainty = if set.len() <= FEW_TARGETS { Certainty::OneOfFew } else { Certainty::OneOfMany };
        set.iter().map(move |&to| (to, certainty))
    }))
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
