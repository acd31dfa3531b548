//! The `cpsc` command.

mod arguments;
mod console;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Read};
use std::mem::ManuallyDrop;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process;

use clap::{CommandFactory, Parser};
use cpsc_runtime::{Settings, Streams};

use self::arguments::{Arguments, Command, Input};
use super::output::{self, Mode};
use super::session::Session;
use super::stack::{on_large_stack, on_small_stack};
use super::{Options, Result, Source, Stage, io_failure, perf_map};
use crate::backend::Loaded;
use crate::diagnostic::{Diagnostic, Sources};
use crate::ir::Notation;
use crate::step;

/// Does what the process's arguments ask, and ends the process.
pub fn command_line() -> ! {
    console::prepare();
    // A program runs once the compiler's thread has ended, and has given back the address space of its stack.
    let ready = on_large_stack(|| match parse().and_then(obey) {
        Ok(Some(ready)) => ready,
        Ok(None) => process::exit(0),
        Err(status) => process::exit(status),
    });
    let panicked = ready.and_then(|ready| on_small_stack(|| ready.run()));
    unreachable!("the process has ended, even after {panicked:?}")
}

/// A compiled program, with all that it needs to run.
struct Ready {
    loaded: Loaded,
    settings: Settings,
    arguments: Vec<Vec<u8>>,
}

impl Ready {
    /// Ends the process with the program's status.
    fn run(self) {
        let Ready { loaded, settings, arguments } = self;
        // SAFETY: the program has just been compiled, and is never freed.
        let outcome =
            unsafe { cpsc_runtime::run(loaded.machine(), loaded.entry(), settings, arguments, Streams::Inherited) };
        process::exit(outcome.status)
    }
}

/// Fails with the process's exit status, once the reason has been reported.
type Status<T = ()> = std::result::Result<T, i32>;

/// Help and the version also end the process here, with status 0 if they could be written.
fn parse() -> Status<Command> {
    Arguments::try_parse().map(|arguments| arguments.command).map_err(|message| match message.print() {
        Err(error) if !message.use_stderr() => fail(&console::unwritable(&error), console::FAILURE),
        _ => message.exit_code(),
    })
}

/// Does all but run a program.
fn obey(command: Command) -> Status<Option<Ready>> {
    let done = match command {
        Command::Run { words, text, perf_map, compilation } => {
            let is_text = !text.is_empty();
            let mut words = text.into_iter().chain(words);
            let (text, file) = if is_text { (words.next(), None) } else { (None, words.next()) };
            let source = Input { file, text }.source();
            let timings = compilation.timings;
            return prepare(&source, &compilation.options(), timings, perf_map, words.collect()).map(Some);
        }
        Command::Build { input, output, link_statically, machine, compilation } => {
            let (source, timings) = (input.source(), compilation.timings);
            let output = output.unwrap_or_else(|| default_output(&source));
            let options = Options { link_statically, ..machine.added_to(compilation.options()) };
            compile(&source, &options, timings, |session| build(session, &output))
        }
        Command::Check { input, signs, compilation } => {
            let timings = compilation.timings;
            compile(&input.source(), &compilation.options(), timings, |session| check(session, signs.notation()))
        }
        Command::Emit { stage, input, places, output, machine, compilation } => {
            let timings = compilation.timings;
            let options = Options { places, ..machine.added_to(compilation.options()) };
            compile(&input.source(), &options, timings, |session| emit(session, stage, output.as_deref()))
        }
        Command::Cps { input, signs, translation } => {
            compile(&input.source(), &translation.options(), false, |session| textbook(session, signs.notation()))
        }
        Command::Step { input, cps, limit, signs, translation } => {
            let status = compile(&input.source(), &translation.options(), false, |session| {
                step(session, cps, limit, signs.notation())
            })?;
            if status == 0 { Ok(()) } else { Err(status) }
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "cpsc", &mut script);
            console::print(&script).map_err(|error| fail(&error, console::FAILURE))
        }
    };
    done.map(|()| None)
}

