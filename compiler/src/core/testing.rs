//! Core programs for the tests of the passes that take them.

use super::Program;
use crate::diagnostic::Sources;
use crate::{specialise, typing};

/// The core program of a source text that must be well typed.
pub fn elaborate(text: &str) -> Program {
    let mut sources = Sources::new();
    let main = sources.add("test.src", text.to_owned());
    typing::check_program(&mut sources, main, &mut typing::NoFiles, typing::Options::default())
        .and_then(|checked| specialise::specialise(&checked.program, &sources, specialise::Options::default()))
        .unwrap_or_else(|error| panic!("{text}: {error:?}"))
}
