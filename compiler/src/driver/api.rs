//! The Rust interface. Nothing here prints, reads standard input or ends the process.

use std::any::Any;
use std::fmt;
use std::path::Path;

use cpsc_runtime::{Settings, Streams};

use super::isolation::isolated;
use super::session::Session;
use super::stack::{on_large_stack, on_small_stack};
use super::{Options, Source, Stage};
use crate::diagnostic::{self, Sources};
use crate::ir::Notation;

/// Checks a program and every stage of its translation.
pub fn check(source: &Source, options: &Options) -> Result<Checked, Diagnostic> {
    let (summary, warnings) = compile(source, options, |session| session.check(Notation::UNICODE))?;
    Ok(Checked { signature: summary.signature, stages: summary.types, warnings })
}

/// Translates a program as far as `stage`.
pub fn emit(source: &Source, stage: Stage, options: &Options) -> Result<Emitted, Diagnostic> {
    let (bytes, warnings) = compile(source, options, |session| session.emit(stage))?;
    Ok(Emitted { bytes, warnings })
}

/// Compiles a program in memory and runs it to its end, capturing what it prints.
///
/// However the program ends, by `exit`, an exception or a full heap, this call returns and its memory is freed. A run
/// has its own streams and working directory, ignores the host's locale and floating-point mode, and may go on beside
/// others. It is not a sandbox: the program can use the process's files and environment, and may never end.
pub fn run(source: &Source, options: &Options, launch: &Launch) -> Result<Finished, Diagnostic> {
    let (loaded, warnings) = compile(source, options, |session| session.prepare())?;
    let settings = Settings { max_heap: launch.max_heap, ..Settings::default() };
    let arguments = launch.arguments.iter().map(|argument| argument.as_bytes().to_vec());
    let arguments = std::iter::once(source.program_name()).chain(arguments).collect();
    let streams = Streams::Captured { input: launch.input.clone() };
    // SAFETY: the program has just been compiled, and `loaded` outlives the run.
    let execute = move || unsafe { cpsc_runtime::run(loaded.machine(), loaded.entry(), settings, arguments, streams) };
    let outcome = on_small_stack(|| isolated(execute)).map_err(Diagnostic::internal)?;
    Ok(Finished { status: outcome.status & 0xff, stdout: outcome.output, stderr: outcome.errors, warnings })
}

/// Writes an executable that needs nothing but the C library. It is linked by the C compiler that the environment
/// variable `CC` names, or by `cc`. A failure leaves an existing file as it was.
pub fn build(source: &Source, output: impl AsRef<Path>, options: &Options) -> Result<Built, Diagnostic> {
    let output = output.as_ref();
    let ((), warnings) = compile(source, options, |session| session.build(output))?;
    Ok(Built { warnings })
}

/// What [`run`] gives a program. Start from [`Launch::default`] and set the fields that you need.
#[derive(Clone, Default, Debug)]
#[non_exhaustive]
pub struct Launch {
    /// `Sys.argv`, without the program's name.
    pub arguments: Vec<String>,
    /// All of its standard input.
    pub input: Vec<u8>,
    /// The most bytes that its heap may take; by default, half of what the process may use.
    pub max_heap: Option<usize>,
}

/// The result of [`check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The program's types, values and modules, as an interface would list them.
    pub signature: String,
    /// The type that the checker found for the whole program at each stage.
    pub stages: Vec<(Stage, String)>,
    /// What the compiler warned of.
    pub warnings: Vec<Diagnostic>,
}

/// The result of [`emit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Emitted {
    /// UTF-8 text, at every stage but [`Stage::Obj`].
    pub bytes: Vec<u8>,
    /// What the compiler warned of.
    pub warnings: Vec<Diagnostic>,
}

/// The result of [`run`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finished {
    /// The status that a process would have had: 2 after an uncaught exception or a full heap.
    pub status: i32,
    /// What the program wrote to its standard output.
    pub stdout: Vec<u8>,
    /// What it wrote to its standard error, and the reason if it failed.
    pub stderr: Vec<u8>,
    /// What the compiler warned of.
    pub warnings: Vec<Diagnostic>,
}

/// The result of [`build`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Built {
    /// What the compiler warned of.
    pub warnings: Vec<Diagnostic>,
}

/// An error or a warning. It displays as the command shows it, with an excerpt and hints.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How grave it is.
    pub severity: Severity,
    /// What is wrong, without the excerpt.
    pub message: String,
    /// Absent when the fault is in no text, such as a missing file.
    pub location: Option<Location>,
    rendered: String,
}

/// How grave a [`Diagnostic`] is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Severity {
    /// The compilation went on.
    Warning,
    /// It stopped.
    Error,
    /// It stopped because of a bug in cpsc.
    Internal,
}

/// Where a [`Diagnostic`] points.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Location {
    /// The path of the file, or the name of the text.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

impl Diagnostic {
    fn new(diagnostic: &diagnostic::Diagnostic, sources: &Sources) -> Diagnostic {
        let location = diagnostic.primary.as_ref().map(|label| {
            let position = sources.position(label.span);
            Location { file: sources.name(label.span.file).into(), line: position.line, column: position.column }
        });
        Diagnostic {
            severity: if diagnostic.is_error() { Severity::Error } else { Severity::Warning },
            message: diagnostic.message.clone(),
            location,
            rendered: diagnostic.render(sources, false),
        }
    }

    fn internal(panic: Box<dyn Any + Send>) -> Diagnostic {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let message = text.unwrap_or("a panic").to_owned();
        let rendered = format!("internal error: {message}");
        Diagnostic { severity: Severity::Internal, message, location: None, rendered }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.rendered)
    }
}

impl std::error::Error for Diagnostic {}

fn compile<T: Send>(
    source: &Source,
    options: &Options,
    job: impl FnOnce(&mut Session) -> super::Result<T> + Send,
) -> Result<(T, Vec<Diagnostic>), Diagnostic> {
    let work = || {
        let mut session = Session::new(source, options);
        let result = job(&mut session).map_err(|error| Diagnostic::new(&error, &session.sources))?;
        Ok((result, session.warnings.iter().map(|warning| Diagnostic::new(warning, &session.sources)).collect()))
    };
    on_large_stack(|| isolated(work)).map_err(Diagnostic::internal)?
}
