//! Decides how each function reaches its free variables.
//!
//! A function's *needs* are what it must be given: its free variables, less those that are static, and with each lifted
//! function that it calls replaced by that function's own needs. It gets them in one of two ways:
//!
//! ```text
//! fun f(x) { .. a .. b .. }      Lifted:   f(1)  ==>  f(a, b, 1)                     (Johnsson's lambda lifting, 1985)
//!                                Record:   f(1)  ==>  let env = Env(a, b) .. f(env, 1)
//! ```
//!
//! Lifting allocates nothing, so it is the first choice; [`Plan::wants_record`] gives the exceptions. Either way a
//! function holds only what it may still use, which makes closures and frames safe for space (Shao and Appel, 1994),
//! except where `chain` has applied.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cps::{
    Binding, Census, End, FreeVariables, Function, FunctionKind, Let, Program, census, free_variables, variables,
};
use crate::ir::{Global, Prim, Tables, Var};

/// A recursive function that closures or frames call has a record, which they share, if it has more needs than this.
const MOST_COPIED_IF_RECURSIVE: usize = 3;
/// The same for any other function.
const MOST_COPIED: usize = 12;
/// The same for one that a recursive function names. Otherwise each of many nested loops would carry the
/// variables of all those around it.
const MOST_CARRIED: usize = 24;

/// How the code that uses a variable gets at it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Access {
    /// Bound in the same code, or else captured.
    #[default]
    Value,
    ConstantData,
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
    /// The values and records that each function must be given, sorted. A function that needs none is static.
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
        plan.access[function.name] = plan.access_without_needs(function, program);
    }
    program.each_term(&mut |term| {
        for binding in &term.bindings {
            match binding {
                Binding::Let(binding) => {
                    plan.access[binding.var] = plan.value_access(binding, &filled, &program.tables)
                }
                Binding::Functions(group) => plan.group(group, &free, &holders, program),
                Binding::Knot(_) | Binding::Unpack { .. } => unreachable!("closures before closure conversion"),
            }
        }
    });
    for &var in &program.free {
        plan.access[var] = Access::ConstantData;
    }
    // The census counts the runtime's call of `main` as a use that is no call, but that needs no closure.
    plan.census[program.main].all -= 1;
    plan
}

/// The values that a `Fill` may complete, which must therefore be built at run time. They reach it only through
/// slots and as the arguments of known calls.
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
    let mut read_from: FxHashMap<Var, Global> = FxHashMap::default();
    let mut written_to: FxHashMap<Global, Vec<Var>> = FxHashMap::default();
    program.each_term(&mut |term| {
        for binding in term.lets() {
            match binding.prim {
                Prim::GetGlobal(slot) => read_from.extend([(binding.var, slot)]),
                Prim::SetGlobal(slot) => written_to.entry(slot).or_default().extend(binding.args[0].var()),
                _ => {}
            }
        }
        if let End::Call(callee, args, _) = &term.end {
            for (&param, arg) in params.get(callee).into_iter().copied().flatten().zip(args) {
                sources.entry(param).or_default().extend(arg.var());
            }
        }
    });
    while let Some(var) = waiting.pop() {
        if filled.insert(var) {
            waiting.extend(sources.remove(&var).unwrap_or_default());
            if let Some(slot) = read_from.get(&var) {
                waiting.extend(written_to.remove(slot).unwrap_or_default());
            }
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

/// The variables that some closure or frame may have to hold, directly or for a function that it calls.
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
            Access::ConstantData => true,
            Access::Lifted | Access::Record => self.needs[var].is_empty(),
            Access::Value | Access::Slot(_) => false,
        }
    }

    /// A static function takes a record, an empty one, only if it is never called directly.
    fn access_without_needs(&self, function: &Function, program: &Program) -> Access {
        let called = self.census[function.name].calls > 0 || function.name == program.main;
        if called { Access::Lifted } else { Access::Record }
    }

    fn value_access(&self, binding: &Let, filled: &FxHashSet<Var>, tables: &Tables) -> Access {
        match binding.prim {
            Prim::GetGlobal(slot) if !tables.globals[slot].mutable => Access::Slot(slot),
            Prim::Construct(constructor) => {
                let is_written = tables.types.is_mutable(tables.ty(binding.var), constructor)
                    || !binding.args.is_empty() && filled.contains(&binding.var);
                let is_constant = variables(&binding.args).all(|arg| self.is_static(arg));
                if is_constant && !is_written { Access::ConstantData } else { Access::Value }
            }
            _ => Access::Value,
        }
    }

    /// Tries lifting all of a group's members, and then gives a record to those that turn out to want one.
    fn group(&mut self, group: &[Function], free: &FreeVariables, holders: &Holders, program: &Program) {
        for function in group {
            self.access[function.name] = Access::Lifted;
        }
        self.find_needs(group, free);
        let mut has_records = false;
        for function in group {
            let name = function.name;
            let is_recursive = group.len() > 1 || free[name].binary_search(&name).is_ok();
            if self.needs[name].is_empty() {
                self.access[name] = self.access_without_needs(function, program);
            } else if self.wants_record(function, is_recursive, holders) {
                self.access[name] = Access::Record;
                has_records = true;
            }
        }
        if has_records {
            self.find_needs(group, free);
        }
    }

    fn wants_record(&self, function: &Function, is_recursive: bool, holders: &Holders) -> bool {
        let uses = self.census[function.name];
        // `==` can see a source function's closure by its environment, so that is built once. A continuation that is
        // also called directly is better built only on the paths that pass it on.
        if uses.escapes() && (function.kind == FunctionKind::Function || uses.calls == 0) {
            return true;
        }
        // Otherwise each closure, frame or loop that calls the function would hold a copy of all its needs.
        let most_copied = if is_recursive { MOST_COPIED_IF_RECURSIVE } else { MOST_COPIED };
        let needs = self.needs[function.name].len();
        holders.closures.contains(function.name) && needs > most_copied
            || holders.loops.contains(function.name) && needs > MOST_CARRIED
    }

    /// The needs of a group's members depend on one another, so they grow until nothing changes. Those of a member
    /// with a record are not cleared first: that they are not empty is what tells the others to capture it.
    fn find_needs(&mut self, group: &[Function], free: &FreeVariables) {
        for function in group {
            if self.access[function.name] == Access::Lifted {
                self.needs[function.name].clear();
            }
        }
        loop {
            let mut changed = false;
            for function in group {
                let needs = self.needs_of(function.name, free);
                changed |= needs != self.needs[function.name];
                self.needs[function.name] = needs;
            }
            if !changed || group.len() == 1 {
                return;
            }
        }
    }

    fn needs_of(&self, function: Var, free: &FreeVariables) -> Vec<Var> {
        let mut needs = Vec::new();
        for &var in &free[function] {
            match self.access[var] {
                Access::Value => needs.push(var),
                Access::Lifted => needs.extend(&self.needs[var]),
                Access::Record if !self.is_static(var) => needs.push(var),
                Access::Record | Access::ConstantData | Access::Slot(_) => {}
            }
        }
        needs.sort_unstable();
        needs.dedup();
        // A function is given its own record anyway.
        if self.access[function] == Access::Record {
            needs.retain(|&var| var != function);
        }
        needs
    }
}
