//! Answers, in constant time, whether one variable is in scope where another is bound.

use cranelift_entity::SecondaryMap;

use crate::cps::{Binding, End, Program, Term};
use crate::ir::Var;

pub struct Scopes {
    /// Binders are numbered in order. Each has its own number and the last one within its scope.
    extents: SecondaryMap<Var, (u32, u32)>,
    next: u32,
}

impl Scopes {
    pub fn new(program: &Program) -> Scopes {
        let mut scopes = Scopes { extents: SecondaryMap::with_default((0, u32::MAX)), next: 0 };
        program.functions.iter().for_each(|function| scopes.term(&function.params, &function.body));
        scopes
    }

    /// Whether the body of `function` can name `var`, as bound outside it.
    pub fn sees(&self, function: Var, var: Var) -> bool {
        let (first, last) = self.extents[var];
        (first..=last).contains(&self.extents[function].0)
    }

    fn term(&mut self, params: &[Var], term: &Term) {
        let mut bound = Vec::new();
        self.bind(params.iter().copied(), &mut bound);
        for binding in &term.bindings {
            let names = binding.functions().iter().map(|function| function.name);
            self.bind(binding.lets().iter().map(|binding| binding.var).chain(names), &mut bound);
            if let Binding::Functions(group) = binding {
                group.iter().for_each(|function| self.term(&function.params, &function.body));
            }
        }
        match &term.end {
            End::Case { arms, default, .. } => {
                arms.iter().for_each(|arm| self.term(&arm.fields, &arm.body));
                default.iter().for_each(|body| self.term(&[], body));
            }
            end => end.branches().into_iter().for_each(|branch| self.term(&[], branch)),
        }
        bound.into_iter().for_each(|var| self.extents[var].1 = self.next);
    }

    fn bind(&mut self, vars: impl Iterator<Item = Var>, bound: &mut Vec<Var>) {
        self.next += 1;
        for var in vars {
            self.extents[var].0 = self.next;
            bound.push(var);
        }
    }
}
