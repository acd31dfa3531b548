//! The free variables of every function, computed in one walk.

use cranelift_entity::SecondaryMap;

use super::{Binding, End, Function, Program, Term};
use crate::ir::Var;

/// For each function, sorted. A recursive function is free in itself; top-level functions are free nowhere.
pub type FreeVariables = SecondaryMap<Var, Vec<Var>>;

/// `narrow` is given each function's list, inner ones first. What it removes does not reach the lists around that
/// function. Assumes a program before closure conversion.
pub fn free_variables(program: &Program, narrow: impl FnMut(&mut Vec<Var>)) -> FreeVariables {
    let mut walk = Walk { narrow, depth_of: SecondaryMap::new(), free: FreeVariables::new() };
    for function in &program.functions {
        walk.function(function, 1);
    }
    walk.free
}

struct Walk<Narrow> {
    narrow: Narrow,
    /// How many functions enclose each binder: zero at top level.
    depth_of: SecondaryMap<Var, u32>,
    free: FreeVariables,
}

impl<Narrow: FnMut(&mut Vec<Var>)> Walk<Narrow> {
    fn function(&mut self, function: &Function, depth: u32) {
        for &param in &function.params {
            self.depth_of[param] = depth;
        }
        let mut free = Vec::new();
        self.term(&function.body, depth, &mut free);
        free.sort_unstable();
        free.dedup();
        (self.narrow)(&mut free);
        self.free[function.name] = free;
    }

    fn term(&mut self, term: &Term, depth: u32, free: &mut Vec<Var>) {
        for binding in &term.bindings {
            binding.lets().iter().for_each(|binding| self.depth_of[binding.var] = depth);
            binding.functions().iter().for_each(|function| self.depth_of[function.name] = depth);
        }
        for function in term.bindings.iter().flat_map(Binding::functions) {
            self.function(function, depth + 1);
            free.extend(self.free[function.name].iter().filter(|&&var| self.depth_of[var] < depth));
        }
        term.each_operand(&mut |var| {
            if (1..depth).contains(&self.depth_of[var]) {
                free.push(var);
            }
        });
        if let End::Case { arms, .. } = &term.end {
            arms.iter().flat_map(|arm| &arm.fields).for_each(|&field| self.depth_of[field] = depth);
        }
        for branch in term.end.branches() {
            self.term(branch, depth, free);
        }
    }
}
