//! Reduces a CPS term, showing each term on the way as `textbook` writes it. A call into the library is one reduction.

mod machine;

use super::primitives::{Stop, reads_channel};
use crate::ir::Notation;
use crate::textbook::{self, Translation};
use machine::Ending;
#[cfg(test)]
pub use machine::run_unseen;
pub use machine::{Callable, Environment, Machine, Value};

/// The status of a program that ends with an uncaught exception.
const FAILURE: i32 = 2;

/// Whether the term may read a channel, and so perhaps its standard input.
pub fn may_read(translation: &Translation) -> bool {
    let mut reads = false;
    translation.program.each_term(&mut |term| reads |= term.lets().any(|item| reads_channel(item.prim)));
    reads
}

/// Applies the term to `halt` and gives `show` a line for each term on the way, for at most `limit` reductions.
/// Gives the status that the program would end with.
pub fn run<E>(
    translation: &Translation,
    limit: usize,
    input: Vec<u8>,
    notation: Notation,
    mut show: impl FnMut(&str) -> Result<(), E>,
) -> Result<i32, E> {
    let outline = translation.outline();
    let mut machine = Machine::new(&outline, input);
    let mut term = textbook::start(&outline, notation);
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
        term = textbook::state(&machine, notation);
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
        Ending::Busy | Ending::Stopped(_) => ("stopped: this reduction needs too much time or memory".into(), FAILURE),
    };
    show(&format!("(* {remark} *)")).map(|()| status)
}
