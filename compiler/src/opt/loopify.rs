//! Moves the parameters that a recursive function passes on unchanged out of its recursion (Santos, 1995).
//!
//! ```text
//! fun map(f, l, k) = .. map(f, r, j) ..   ==>   fun map(f, l, k) = fun go(l, k) = .. go(r, j) .. in go(l, k)
//! ```
//!
//! The outer function is no longer recursive, so inlining it specialises the inner one for `f`. If the continuation
//! is among the unchanged, the inner one is a loop that returns to a known place.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use super::edit::{fresh, is_function, new_function};
use crate::cps::{Atom, Binding, End, Function, FunctionKind, Program, Term};
use crate::ir::{Tables, Var};

pub fn loopify(program: &mut Program) {
    let mut survey = Survey::default();
    program.functions.iter().for_each(|function| survey.function(function));
    let mut rewriter = Rewriter { survey, tables: &mut program.tables, loops: FxHashMap::default() };
    program.functions.iter_mut().for_each(|function| rewriter.function(function));
}

#[derive(Default)]
struct Survey {
    /// The parameters of the functions that enclose the term being visited.
    enclosing: FxHashMap<Var, Vec<Var>>,
    /// For each function that calls itself, which parameters every such call leaves unchanged.
    unchanged: FxHashMap<Var, Vec<bool>>,
    /// Functions that use themselves as values.
    escaping: EntitySet<Var>,
}

impl Survey {
    fn function(&mut self, function: &Function) {
        self.enclosing.insert(function.name, function.params.clone());
        self.term(&function.body);
        self.enclosing.remove(&function.name);
    }

    fn term(&mut self, term: &Term) {
        let mut operands: Vec<&[Atom]> = term.lets().map(|binding| &binding.args[..]).collect();
        if let End::Call(callee, args, _) = &term.end {
            operands.push(args);
            if let Some(params) = self.enclosing.get(callee) {
                let unchanged = self.unchanged.entry(*callee).or_insert_with(|| vec![true; params.len()]);
                (0..params.len()).for_each(|index| unchanged[index] &= args[index] == params[index].into());
            }
        }
        let values = operands.into_iter().flat_map(crate::cps::variables);
        self.escaping.extend(values.filter(|var| self.enclosing.contains_key(var)));
        term.bindings.iter().flat_map(Binding::functions).for_each(|function| self.function(function));
        term.end.branches().into_iter().for_each(|branch| self.term(branch));
    }
}

struct Rewriter<'a> {
    survey: Survey,
    tables: &'a mut Tables,
    /// The inner function of each enclosing function that has one.
    loops: FxHashMap<Var, Var>,
}

impl Rewriter<'_> {
    fn function(&mut self, function: &mut Function) {
        let name = function.name;
        let unchanged = self.survey.unchanged.get(&name).cloned().unwrap_or_default();
        let worthwhile = function.params.iter().zip(&unchanged).any(|(&p, &same)| same && is_function(self.tables, p));
        if !worthwhile || self.survey.escaping.contains(name) {
            return self.term(&mut function.body);
        }
        let (mut params, mut args) = (Vec::new(), Vec::new());
        for (param, _) in function.params.iter_mut().zip(&unchanged).filter(|&(_, &same)| !same) {
            params.push(std::mem::replace(param, fresh(self.tables, *param)));
            args.push((*param).into());
        }
        let kind = if unchanged.last() == Some(&true) { FunctionKind::Continuation } else { function.kind };
        let mut inner = new_function(self.tables, name, kind, params, function.body.take());
        self.loops.insert(name, inner.name);
        self.term(&mut inner.body);
        self.loops.remove(&name);
        function.body =
            Term { end: End::Call(inner.name, args, None), bindings: vec![Binding::Functions(vec![inner])] };
    }

    fn term(&mut self, term: &mut Term) {
        for binding in &mut term.bindings {
            if let Binding::Functions(group) = binding {
                group.iter_mut().for_each(|function| self.function(function));
            }
        }
        if let End::Call(callee, args, _) = &mut term.end
            && let Some(&inner) = self.loops.get(callee)
        {
            let mut unchanged = self.survey.unchanged[callee].iter();
            args.retain(|_| unchanged.next() == Some(&false));
            *callee = inner;
        }
        term.end.branches_mut().into_iter().for_each(|branch| self.term(branch));
    }
}
