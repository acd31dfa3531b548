//! Reduces a core program, showing each redex in its evaluation context.
//!
//! The work is done by a machine with environments and a stack of frames, whose states `readback` turns into the
//! terms that substitution would give. It shares no logic with the CPS conversion, so each can test the other.
//! The library's code runs unseen: a call into it is one reduction, which ends when it returns or calls back.

mod calls;
mod control;
mod machine;
mod readback;
mod state;
mod visibility;

use cpsc_runtime::{Outcome, Streams};

use super::primitives::{Stop, World, reads_channel};
use crate::core::{Binding, Expr, ExprKind, Program};
use crate::ir::Notation;
use machine::{Halt, Machine};
use readback::Reader;
use state::Value;

/// How many moves the machine may make between two reductions.
const LONGEST_UNSEEN_RUN: usize = 20_000_000;
const FAILURE: i32 = 2;

/// Why the reductions ended before the program did.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Interruption {
    Limit,
    /// One call into the library went on for too long, or asked for too much memory.
    TooMuchWork,
    /// The next step needs the value of a free variable.
    FreeVariable,
}

/// How to write each step, and what to give it to.
pub type Display<'a> = (Notation, &'a mut dyn FnMut(&str));

/// Runs a program for at most `limit` reductions, and hands each line of its trace to `show`, if there is one.
///
/// A trace has the program's output and its answer. Without one they are in the outcome, as `cpsc run` would give them.
pub fn run(program: &Program, limit: usize, input: Vec<u8>, show: Option<Display>) -> (Outcome, Option<Interruption>) {
    let machine = Machine::new(program, World::new(Streams::Captured { input }));
    let trace =
        show.map(|(notation, show)| Trace { reader: Reader::new(&program.tables, notation), show, errors: Vec::new() });
    let mut run = Run { machine, trace, reductions: 0, limit };
    let halt = run.whole_program().unwrap_or_else(|halt| halt);
    run.show_output();
    let (status, interruption) = match halt {
        Halt::Exit(status) => (Some(status), None),
        Halt::Primitive(Stop::Ended) => (None, None),
        Halt::Primitive(Stop::TooLong) => (Some(FAILURE), Some(Interruption::TooMuchWork)),
        Halt::Primitive(Stop::Stuck) => (Some(0), Some(Interruption::FreeVariable)),
        Halt::Interrupted(why) => (Some(if why == Interruption::Limit { 0 } else { FAILURE }), Some(why)),
        Halt::Primitive(Stop::Precondition) => unreachable!("the compiler establishes every precondition"),
    };
    match interruption {
        Some(Interruption::Limit) => {
            run.show(&format!("(* stopped after {limit} reductions; --limit sets how many *)"));
        }
        Some(Interruption::TooMuchWork) => run.show("(* stopped: this reduction needs too much time or memory *)"),
        Some(Interruption::FreeVariable) | None => {}
    }
    let mut outcome = run.machine.world.finish(status);
    outcome.errors.splice(..0, run.trace.into_iter().flat_map(|trace| trace.errors));
    (outcome, interruption)
}

/// Whether the program may read a channel, and so perhaps its standard input.
pub fn may_read(program: &Program) -> bool {
    let mut reads = |expr: &Expr| matches!(expr.kind, ExprKind::Prim(prim, _) if reads_channel(prim));
    program.library.iter().any(|binding: &Binding| binding.contains(&mut reads))
}

struct Trace<'p, 's> {
    reader: Reader<'p>,
    show: &'s mut dyn FnMut(&str),
    errors: Vec<u8>,
}

struct Run<'p, 's> {
    machine: Machine<'p>,
    trace: Option<Trace<'p, 's>>,
    reductions: usize,
    limit: usize,
}

impl<'p> Run<'p, '_> {
    fn whole_program(&mut self) -> Result<Halt, Halt> {
        let program = self.machine.program;
        let mut outcome = Ok(Value::Unit);
        for binding in &program.library {
            self.machine.start_library_binding(binding);
            outcome = self.finish_term()?;
            match (binding, &outcome) {
                (_, Err(_)) => break,
                (Binding::Let(var, _) | Binding::Strict(var, _), Ok(value)) => self.machine.define(*var, value),
                (Binding::Do(_) | Binding::Rec(_) | Binding::Group(_), Ok(_)) => {}
            }
        }
        if outcome.is_ok() {
            self.machine.start_program();
            outcome = self.finish_term()?;
        }
        if let Some(last) = self.line(false) {
            self.show_output();
            self.show(&last);
        }
        let (hook, argument, status) = match outcome {
            Ok(_) if self.trace.is_some() => return Ok(Halt::Exit(0)),
            Ok(answer) => (&program.finish, answer, 0),
            Err(exception) => (&program.uncaught, exception, FAILURE),
        };
        self.machine.start_hook(hook, argument);
        match self.finish_term()? {
            Err(exception) if status == 0 => {
                self.machine.start_hook(&program.uncaught, exception);
                self.finish_term().map(|_| Halt::Exit(FAILURE))
            }
            _ => Ok(Halt::Exit(status)),
        }
    }

    /// Reduces the machine's term to a value or an uncaught exception.
    fn finish_term(&mut self) -> Result<Result<Value<'p>, Value<'p>>, Halt> {
        let mut unseen = 0;
        loop {
            if let Some(outcome) = self.machine.outcome() {
                return Ok(outcome);
            }
            if self.machine.is_at_redex() {
                unseen = 0;
                self.reduce()?;
            } else if unseen < LONGEST_UNSEEN_RUN {
                unseen += 1;
                self.machine.advance()?;
            } else {
                return Err(Halt::Interrupted(Interruption::TooMuchWork));
            }
        }
    }

    fn reduce(&mut self) -> Result<(), Halt> {
        self.show_output();
        let marked = self.line(true);
        // What looks like a redex is none if it turns out to need a free variable's value.
        let unmarked = if self.machine.program.free.is_empty() { None } else { self.line(false) };
        let reduced = match self.reductions < self.limit {
            true => self.machine.advance(),
            false => Err(Halt::Interrupted(Interruption::Limit)),
        };
        self.reductions += 1;
        if let Some(line) = unmarked.filter(|_| reduced == Err(Halt::Primitive(Stop::Stuck))).or(marked) {
            self.show(&line);
        }
        reduced
    }

    fn line(&mut self, with_brackets: bool) -> Option<String> {
        self.trace.as_mut().map(|trace| trace.reader.line(&self.machine, with_brackets))
    }

    fn show(&mut self, line: &str) {
        if let Some(trace) = &mut self.trace {
            (trace.show)(line);
        }
    }

    fn show_output(&mut self) {
        let Some(trace) = &mut self.trace else { return };
        let (output, errors) = self.machine.world.take_output();
        trace.errors.extend(errors);
        if !output.is_empty() {
            (trace.show)(&format!("(* output: \"{}\" *)", output.escape_ascii()));
        }
    }
}
