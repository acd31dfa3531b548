//! The state of one compilation, and the bookkeeping around each pass: skipping, timing and checking.

use std::time::{Duration, Instant};

use super::source::Files;
use super::{Options, Result, Source, Stage};
use crate::diagnostic::{Diagnostic, FileId, Sources};
use crate::ir::{Notation, Tables, Ty};
use crate::{core, cps, syntax};

pub struct Session<'a> {
    pub source: &'a Source,
    pub options: &'a Options,
    pub sources: Sources,
    pub files: Files,
    pub warnings: Vec<Diagnostic>,
    pub timings: Vec<(&'static str, Duration)>,
    /// What `check` reports. It is gathered only if it is there.
    pub summary: Option<Summary>,
    /// Whether the program was read as a `.cps` term, which nothing vouches for but its types.
    pub is_term: bool,
    /// The last term, kept so that a process that is about to end need not free it.
    pub spent: Option<cps::Program>,
}

pub struct Summary {
    pub notation: Notation,
    pub signature: String,
    /// The type that each stage's checker found.
    pub types: Vec<(Stage, String)>,
}

/// A program in one of the intermediate languages.
pub trait Checkable {
    fn check(&self) -> std::result::Result<Ty, String>;
    fn stage(&self) -> Stage;
    fn tables(&self) -> &Tables;
}

impl Checkable for core::Program {
    fn check(&self) -> std::result::Result<Ty, String> {
        core::check(self).map_err(|error| error.to_string())
    }

    fn stage(&self) -> Stage {
        Stage::Core
    }

    fn tables(&self) -> &Tables {
        &self.tables
    }
}

impl Checkable for cps::Program {
    fn check(&self) -> std::result::Result<Ty, String> {
        cps::check(self).map_err(|error| {
            const CONTEXT: usize = 15;
            let listing = cps::text::print_with_error(self, &error);
            let faulty = listing.lines().position(|line| line.contains("# ERROR")).unwrap_or(0);
            let excerpt: Vec<_> = listing.lines().skip(faulty.saturating_sub(CONTEXT)).take(2 * CONTEXT).collect();
            format!("{error}\n{}\n", excerpt.join("\n"))
        })
    }

    fn stage(&self) -> Stage {
        Stage::of(self)
    }

    fn tables(&self) -> &Tables {
        &self.tables
    }
}

impl<'a> Session<'a> {
    pub fn new(source: &'a Source, options: &'a Options) -> Session<'a> {
        let (sources, files, warnings, timings) = Default::default();
        Session { source, options, sources, files, warnings, timings, summary: None, is_term: false, spent: None }
    }

    /// Reads the main file. A term is told by its extension or by its header.
    pub fn load(&mut self) -> Result<FileId> {
        let main = self.files.load_main(&mut self.sources, self.source)?;
        let extension = self.source.path().and_then(|path| path.extension());
        self.is_term = extension.is_some_and(|it| it == "cps") || self.starts_as_term(main);
        Ok(main)
    }

    fn starts_as_term(&self, main: FileId) -> bool {
        let text = self.sources.text(main);
        // What is a comment in a term may be a directive in source text, such as `#use`. No term parses as source.
        let is_source = || text.trim_start().starts_with('#') && syntax::parse_structure(&self.sources, main).is_ok();
        cps::text::has_header(text) && !is_source()
    }

    pub fn timed<T>(&mut self, name: &'static str, step: impl FnOnce(&mut Self) -> T) -> T {
        let started = Instant::now();
        let result = step(self);
        self.timings.push((name, started.elapsed()));
        result
    }

    /// A pass that makes a program.
    pub fn translate<P: Checkable>(
        &mut self,
        name: &'static str,
        pass: impl FnOnce(&mut Self) -> Result<P>,
    ) -> Result<P> {
        let program = self.timed(name, pass)?;
        self.verify(name, &program);
        Ok(program)
    }

    /// A pass that makes a program, and refuses none.
    pub fn derive<P: Checkable>(&mut self, name: &'static str, pass: impl FnOnce() -> P) -> P {
        let program = self.timed(name, |_| pass());
        self.verify(name, &program);
        program
    }

    /// A pass that only improves a program, and so may be skipped.
    pub fn improve<P: Checkable>(&mut self, name: &'static str, pass: fn(&mut P), program: &mut P) {
        if self.is_enabled(name) {
            self.timed(name, |_| pass(program));
            self.verify(name, program);
        }
    }

    pub fn is_enabled(&self, optimisation: &str) -> bool {
        self.options.optimise && !self.options.disabled.iter().any(|disabled| disabled == optimisation)
    }

    pub fn verify(&mut self, pass: &str, program: &impl Checkable) {
        if !self.options.verify && self.summary.is_none() {
            return;
        }
        let checked = self.timed("verify", |_| program.check());
        // Whatever the user wrote has been accepted by now, so this is cpsc's own fault.
        let ty = checked.unwrap_or_else(|error| panic!("the pass `{pass}` made an ill-typed term: {error}"));
        if let Some(summary) = &mut self.summary {
            summary.types.pop_if(|(stage, _)| *stage == program.stage());
            summary.types.push((program.stage(), program.tables().show_in(ty, summary.notation)));
        }
    }
}
