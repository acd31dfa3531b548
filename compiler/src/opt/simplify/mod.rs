//! Shrinking and inlining in one pass, after Appel and Jim, "Shrinking Lambda Expressions in Linear Time" (1997).
//!
//! ```text
//! fun f(x, k) { let y = add(x, 1); k(y) }  f(2, j)   ==>   let y = add(2, 1); j(y)   ==>   j(3)
//! ```
//!
//! On the way down it folds constants, reuses values, resolves known branches and inlines calls; on the way back it
//! drops what is no longer used. Use counts are kept up to date throughout, and may err only on the high side. A
//! function's body waits until its scope has been simplified, so that one called once is simplified once, in place.

mod branch;
mod facts;
mod fold;
mod inline;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use super::effects::{Effect, effect};
use super::prune::prune;
use crate::cps::{
    Atom, Binding, End, Function, FunctionKind, Let, Program, Term, census, map_atoms, map_end, variables,
};
use crate::ir::{Global, Prim, Tables, Var};
use facts::{Facts, Memory};
pub use inline::Inlining;
use inline::{Context, Definition, State};

pub fn simplify(program: &mut Program, inlining: Inlining) {
    let breakers = prune(program);
    let mut uses = SecondaryMap::with_capacity(program.tables.vars.len());
    let mut escaping = EntitySet::new();
    for (var, count) in census(program).iter() {
        uses[var] = count.all;
        if count.escapes() {
            escaping.insert(var);
        }
    }
    let mut simplifier = Simplifier {
        facts: Facts::new(program),
        fuel: inline::fuel(program),
        tables: &mut program.tables,
        inlining,
        copies: Vec::new(),
        originals: SecondaryMap::new(),
        uses,
        escaping,
        breakers,
        definitions: FxHashMap::default(),
        main: program.main,
        keeping_small: false,
    };
    let names = simplifier.define(std::mem::take(&mut program.functions), None);
    program.functions = simplifier.finish(&names);
}

struct Simplifier<'a> {
    tables: &'a mut Tables,
    inlining: Inlining,
    /// How much more may be copied.
    fuel: usize,
    /// Each function that has been copied, and the copy that its call came from.
    copies: Vec<(Var, Option<usize>)>,
    /// For a variable in a copy, the one that was first copied.
    originals: SecondaryMap<Var, Option<Var>>,
    uses: SecondaryMap<Var, u32>,
    escaping: EntitySet<Var>,
    breakers: EntitySet<Var>,
    facts: Facts,
    /// The functions in scope.
    definitions: FxHashMap<Var, Definition>,
    main: Var,
    /// Whether the top-level function being simplified is one that should stay small enough to be inlined.
    keeping_small: bool,
}

/// What becomes of the end of a term.
enum Next {
    /// An inlined body, or the branch that is known to be taken, which has yet to be simplified.
    GoOn(Term),
    Done(End),
}

/// A binding that has been passed on the way down.
enum Passed {
    Let(Let),
    /// With the mark of the facts that hold at the definition.
    Functions(Vec<Var>, usize),
}

