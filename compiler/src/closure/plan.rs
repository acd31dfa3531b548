//! Decides how each function reaches its free variables.
//!
//! A function either takes them as extra parameters or reads them from an environment record. Either way it holds
//! only what it may still use, which makes closures and frames safe for space (Shao and Appel, 1994).

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cps::{
    Binding, Census, End, FreeVariables, Function, FunctionKind, Program, census, free_variables, variables,
};
use crate::ir::{Global, Prim, Var};

/// A loop that frames return to shares one record between them if it has more free variables than this.
const MOST_COPIED_BY_A_LOOP: usize = 3;
/// Any function that frames return to does so above this number.
const MOST_COPIED: usize = 12;
/// And so does one that a loop goes on to, above this number. Otherwise each of many nested loops would carry the
/// variables of all those around it.
const MOST_CARRIED: usize = 24;

/// How the code that uses a variable gets at it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Access {
    /// Bound in the same code, or else captured.
    #[default]
    Value,
    /// Constant data.
    Static,
    /// The contents of an immutable slot: reading it again is cheaper than capturing it.
    Slot(Global),
    /// A function that takes its needs as parameters. Where it is a value, a closure is built on the spot.
    Lifted,
    /// A function whose needs are in a record, built where it is defined and captured in the function's stead.
    Record,
}

pub struct Plan {
    pub census: Census,
    pub access: SecondaryMap<Var, Access>,
    /// The values and records that each function must be given, sorted. A function that needs none is closed.
    pub needs: SecondaryMap<Var, Vec<Var>>,
}

pub fn plan(program: &Program) -> Plan {
    let census = census(program);
    let free = free_variables(program, |_| {});
    let holders =
        Holders { closures: captured_by_closures(program, &census, &free), loops: named_by_loops(program, &free) };
    let filled = filled_later(program);
    let mut plan = Plan { census, access: SecondaryMap::new(), needs: SecondaryMap::new() };
    for function in &program.functions {
        plan.access[function.name] = plan.closed_access(function, program);
    }
    program.each_term(&mut |term| {
        for binding in &term.bindings {
            match binding {
                Binding::Let(binding) => {
                    let (tables, var) = (&program.tables, binding.var);
                    plan.access[var] = match binding.prim {
                        Prim::GetGlobal(slot) if !tables.globals[slot].mutable => Access::Slot(slot),
                        Prim::Construct(constructor)
                            if !tables.types.is_mutable(tables.ty(var), constructor)
                                && (binding.args.is_empty() || !filled.contains(&var))
                                && variables(&binding.args).all(|arg| plan.is_static(arg)) =>
                        {
                            Access::Static
                        }
                        _ => Access::Value,
                    }
                }
                Binding::Functions(group) => plan.group(group, &free, &holders, program),
                Binding::Knot(_) | Binding::Unpack { .. } => unreachable!("closures before closure conversion"),
            }
        }
    });
    plan
}

/// The values that a `Fill` may complete, which must therefore be built at run time. They reach it only as the
/// arguments of known calls.
fn filled_later(program: &Program) -> FxHashSet<Var> {
    let mut waiting: Vec<Var> = Vec::new();
    program.each_term(&mut |term| {
        let fills = term.lets().filter(|binding| matches!(binding.prim, Prim::Fill { .. }));
        waiting.extend(fills.filter_map(|fill| fill.args[0].var()));
    });
    let mut filled = FxHashSet::default();
    if waiting.is_empty() {
        return filled;
    }
    let mut params: FxHashMap<Var, &[Var]> = FxHashMap::default();
    program.each_function(&mut |function| params.extend([(function.name, &function.params[..])]));
    let mut sources: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
    program.each_term(&mut |term| {
        if let End::Call(callee, args, _) = &term.end {
            for (&param, arg) in params.get(callee).into_iter().copied().flatten().zip(args) {
                sources.entry(param).or_default().extend(arg.var());
            }
        }
    });
    while let Some(var) = waiting.pop() {
        if filled.insert(var) {
            waiting.extend(sources.remove(&var).unwrap_or_default());
        }
    }
    filled
}

