//! Which calls are inlined, and how: a function called once is moved, and a small one is copied.

use super::{Next, Simplifier};
use crate::cps::{Atom, End, Function, FunctionKind, Program, Term, map_operands};
use crate::ir::{Place, Prim, Var};
use crate::opt::edit::{copy, is_function, size_within};
use crate::opt::outline::{branches_on, is_dispatch};
use crate::opt::places::note_inlining;

/// A jump to a continuation this small is replaced by its body.
const TINY: usize = 2;
/// The size up to which a function is copied into code that runs once, where only compile time matters.
const COLD: usize = 6;
/// A function this small costs little more than its call.
const SMALL: usize = 12;
/// The size up to which a function is copied into code that runs repeatedly.
const HOT: usize = 48;
/// Added for each argument that is a constant or a constructor.
const KNOWN_ARGUMENT: usize = 12;
/// The size up to which a function is specialised for a function argument.
const HIGHER_ORDER: usize = 240;
/// How deeply copies may be made within copies.
const DEEPEST: usize = 8;
/// How many nested loops a small continuation may be moved into. The innermost then needs the variables of them all.
const MOST_LOOPS_LEFT: u32 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inlining {
    /// Copies only what is about as small as a call.
    Shrinking,
    /// Leaves a big function out of a small one that may itself be inlined, even if nothing else calls it.
    Early,
    Late,
}

/// The most that one pass may copy. A small program may treble; a large one, whose compile time matters, grows little.
pub fn fuel(program: &Program) -> usize {
    let size: usize = program.functions.iter().map(|function| function.body.size()).sum();
    4000 + (2 * size).min(16_000 + size / 8)
}

/// Where a term stands.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// How many loops and functions, which may run many times, enclose it.
    repeats: u32,
    /// The last copy that it came through: an index into `Simplifier::copies`.
    copies: Option<usize>,
}

