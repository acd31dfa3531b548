//! Reduces a CPS term. An environment stands for the substitutions so far, which the printer carries out.
//! There is no stack: the whole term is the redex.

use std::rc::Rc;

use cpsc_runtime::Streams;
use rustc_hash::FxHashMap;

use crate::cps::{Atom, Binding, End, Function, Let, Term};
use crate::ir::{Global, Prim, Var};
use crate::step::primitives::{Stop, World};
use crate::textbook::Outline;

/// How many steps one call into the library may take.
const LIBRARY_STEPS: usize = 20_000_000;

pub type Value<'p> = crate::step::value::Value<Callable<'p>>;

#[derive(Clone)]
pub enum Callable<'p> {
    Closure(&'p Function, Environment<'p>),
    /// A variable of an open term, of any type.
    Free(Var),
}

impl PartialEq for Callable<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Callable::Closure(left, inner), Callable::Closure(right, other)) => {
                left.name == right.name && inner.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
            }
            (Callable::Free(left), Callable::Free(right)) => left == right,
            _ => false,
        }
    }
}

#[derive(Clone, Default)]
pub struct Environment<'p>(Option<Rc<(Entry<'p>, Environment<'p>)>>);

enum Entry<'p> {
    Value(Var, Value<'p>),
    Functions(&'p [Function]),
}

impl<'p> Environment<'p> {
    fn push(&mut self, entry: Entry<'p>) {
        self.0 = Some(Rc::new((entry, std::mem::take(self))));
    }

    pub fn get(&self, var: Var) -> Option<Value<'p>> {
        let mut environment = self;
        loop {
            let (entry, outer) = environment.0.as_deref()?;
            match entry {
                Entry::Value(bound, value) if *bound == var => return Some(value.clone()),
                Entry::Functions(group) => {
                    if let Some(function) = group.iter().find(|function| function.name == var) {
                        return Some(Value::Function(Callable::Closure(function, environment.clone())));
                    }
                }
                Entry::Value(..) => {}
            }
            environment = outer;
        }
    }
}

/// Why there is no next term.
#[derive(Clone, Copy)]
pub enum Ending {
    /// The term is `halt` applied to a value.
    Answer,
    /// The term is the outermost handler applied to an exception.
    Uncaught,
    Exit(i32),
    Stopped(Stop),
    Busy,
    Limit,
}

pub struct Machine<'p> {
    pub outline: &'p Outline<'p>,
    pub world: World,
    /// What is left of the term.
    pub bindings: &'p [Binding],
    pub end: &'p End,
    pub environment: Environment<'p>,
    in_library: bool,
    top_level: FxHashMap<Var, &'p Function>,
    globals: FxHashMap<Global, Value<'p>>,
}

impl<'p> Machine<'p> {
    pub fn new(outline: &'p Outline<'p>, input: Vec<u8>) -> Self {
        Machine {
            outline,
            world: World::new(Streams::Captured { input }),
            bindings: &outline.main.body.bindings,
            end: &outline.main.body.end,
            environment: Environment::default(),
            in_library: true,
            top_level: outline.program.functions.iter().map(|function| (function.name, function)).collect(),
            globals: FxHashMap::default(),
        }
    }

    /// The first reduction, which gives the term its continuation.
    pub fn start(&mut self) -> Result<(), Ending> {
        self.enter_main();
        self.settle()
    }

    fn enter_main(&mut self) {
        let halt = self.atom(self.outline.program.halt.into());
        self.environment.push(Entry::Value(self.outline.main.params[0], halt));
        self.go_to(&self.outline.main.body);
    }

    pub fn reduce(&mut self) -> Result<(), Ending> {
        if let Some(ending) = self.last_call() {
            return Err(ending);
        }
        self.step()?;
        self.settle()
    }

    /// How the program ends, if the term is a call of one of its two last continuations.
    pub fn last_call(&self) -> Option<Ending> {
        let callee = self.callee().filter(|_| self.bindings.is_empty())?;
        match callee.name {
            name if name == self.outline.program.halt => Some(Ending::Answer),
            name if Some(name) == self.outline.uncaught => Some(Ending::Uncaught),
            _ => None,
        }
    }