/// The functions whose needs something else must hold, in order to call them.
struct Holders {
    closures: EntitySet<Var>,
    loops: EntitySet<Var>,
}

/// What the functions that call themselves name, apart from themselves.
fn named_by_loops(program: &Program, free: &FreeVariables) -> EntitySet<Var> {
    let mut named = EntitySet::new();
    program.each_function(&mut |&Function { name, .. }| {
        if free[name].binary_search(&name).is_ok() {
            named.extend(free[name].iter().copied().filter(|&var| var != name));
        }
    });
    named
}

/// The functions that some closure or frame may have to call.
fn captured_by_closures(program: &Program, census: &Census, free: &FreeVariables) -> EntitySet<Var> {
    let mut captured = EntitySet::new();
    let mut waiting = Vec::new();
    program.each_function(&mut |function| {
        if census[function.name].escapes() {
            waiting.push(function.name);
        }
    });
    while let Some(function) = waiting.pop() {
        waiting.extend(free[function].iter().filter(|&&var| captured.insert(var)));
    }
    captured
}

impl Plan {
    /// Whether the variable's value is known before the program runs.
    pub fn is_static(&self, var: Var) -> bool {
        match self.access[var] {
            Access::Static => true,
            Access::Lifted | Access::Record => self.needs[var].is_empty(),
            Access::Value | Access::Slot(_) => false,
        }
    }

    /// A closed function takes a record, an empty one, only if it is never called without one.
    fn closed_access(&self, function: &Function, program: &Program) -> Access {
        let called = self.census[function.name].calls > 0 || function.name == program.main;
        if called { Access::Lifted } else { Access::Record }
    }

    fn group(&mut self, group: &[Function], free: &FreeVariables, holders: &Holders, program: &Program) {
        group.iter().for_each(|function| self.access[function.name] = Access::Lifted);
        self.solve(group, free);
        let mut records = false;
        for function in group {
            let (name, uses) = (function.name, self.census[function.name]);
            let needs = self.needs[name].len();
            let recursive = group.len() > 1 || free[name].binary_search(&name).is_ok();
            let most_copied = if recursive { MOST_COPIED_BY_A_LOOP } else { MOST_COPIED };
            if needs == 0 {
                self.access[name] = self.closed_access(function, program);
            } else if uses.escapes() && (function.kind == FunctionKind::Function || uses.calls == 0)
                || holders.closures.contains(name) && needs > most_copied
                || holders.loops.contains(name) && needs > MOST_CARRIED
            {
                self.access[name] = Access::Record;
                records = true;
            }
        }
        if records {
            self.solve(group, free);
        }
    }

    /// Finds the needs of a group's members. An open member of `Record` access stays open whatever it is left with.
    fn solve(&mut self, group: &[Function], free: &FreeVariables) {
        let is_open_record = |plan: &Plan, var: Var| plan.access[var] == Access::Record && !plan.needs[var].is_empty();
        for function in group {
            if self.access[function.name] == Access::Lifted {
                self.needs[function.name].clear();
            }
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for function in group {
                let name = function.name;
                let mut needs = Vec::new();
                for &var in &free[name] {
                    match self.access[var] {
                        Access::Value => needs.push(var),
                        Access::Lifted => needs.extend(&self.needs[var]),
                        Access::Record if is_open_record(self, var) => needs.push(var),
                        Access::Record | Access::Static | Access::Slot(_) => {}
                    }
                }
                needs.sort_unstable();
                needs.dedup();
                if self.access[name] == Access::Record {
                    needs.retain(|&var| var != name);
                }
                if needs != self.needs[name] {
                    changed = group.len() > 1;
                    self.needs[name] = needs;
                }
            }
        }
    }
}
