//! What the command writes, and how it ends.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io::{self, IsTerminal, Write};
use std::time::Duration;
use std::{env, process};

use crate::diagnostic::{Diagnostic, Sources};
use crate::driver::{Result, io_failure};

/// The exit status after an error in the program's text, or with a file.
pub const FAILURE: i32 = 1;
/// After a bad command line or environment. Clap uses it too.
pub const MISUSE: i32 = 2;
/// After a bug in cpsc: `EX_SOFTWARE`.
const INTERNAL_ERROR: i32 = 70;

/// Makes a panic end the process with a message.
pub fn prepare() {
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map_or(String::new(), |place| format!(" (at {place})"));
        say(&format!("internal error: {}{place}", panic.payload_as_str().unwrap_or("a panic")));
        say("This is a bug in cpsc. Please report it, with the program and the command that led to it.");
        let backtrace = Backtrace::capture();
        if backtrace.status() == BacktraceStatus::Captured {
            say(&format!("{backtrace}").lines().take(80).collect::<Vec<_>>().join("\n"));
        }
        process::exit(INTERNAL_ERROR)
    }));
}

/// Writes to standard output.
pub fn print(bytes: &[u8]) -> Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(bytes).and_then(|()| output.flush()).map_err(|error| unwritable(&error))
}

/// A closed pipe ends the process quietly instead, even where `SIGPIPE` is ignored.
pub fn unwritable(error: &io::Error) -> Diagnostic {
    if error.kind() == io::ErrorKind::BrokenPipe {
        process::exit(128 + libc::SIGPIPE);
    }
    io_failure(format_args!("write the output"), error)
}

pub fn report(diagnostic: &Diagnostic, sources: &Sources) {
    let is_off =
        env::var_os("NO_COLOR").is_some_and(|it| !it.is_empty()) || env::var_os("TERM").is_some_and(|it| it == "dumb");
    say(&diagnostic.render(sources, io::stderr().is_terminal() && !is_off));
}

/// A line for each pass, with the runs of one pass added up.
pub fn report_timings(timings: &[(&str, Duration)]) {
    let mut rows: Vec<(&str, Duration, usize)> = Vec::new();
    for &(name, time) in timings {
        match rows.iter_mut().find(|row| row.0 == name) {
            Some(row) => *row = (name, row.1 + time, row.2 + 1),
            None => rows.push((name, time, 1)),
        }
    }
    rows.push(("total", timings.iter().map(|&(_, time)| time).sum(), 1));
    for (name, time, runs) in rows {
        let runs = if runs > 1 { format!("  ({runs} runs)") } else { String::new() };
        say(&format!("{name:<14}{:>10.2} ms{runs}", time.as_secs_f64() * 1e3));
    }
}

fn say(line: &str) {
    print_errors(format!("{line}\n").as_bytes());
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn print_errors(bytes: &[u8]) {
    let _ = io::stderr().write_all(bytes);
}
