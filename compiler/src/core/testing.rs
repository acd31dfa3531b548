//! Core programs for the tests of the passes that take them.

use super::Program;
use crate::core_passes::{Strategy, fix_order};
use crate::diagnostic::{Diagnostic, FileId, Sources};
use crate::{specialise, typing};

/// The core program of a source text that must be well typed.
pub fn elaborate(text: &str) -> Program {
    let mut sources = Sources::new();
    let main = sources.add("test.src", text.to_owned());
    let mut program = typing::check_program(&mut sources, main, &mut NoFiles, typing::Options::default())
        .and_then(|checked| specialise::specialise(&checked.program, &sources, specialise::Options::default()))
        .map(|specialised| specialised.program)
        .unwrap_or_else(|error| panic!("{text}: {error:?}"));
    fix_order(&mut program, Strategy::Cbv);
    program
}

/// The loader of a program that is one text.
struct NoFiles;

impl typing::Loader for NoFiles {
    fn load(&mut self, _: &mut Sources, _: FileId, _: &str) -> Result<Option<FileId>, Diagnostic> {
        Ok(None)
    }
}