/// Does a job, and reports its warnings, its timings and its error.
fn compile<T>(
    source: &Source,
    options: &Options,
    timings: bool,
    job: impl FnOnce(&mut Session) -> Result<T>,
) -> Status<T> {
    // Ending the process frees this much faster.
    let mut session = ManuallyDrop::new(Session::new(source, options));
    let result = job(&mut session);
    for diagnostic in session.warnings.iter().chain(result.as_ref().err()) {
        console::report(diagnostic, &session.sources);
    }
    if timings {
        console::report_timings(&session.timings);
    }
    result.map_err(|_| console::FAILURE)
}

fn fail(error: &Diagnostic, status: i32) -> i32 {
    console::report(error, &Sources::new());
    status
}

fn prepare(source: &Source, options: &Options, timings: bool, perf: bool, arguments: Vec<OsString>) -> Status<Ready> {
    let settings =
        Settings::from_environment().map_err(|error| fail(&Diagnostic::general(error.to_string()), console::MISUSE))?;
    let loaded = compile(source, options, timings, |session| session.prepare())?;
    if perf {
        perf_map::write(&loaded).map_err(|error| fail(&error, console::FAILURE))?;
    }
    let arguments = std::iter::once(source.program_name()).chain(arguments.into_iter().map(OsString::into_vec));
    Ok(Ready { loaded, settings, arguments: arguments.collect() })
}

fn default_output(source: &Source) -> PathBuf {
    source.path().and_then(Path::file_stem).unwrap_or("a.out".as_ref()).into()
}

fn build(session: &mut Session, output: &Path) -> Result<()> {
    if output == "-" {
        return Err(Diagnostic::general("an executable is not for standard output: name a file with -o"));
    }
    session.build(output)
}

fn check(session: &mut Session, notation: Notation) -> Result<()> {
    let summary = session.check(notation)?;
    let stages: String = summary.types.iter().map(|(stage, ty)| format!("{} : {ty}\n", stage.name())).collect();
    console::print((summary.signature + &stages).as_bytes())
}

fn emit(session: &mut Session, stage: Stage, output: Option<&Path>) -> Result<()> {
    let output = output.filter(|&path| path != "-");
    if stage == Stage::Obj && output.is_none() && io::stdout().is_terminal() {
        return Err(Diagnostic::general("an object file is not for a terminal: name a file with -o"));
    }
    // A target that does not matter at this stage is still refused if it is unknown.
    session.options.foreign_target()?;
    let bytes = session.emit(stage)?;
    match output {
        Some(path) => output::write(path, &bytes, Mode::Data, &session.files),
        None => console::print(&bytes),
    }
}

fn textbook(session: &mut Session, notation: Notation) -> Result<()> {
    let main = session.load()?;
    console::print(session.textbook(main)?.listing(notation).as_bytes())
}

/// Gives the status that the program ends with.
fn step(session: &mut Session, cps: bool, limit: usize, notation: Notation) -> Result<i32> {
    let show = |line: &str| console::print(format!("{line}\n").as_bytes());
    let main = session.load()?;
    if cps || session.is_term {
        let translation = session.textbook(main)?;
        return step::cps::run(&translation, limit, input_if(step::cps::may_read(&translation))?, notation, show);
    }
    let program = session.elaborate(main, true)?;
    let input = input_if(step::source::may_read(&program))?;
    let mut shown = Ok(());
    let mut show = |line: &str| {
        if shown.is_ok() {
            shown = show(line);
        }
    };
    let (outcome, _) = step::source::run(&program, limit, input, Some((notation, &mut show)));
    shown?;
    console::print_errors(&outcome.errors);
    Ok(outcome.status)
}

/// All of the standard input, if it is wanted and no one has to type it.
fn input_if(is_wanted: bool) -> Result<Vec<u8>> {
    let mut input = Vec::new();
    if is_wanted && !io::stdin().is_terminal() {
        io::stdin().read_to_end(&mut input).map_err(|error| io_failure(format_args!("read standard input"), &error))?;
    }
    Ok(input)
}
