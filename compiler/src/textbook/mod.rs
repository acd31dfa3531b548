//! The CPS translation as a textbook shows it: a λ-term and its type, or its reductions one by one.
//!
//! What is shown is the compiler's own translation, without global slots or uncurrying, and without the library.

mod machine;
mod outline;
mod print;
mod promise;
mod tidy;

use crate::convert::{self, Strategy};
use crate::ir::{Notation, Ty};
use crate::step::primitives::{Stop, reads_channel};
use crate::{core, cps};

#[cfg(test)]
pub use machine::run;
use machine::{Ending, Machine};
use outline::Outline;
pub use promise::keeps_promise;

/// The status of a program that ends with an uncaught exception.
const FAILURE: i32 = 2;

pub struct Translation {
    pub program: cps::Program,
    /// The type that the checker found.
    ty: Ty,
    naive: bool,
}

impl Translation {
    /// `naive` keeps the administrative redexes.
    pub fn of(mut source: core::Program, strategy: Strategy, naive: bool) -> Translation {
        outline::drop_endings(&mut source);
        Translation::with_endings(source, strategy, naive)
    }

    /// As [`Translation::of`], but the last continuations still print the answer or the uncaught exception.
    pub fn with_endings(mut source: core::Program, strategy: Strategy, naive: bool) -> Translation {
        outline::mark_source_names(&mut source.tables);
        let options = convert::Options { strategy, naive, slots: false, named_steps: true };
        let mut program = convert::convert(&source, options);
        if !naive {
            tidy::reduce_single_calls(&mut program);
        }
        let ty = cps::check(&program).unwrap_or_else(|error| panic!("the translation is ill-typed: {error}"));
        assert!(
            keeps_promise(&source, strategy, &program.tables.types, ty),
            "the translation has type `{}`, which is not the translation of the source's type",
            program.tables.show(ty)
        );
        Translation { program, ty, naive }
    }

    /// A term that was read from text, and is not closure-converted. All of it is the user's.
    pub fn of_term(mut program: cps::Program) -> Translation {
        outline::mark_source_names(&mut program.tables);
        let ty = cps::check(&program).expect("the reader has checked it");
        Translation { program, ty, naive: false }
    }

    /// Whether the term may read a channel, and so perhaps its standard input.
    pub fn may_read(&self) -> bool {
        let mut reads = false;
        self.program.each_term(&mut |term| reads |= term.lets().any(|item| reads_channel(item.prim)));
        reads
    }

    /// The term, and then its type on a line of its own.
    pub fn listing(&self, notation: Notation) -> String {
        let term = print::listing(&Outline::of(&self.program), notation, self.naive);
        format!("{term}\n: {}\n", self.program.tables.show_in(self.ty, notation))
    }

    /// Applies the term to `halt` and gives `show` a line for each term on the way, for at most `limit` reductions.
    /// A call into the library is one reduction. Gives the status that the program would end with.
    pub fn reduce<E>(
        &self,
        limit: usize,
        input: Vec<u8>,
        notation: Notation,
        mut show: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<i32, E> {
        let outline = Outline::of(&self.program);
        let mut machine = Machine::new(&outline, input);
        let mut term = print::start(&outline, notation);
        let mut steps = 0;
        let ending = loop {
            if steps == limit {
                break machine.last_call().filter(|_| steps > 0).unwrap_or(Ending::Limit);
            }
            let reduced = if steps == 0 { machine.start() } else { machine.reduce() };
            if let Err(ending @ (Ending::Answer | Ending::Uncaught | Ending::Stopped(Stop::Stuck))) = reduced {
                break ending;
            }
            show(&format!("[{term}]"))?;
            let (output, errors) = machine.world.take_output();
            for (stream, bytes) in [("output", output), ("error output", errors)].iter().filter(|it| !it.1.is_empty()) {
                show(&format!("(* {stream}: \"{}\" *)", bytes.escape_ascii()))?;
            }
            if let Err(ending) = reduced {
                term.clear();
                break ending;
            }
            term = print::state(&machine, notation);
            steps += 1;
        };
        if !term.is_empty() {
            show(&term)?;
        }
        let (remark, status) = match ending {
            Ending::Answer | Ending::Stopped(Stop::Stuck) => return Ok(0),
            Ending::Uncaught => return Ok(FAILURE),
            Ending::Limit => (format!("stopped after {limit} reductions; --limit sets how many"), 0),
            Ending::Exit(status) => (format!("exit with status {status}"), status),
            Ending::Stopped(Stop::Precondition) => {
                ("stopped: an index is out of bounds, a divisor is zero or a global is unset".into(), FAILURE)
            }
            Ending::Busy | Ending::Stopped(_) => {
                ("stopped: this reduction needs too much time or memory".into(), FAILURE)
            }
        };
        show(&format!("(* {remark} *)")).map(|()| status)
    }
}
