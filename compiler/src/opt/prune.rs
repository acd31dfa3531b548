//! Removes whatever cannot affect the result, and divides each group of functions into its recursive components,
//! callees first.
//!
//! ```text
//! let unused = (a, b)  fun f() { g() } and g() { g() } and h() { f() }  f()   ==>   fun g() { g() }  fun f() { g() }  f()
//! ```

use cranelift_entity::{EntitySet, SecondaryMap};

use super::edit::size_within;
use super::effects::{Effect, effect};
use crate::cps::{Binding, Function, Program, Term};
use crate::ir::graph::{components, is_cyclic};
use crate::ir::{Tables, Var};

/// In a recursive group, only functions up to this size are worth keeping inlinable.
const SMALL: usize = 40;

/// Returns the loop breakers: functions that every cycle of references passes through, and that are never copied.
pub fn prune(program: &mut Program) -> EntitySet<Var> {
    let mut pruner = Pruner {
        tables: &program.tables,
        used: EntitySet::new(),
        member: SecondaryMap::new(),
        open: Vec::new(),
        breakers: EntitySet::new(),
    };
    pruner.used.insert(program.main);
    pruner.used.insert(program.halt);
    program.functions = pruner.group(std::mem::take(&mut program.functions)).into_iter().flatten().collect();
    pruner.breakers
}

struct Pruner<'a> {
    tables: &'a Tables,
    used: EntitySet<Var>,
    /// For a function whose group is open: the group, and its position in it.
    member: SecondaryMap<Var, Option<(u32, u32)>>,
    open: Vec<OpenGroup>,
    breakers: EntitySet<Var>,
}

/// A group whose bodies are being visited.
struct OpenGroup {
    current: usize,
    references: Vec<Vec<usize>>,
    waiting: Vec<usize>,
}

impl Pruner<'_> {
    fn mark(&mut self, var: Var) {
        let is_new = self.used.insert(var);
        if let Some((group, member)) = self.member[var] {
            let group = &mut self.open[group as usize];
            group.references[group.current].push(member as usize);
            if is_new {
                group.waiting.push(member as usize);
            }
        }
    }

    fn term(&mut self, term: &mut Term) {
        term.end.branches_mut().into_iter().for_each(|branch| self.term(branch));
        term.end.each_operand(&mut |var| self.mark(var));
        let mut kept = Vec::with_capacity(term.bindings.len());
        while let Some(binding) = term.bindings.pop() {
            match binding {
                Binding::Let(ref value)
                    if !self.used.contains(value.var) && effect(value, self.tables) != Effect::Writes => {}
                Binding::Functions(group) => kept.extend(self.group(group).into_iter().rev().map(Binding::Functions)),
                binding => {
                    binding.each_operand(&mut |var| self.mark(var));
                    kept.push(binding);
                }
            }
        }
        kept.reverse();
        term.bindings = kept;
    }

    fn group(&mut self, mut group: Vec<Function>) -> Vec<Vec<Function>> {
        let depth = self.open.len();
        let waiting = (0..group.len()).filter(|&index| self.used.contains(group[index].name)).collect();
        self.open.push(OpenGroup { current: 0, references: vec![Vec::new(); group.len()], waiting });
        (0..).zip(&group).for_each(|(index, function)| self.member[function.name] = Some((depth as u32, index)));
        while let Some(index) = self.open[depth].waiting.pop() {
            self.open[depth].current = index;
            self.term(&mut group[index].body);
        }
        let references = self.open.pop().expect("it was pushed above").references;
        if let [only] = &group[..] {
            if !references[0].is_empty() {
                self.breakers.insert(only.name);
            }
            return if self.used.contains(only.name) { vec![group] } else { Vec::new() };
        }
        let mut components = components(&references);
        components.retain(|component| self.used.contains(group[component[0]].name));
        for component in components.iter_mut().filter(|component| is_cyclic(component, &references)) {
            component.sort_unstable();
            self.choose_breakers(component, &group, &references);
        }
        let mut group: Vec<Option<Function>> = group.into_iter().map(Some).collect();
        components.iter().map(|component| component.iter().filter_map(|&index| group[index].take()).collect()).collect()
    }

    /// Spares the smallest functions, as long as no spared function refers to itself or to one spared before it.
    fn choose_breakers(&mut self, component: &[usize], group: &[Function], references: &[Vec<usize>]) {
        let sized = component.iter().filter_map(|&index| Some((size_within(&group[index].body, SMALL)?, index)));
        let mut small: Vec<(usize, usize)> = sized.collect();
        small.sort_unstable();
        self.breakers.extend(component.iter().map(|&index| group[index].name));
        for (_, index) in small {
            let breaks = |other: &usize| {
                *other != index
                    && (component.binary_search(other).is_err() || self.breakers.contains(group[*other].name))
            };
            if references[index].iter().all(breaks) {
                self.breakers.remove(group[index].name);
            }
        }
    }
}