    fn callee(&self) -> Option<&'p Function> {
        let End::Call(callee, _, _) = self.end else { return None };
        match self.environment.get(*callee) {
            Some(Value::Function(Callable::Closure(function, _))) => Some(function),
            _ => self.top_level.get(callee).copied(),
        }
    }

    /// Takes the steps that are not shown.
    fn settle(&mut self) -> Result<(), Ending> {
        for _ in 0..LIBRARY_STEPS {
            let is_hidden = match self.bindings.first() {
                Some(binding) => self.in_library || self.outline.is_in_place(binding),
                None => self.in_library && !self.leaves_library(),
            };
            if !is_hidden {
                return Ok(());
            }
            self.step()?;
        }
        Err(Ending::Busy)
    }

    fn leaves_library(&self) -> bool {
        self.last_call().is_some() || self.callee().is_some_and(|callee| self.outline.is_shown(callee))
    }

    fn step(&mut self) -> Result<(), Ending> {
        let Some((binding, rest)) = self.bindings.split_first() else { return self.transfer() };
        let entry = match binding {
            Binding::Let(item) => Entry::Value(item.var, self.compute(item).map_err(Ending::Stopped)?),
            _ => Entry::Functions(binding.functions()),
        };
        self.environment.push(entry);
        self.bindings = rest;
        Ok(())
    }

    fn compute(&mut self, item: &Let) -> Result<Value<'p>, Stop> {
        let mut args: Vec<Value> = item.args.iter().map(|&arg| self.atom(arg)).collect();
        match item.prim {
            Prim::GetGlobal(slot) => self.globals.get(&slot).cloned().ok_or(Stop::Precondition),
            Prim::SetGlobal(slot) => {
                self.globals.insert(slot, args.remove(0));
                Ok(Value::Unit)
            }
            Prim::Same if args.iter().any(|arg| matches!(arg, Value::Function(Callable::Free(_)))) => Err(Stop::Stuck),
            prim => self.world.apply(prim, &args, self.outline.program.tables.ty(item.var)),
        }
    }

    fn transfer(&mut self) -> Result<(), Ending> {
        const STUCK: Ending = Ending::Stopped(Stop::Stuck);
        let next: &Term = match self.end {
            End::Call(callee, args, _) => {
                let Value::Function(Callable::Closure(function, mut environment)) = self.atom((*callee).into()) else {
                    return Err(STUCK);
                };
                for (&param, &arg) in function.params.iter().zip(args) {
                    environment.push(Entry::Value(param, self.atom(arg)));
                }
                self.environment = environment;
                self.in_library = !self.outline.is_shown(function);
                &function.body
            }
            End::If(test, yes, no) => match self.atom(*test).ordinal().ok_or(STUCK)? {
                0 => no,
                _ => yes,
            },
            End::Case { scrutinee, arms, default } => {
                let Value::Block(block) = self.atom((*scrutinee).into()) else { return Err(STUCK) };
                match arms.iter().find(|arm| arm.constructor == block.constructor) {
                    Some(arm) => {
                        for (&var, field) in arm.fields.iter().zip(block.fields.borrow().iter()) {
                            self.environment.push(Entry::Value(var, field.clone()));
                        }
                        &arm.body
                    }
                    None => default.as_deref().expect("the checker found the case covered"),
                }
            }
            End::Switch { scrutinee, arms, default } => {
                let key = self.atom(*scrutinee).ordinal().ok_or(STUCK)?;
                arms.iter().find(|arm| arm.0 == key).map_or(default, |arm| &arm.1)
            }
            End::Exit(status) => return Err(Ending::Exit(self.atom(*status).ordinal().ok_or(STUCK)? as i32 & 0xff)),
        };
        self.go_to(next);
        Ok(())
    }

    fn go_to(&mut self, term: &'p Term) {
        (self.bindings, self.end) = (&term.bindings, &term.end);
        self.in_library &= !std::ptr::eq(term, self.outline.entry);
    }

    fn atom(&mut self, atom: Atom) -> Value<'p> {
        match atom {
            Atom::Const(constant) => self.world.constant(&self.outline.program.tables, constant),
            Atom::Var(var) => match self.top_level.get(&var) {
                Some(function) => Value::Function(Callable::Closure(function, Environment::default())),
                None => self.environment.get(var).unwrap_or(Value::Function(Callable::Free(var))),
            },
        }
    }
}

/// Runs a term that is not yet closure-converted, and shows nothing. Gives up after `limit` steps, or where a
/// precondition fails.
#[cfg(test)]
pub fn run_unseen(program: &crate::cps::Program, limit: usize) -> Option<cpsc_runtime::Outcome> {
    let outline = Outline::of(program, None);
    let mut machine = Machine::new(&outline, Vec::new());
    machine.enter_main();
    match (0..limit).find_map(|_| machine.step().err())? {
        Ending::Exit(status) => Some(machine.world.finish(Some(status))),
        _ => None,
    }
}