impl Simplifier<'_> {
    fn term(&mut self, mut term: Term, mut memory: Memory, mut context: Context) -> Term {
        let mark = self.facts.mark();
        let mut passed = Vec::with_capacity(term.bindings.len());
        let end = loop {
            for binding in term.bindings {
                match binding {
                    Binding::Let(binding) => passed.extend(self.binding(binding, &mut memory).map(Passed::Let)),
                    Binding::Functions(group) if self.eta_reduce(&group) => {}
                    Binding::Functions(group) => {
                        passed.push(Passed::Functions(self.define(group, Some(context)), self.facts.mark()));
                    }
                    Binding::Knot(_) | Binding::Unpack { .. } => unreachable!("closures before closure conversion"),
                }
            }
            map_end(&mut term.end, &mut |var| self.facts.resolve(var));
            let next = match term.end {
                End::Call(callee, args, place) => self.call(callee, args, place, &mut context),
                end => self.branch(end, &memory, context),
            };
            match next {
                Next::GoOn(next) => term = next,
                Next::Done(end) => break end,
            }
        };
        let bindings = self.sweep(passed);
        self.facts.undo(mark);
        Term { bindings, end }
    }

    /// The way back: keeps the bindings that still matter.
    fn sweep(&mut self, passed: Vec<Passed>) -> Vec<Binding> {
        let mut bindings = Vec::with_capacity(passed.len());
        let mut overwritten: Vec<Global> = Vec::new();
        for binding in passed.into_iter().rev() {
            match binding {
                Passed::Let(binding) => {
                    let needed = match binding.prim {
                        Prim::SetGlobal(global) if overwritten.contains(&global) => false,
                        _ => effect(&binding, self.tables) == Effect::Writes,
                    };
                    if !needed && self.uses[binding.var] == 0 {
                        self.release(&binding.args);
                        continue;
                    }
                    match binding.prim {
                        Prim::SetGlobal(global) if overwritten.len() < 8 => overwritten.push(global),
                        // The store may be there to free what the slot held.
                        Prim::Collect | Prim::ArrayMake | Prim::StringMake => overwritten.clear(),
                        Prim::GetGlobal(global) => overwritten.retain(|&other| other != global),
                        _ => {}
                    }
                    bindings.push(Binding::Let(binding));
                }
                Passed::Functions(names, mark) => {
                    self.facts.undo(mark);
                    let group = self.finish(&names);
                    if !group.is_empty() {
                        bindings.push(Binding::Functions(group));
                    }
                }
            }
        }
        bindings.reverse();
        bindings
    }

    /// Gives the binding back unless its value is already at hand.
    fn binding(&mut self, mut binding: Let, memory: &mut Memory) -> Option<Let> {
        map_atoms(&mut binding.args, &mut |var| self.facts.resolve(var));
        if let Some((prim, args)) = fold::rewrite(&binding, &self.facts, self.tables) {
            variables(&args).for_each(|var| self.uses[var] += 1);
            self.release(&binding.args);
            binding = Let { prim, args, ..binding };
        }
        let known = fold::value(&binding, &self.facts, self.tables)
            .or_else(|| self.distinct(&binding))
            .or_else(|| self.facts.recall(&binding, memory, self.tables));
        if let Some(value) = known {
            self.replace(binding.var, value);
            self.release(&binding.args);
            return None;
        }
        self.facts.learn(&binding, memory, self.tables);
        if self.tables.ty(binding.var) == crate::ir::Ty::UNIT {
            self.replace(binding.var, Atom::UNIT);
        }
        Some(binding)
    }

    /// A top-level function is not the same as any other function.
    fn distinct(&self, binding: &Let) -> Option<Atom> {
        let (Prim::Same, &[Atom::Var(left), Atom::Var(right)]) = (binding.prim, &binding.args[..]) else { return None };
        let (left, right) = (self.definitions.get(&left)?, self.definitions.get(&right)?);
        (left.context.is_none() || right.context.is_none()).then_some(Atom::Const(crate::ir::Const::Bool(false)))
    }

    /// `cont j(x) = k(x)` is `k`.
    fn eta_reduce(&mut self, group: &[Function]) -> bool {
        let [Function { name, kind: FunctionKind::Continuation, params, body }] = group else { return false };
        let End::Call(callee, args, _) = &body.end else { return false };
        let passes = |(arg, &param): (&Atom, &Var)| {
            *arg == Atom::Var(param) || *arg == Atom::UNIT && self.tables.ty(param) == crate::ir::Ty::UNIT
        };
        let forwards = body.bindings.is_empty() && args.len() == params.len() && args.iter().zip(params).all(passes);
        if !forwards || callee == name || params.contains(callee) {
            return false;
        }
        let target = self.facts.resolve(*callee);
        if let Some(target) = target.var().filter(|_| self.escaping.contains(*name)) {
            self.escaping.insert(target);
        }
        self.replace(*name, target);
        self.release(&[target]);
        true
    }

    /// Puts a group in scope, at top level if there is no `context`.
    fn define(&mut self, group: Vec<Function>, context: Option<Context>) -> Vec<Var> {
        let names = group.iter().map(|function| function.name).collect();
        self.definitions.extend(group.into_iter().map(|function| (function.name, Definition::new(function, context))));
        names
    }

    /// Takes a group out of scope, and gives the members that are still used, simplified.
    fn finish(&mut self, names: &[Var]) -> Vec<Function> {
        // A member with one use goes last, callers first, because it may yet be inlined into another member.
        for &name in names {
            if self.uses[name] > 1 || self.uses[name] == 1 && self.escaping.contains(name) {
                self.complete(name);
            }
        }
        loop {
            let waiting = |name: &&Var| self.uses[**name] > 0 && self.definitions[name].state == State::Waiting;
            let waiting: Vec<Var> = names.iter().rev().filter(waiting).copied().collect();
            if waiting.is_empty() {
                break;
            }
            waiting.into_iter().for_each(|name| self.complete(name));
        }
        let mut group = Vec::new();
        for name in names.iter().rev() {
            match self.definitions.remove(name).and_then(|definition| definition.function) {
                Some(function) if self.uses[*name] > 0 => group.push(function),
                Some(function) => self.discard(&function.body),
                None => {}
            }
        }
        group.reverse();
        group
    }

    /// Simplifies a function's body where it is defined, unless that has been done.
    fn complete(&mut self, name: Var) {
        let definition = self.definitions.get_mut(&name).expect("the function is in scope");
        let Some(mut function) = definition.take_waiting() else { return };
        let outer = definition.context;
        let repeats = self.breakers.contains(name) || function.kind == FunctionKind::Function && name != self.main;
        let context = outer.unwrap_or_default().within(repeats);
        let was_keeping_small = self.keeping_small;
        if outer.is_none() {
            self.keeping_small = self.should_stay_small(&function);
        }
        // Sharing a value with a closure would make the closure bigger.
        let outer_region = self.facts.region();
        if outer.is_none() || self.escaping.contains(name) {
            self.facts.enter_region();
        }
        function.body = self.term(function.body, Memory::default(), context);
        self.facts.return_to_region(outer_region);
        self.keeping_small = was_keeping_small;
        self.definitions.get_mut(&name).expect("the function is in scope").put_back(function);
    }

    /// From now on `var` stands for `value`.
    fn replace(&mut self, var: Var, value: Atom) {
        let uses = std::mem::take(&mut self.uses[var]);
        if let Atom::Var(value) = value {
            self.uses[value] += uses;
        }
        self.facts.replace(var, value);
    }

    /// Accounts for the loss of these operands, which have been resolved.
    fn release(&mut self, atoms: &[Atom]) {
        variables(atoms).for_each(|var| self.uses[var] -= 1);
    }

    /// Accounts for the loss of a term.
    fn discard(&mut self, term: &Term) {
        term.each_use(&mut |var| self.release(&[self.facts.resolve(var)]));
    }
}
