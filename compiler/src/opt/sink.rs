//! Moves each pure binding, allocation and function into the innermost branch that holds all its uses.
//!
//! ```text
//! let p = (a, b) in if c then f(p) else g()   ==>   if c then let p = (a, b) in f(p) else g()
//! ```
//!
//! Nothing moves into another function, so nothing is done more often than before or kept alive across a call.
//! A collection that the program asks for counts as a call.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::edit::new_function;
use super::effects::{Effect, effect};
use super::prune::prune;
use crate::cps::{Binding, End, FunctionKind, Program, Term, each_term_mut};
use crate::ir::{Prim, Tables, Var};

pub fn sink(program: &mut Program) {
    prune(program);
    cut_at_collections(program);
    let mut sinker = Sinker {
        tables: &program.tables,
        nodes: Vec::new(),
        targets: SecondaryMap::new(),
        levels: SecondaryMap::new(),
        visiting: Vec::new(),
    };
    for function in &mut program.functions {
        let root = sinker.body(function.body.take());
        function.body = sinker.assemble(root);
        sinker.nodes.clear();
    }
}

/// Starts a continuation at each `Collect`, so that what is used after it is read before it: neither this pass nor
/// closure conversion then keeps a record alive for one of its fields.
fn cut_at_collections(program: &mut Program) {
    let (tables, mut done) = (&mut program.tables, EntitySet::new());
    each_term_mut(&mut program.functions, &mut |term| {
        for (position, binding) in term.bindings.iter().enumerate() {
            if let Binding::Let(collection) = binding
                && collection.prim == Prim::Collect
                && done.insert(collection.var)
            {
                let (model, mut rest) = (collection.var, term.take());
                let after = rest.bindings.split_off(position);
                term.bindings = std::mem::replace(&mut rest.bindings, after);
                let rest = new_function(tables, model, FunctionKind::Continuation, Vec::new(), rest);
                term.end = End::Call(rest.name, Vec::new(), None);
                term.bindings.push(Binding::Functions(vec![rest]));
                return;
            }
        }
    });
}

/// A term taken apart.
struct Node {
    parent: usize,
    depth: usize,
    /// The term's own bindings and then those that sink into it, last first, each with its functions' bodies.
    bindings: Vec<(Binding, Vec<usize>)>,
    end: End,
    branches: Vec<usize>,
}

struct Sinker<'a> {
    tables: &'a Tables,
    nodes: Vec<Node>,
    /// The innermost term of its own function that holds all the uses of a variable seen so far.
    targets: SecondaryMap<Var, Option<usize>>,
    /// For a variable that may move, how many functions enclose it.
    levels: SecondaryMap<Var, usize>,
    /// For each enclosing function, the term in it that is being visited or that holds the function being visited.
    visiting: Vec<usize>,
}

impl Sinker<'_> {
    fn body(&mut self, term: Term) -> usize {
        self.visiting.push(0);
        let root = self.term(term, self.nodes.len(), 0);
        self.visiting.pop();
        root
    }

    fn term(&mut self, Term { bindings, mut end }: Term, parent: usize, depth: usize) -> usize {
        let (node, level) = (self.nodes.len(), self.visiting.len());
        bindings.iter().flat_map(bound).for_each(|var| self.levels[var] = level);
        let branches: Vec<Term> = end.branches_mut().into_iter().map(Term::take).collect();
        self.nodes.push(Node {
            parent,
            depth,
            bindings: Vec::new(),
            end: Term::placeholder().end,
            branches: Vec::new(),
        });
        self.nodes[node].branches = branches.into_iter().map(|branch| self.term(branch, node, depth + 1)).collect();
        self.visiting[level - 1] = node;
        end.each_operand(&mut |var| self.note_use(var));
        self.nodes[node].end = end;
        for mut binding in bindings.into_iter().rev() {
            let moves = binding
                .lets()
                .iter()
                .all(|value| matches!(effect(value, self.tables), Effect::Pure | Effect::Allocates));
            let targets = bound(&binding).filter_map(|var| self.targets[var]);
            let target = targets.reduce(|a, b| self.common_ancestor(a, b)).filter(|_| moves).unwrap_or(node);
            self.visiting[level - 1] = target;
            binding.each_operand(&mut |var| self.note_use(var));
            let bodies = match &mut binding {
                Binding::Functions(group) => group.iter_mut().map(|function| self.body(function.body.take())).collect(),
                _ => Vec::new(),
            };
            self.nodes[target].bindings.push((binding, bodies));
        }
        node
    }

    fn note_use(&mut self, var: Var) {
        if let Some(&user) = self.levels[var].checked_sub(1).map(|level| &self.visiting[level]) {
            self.targets[var] = Some(self.targets[var].map_or(user, |target| self.common_ancestor(target, user)));
        }
    }

    fn common_ancestor(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            let deeper = if self.nodes[a].depth > self.nodes[b].depth { &mut a } else { &mut b };
            *deeper = self.nodes[*deeper].parent;
        }
        a
    }

    fn assemble(&mut self, node: usize) -> Term {
        let Node { bindings, end, branches, .. } = &mut self.nodes[node];
        let (parts, branches) = (std::mem::take(bindings), std::mem::take(branches));
        let mut end = std::mem::replace(end, Term::placeholder().end);
        end.branches_mut().into_iter().zip(branches).for_each(|(branch, node)| *branch = self.assemble(node));
        let mut bindings = Vec::with_capacity(parts.len());
        for (mut binding, bodies) in parts.into_iter().rev() {
            if let Binding::Functions(group) = &mut binding {
                group.iter_mut().zip(bodies).for_each(|(function, node)| function.body = self.assemble(node));
            }
            bindings.push(binding);
        }
        Term { bindings, end }
    }
}

fn bound(binding: &Binding) -> impl Iterator<Item = Var> {
    binding.lets().iter().map(|value| value.var).chain(binding.functions().iter().map(|function| function.name))
}