impl Context {
    pub fn within(self, repeats: bool) -> Context {
        Context { repeats: self.repeats + u32::from(repeats), ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Waiting,
    /// Being simplified, or moved to its one call.
    Taken,
    Simplified,
}

pub struct Definition {
    pub function: Option<Function>,
    pub state: State,
    kind: FunctionKind,
    /// `None` at top level.
    pub context: Option<Context>,
    /// Once it has been measured.
    size: Option<usize>,
}

impl Definition {
    pub fn new(function: Function, context: Option<Context>) -> Definition {
        Definition { kind: function.kind, function: Some(function), state: State::Waiting, context, size: None }
    }

    pub fn take_waiting(&mut self) -> Option<Function> {
        if self.state != State::Waiting {
            return None;
        }
        self.state = State::Taken;
        self.function.take()
    }

    pub fn put_back(&mut self, function: Function) {
        (self.function, self.state, self.size) = (Some(function), State::Simplified, None);
    }

    /// Sizes too great to copy are not told apart.
    fn size(&mut self) -> usize {
        let Some(function) = &self.function else { return usize::MAX };
        *self.size.get_or_insert_with(|| size_within(&function.body, HIGHER_ORDER).unwrap_or(usize::MAX))
    }
}

impl Simplifier<'_> {
    pub(super) fn call(&mut self, callee: Var, args: Vec<Atom>, place: Option<Place>, context: &mut Context) -> Next {
        let Some((params, mut body)) = self.moved(callee, context).or_else(|| self.copied(callee, &args, context))
        else {
            return Next::Done(End::Call(callee, args, place));
        };
        if let Some(call) = place
            && self.definitions[&callee].kind == FunctionKind::Function
        {
            note_inlining(&mut body, call, self.tables);
        }
        params.into_iter().zip(&args).for_each(|(param, &arg)| self.replace(param, arg));
        self.release(&args);
        self.release(&[callee.into()]);
        Next::GoOn(body)
    }

    pub(super) fn should_stay_small(&self, function: &Function) -> bool {
        !self.breakers.contains(function.name)
            && self.uses[function.name] > 1
            && size_within(&function.body, HOT).is_some()
    }

    fn moved(&mut self, callee: Var, context: &mut Context) -> Option<(Vec<Var>, Term)> {
        let function = self.definitions.get(&callee).filter(|_| self.uses[callee] == 1)?.function.as_ref()?;
        let stays_out = self.keeping_small && (self.breakers.contains(callee) || !self.may_return(function));
        let definition = self.definitions.get_mut(&callee)?;
        match (definition.context, definition.kind) {
            (None, _) if stays_out => return None,
            (None, _) if self.keeping_small && self.inlining == Inlining::Early && definition.size() > 2 * SMALL => {
                return None;
            }
            // What follows a loop stays outside it.
            (Some(own), FunctionKind::Continuation)
                if own.repeats < context.repeats
                    && (definition.size() > SMALL || context.repeats - own.repeats > MOST_LOOPS_LEFT) =>
            {
                return None;
            }
            _ => {}
        }
        let function = definition.take_waiting()?;
        context.copies = definition.context.and_then(|own| own.copies);
        Some((function.params, function.body))
    }

    fn copied(&mut self, callee: Var, args: &[Atom], context: &mut Context) -> Option<(Vec<Var>, Term)> {
        let definition = self.definitions.get(&callee)?;
        if self.breakers.contains(callee) || self.is_unrolling(callee, *context) {
            return None;
        }
        if definition.context.is_none() && self.uses[callee] > 1 {
            self.complete(callee);
        }
        let size = self.definitions.get_mut(&callee)?.size();
        let function = self.definitions[&callee].function.as_ref()?;
        if size > self.allowance(function, args, *context) || size > TINY && size > self.fuel {
            return None;
        }
        self.fuel = self.fuel.saturating_sub(size);
        self.copies.push((callee, context.copies));
        context.copies = Some(self.copies.len() - 1);
        let (params, mut body, renamed) = copy(self.tables, &function.params, &function.body);
        for (old, new) in renamed.into_iter().filter_map(|(old, new)| Some((old, new.var()?))) {
            self.originals[new] = Some(self.original(old));
            for set in [&mut self.breakers, &mut self.escaping] {
                if set.contains(old) {
                    set.insert(new);
                }
            }
        }
        body.each_term_mut(&mut |term| {
            map_operands(term, &mut |var| self.facts.resolve(var));
            term.each_operand(&mut |var| self.uses[var] += 1);
        });
        Some((params, body))
    }

    /// A function that never returns raises an exception, and is best kept out of the way.
    fn may_return(&self, function: &Function) -> bool {
        function.params.iter().any(|&param| self.uses[param] > 0 && is_function(self.tables, param))
    }

    /// A function can reach itself through data, without being recursive.
    fn is_unrolling(&self, callee: Var, context: Context) -> bool {
        let is_source_function = self.definitions[&callee].kind == FunctionKind::Function;
        let through =
            std::iter::successors(context.copies, |&copy| self.copies[copy].1).map(|copy| self.copies[copy].0);
        through.enumerate().any(|(depth, copied)| {
            depth == DEEPEST || copied == callee || is_source_function && self.original(copied) == self.original(callee)
        })
    }

    fn original(&self, var: Var) -> Var {
        self.originals[var].unwrap_or(var)
    }

    /// The greatest size at which `function` is worth copying to this call.
    fn allowance(&self, function: &Function, args: &[Atom], context: Context) -> usize {
        let is_known = |arg: Atom| {
            arg.var().is_none() && arg != Atom::UNIT
                || matches!(self.facts.definition(arg), Some((Prim::Construct(_), _)))
        };
        let used =
            || function.params.iter().zip(args).filter(|&(&param, _)| self.uses[param] > 0).map(|(&p, &a)| (p, a));
        let is_peeled = is_dispatch(&function.body, |callee| self.breakers.contains(callee));
        if function.kind == FunctionKind::Continuation {
            let decides = used().any(|(param, arg)| is_known(arg) && branches_on(&function.body, param));
            return match (decides, is_peeled) {
                (true, _) => 2 * SMALL,
                (false, true) => SMALL,
                (false, false) => TINY,
            };
        }
        if !self.may_return(function) {
            return TINY;
        }
        if self.inlining == Inlining::Shrinking {
            return if context.repeats == 0 && !is_peeled { COLD } else { SMALL };
        }
        let is_source_function = |arg: Atom| {
            arg.var()
                .and_then(|arg| self.definitions.get(&arg))
                .is_some_and(|known| known.kind == FunctionKind::Function)
        };
        if used().any(|(_, arg)| is_source_function(arg)) {
            return HIGHER_ORDER;
        }
        if context.repeats == 0 {
            COLD
        } else {
            HOT + KNOWN_ARGUMENT * used().filter(|&(_, arg)| is_known(arg)).count().min(3)
        }
    }
}
