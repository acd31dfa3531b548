//! Type inference: from the syntax trees of a program and of the library that it mentions to one typed tree.

mod formats;
pub mod typed;
mod types;
pub mod walk;

use crate::diagnostic::{Diagnostic, FileId, Sources};

/// Finds a program's other files, since inference does no input or output.
pub trait Loader {
    /// Adds the file at `path`, relative to the folder of `beside`, to `sources`. `None` if there is no such file.
    /// A file that is asked for twice must get the same id. Inference asks for `foo.src`, `foo.ml` and `foo.mli`
    /// beside the main file, and for the operand of `#use` beside the file that says it.
    fn load(&mut self, sources: &mut Sources, beside: FileId, path: &str) -> Result<Option<FileId>, Diagnostic>;
}

/// The loader of a program that is one text.
pub struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _: &mut Sources, _: FileId, _: &str) -> Result<Option<FileId>, Diagnostic> {
        Ok(None)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Takes unbound variables as the free variables of an open term.
    pub open_terms: bool,
    /// Prints the program's signature.
    pub signature: bool,
}

pub struct Checked {
    pub program: typed::Program,
    pub warnings: Vec<Diagnostic>,
    /// As `ocamlopt -i` prints it, each line ended. Empty unless the options ask for it.
    pub signature: String,
}

/// Parses and checks `main` and all that it mentions, stopping at the first error.
pub fn check_program(
    _sources: &mut Sources,
    _main: FileId,
    _loader: &mut dyn Loader,
    _options: Options,
) -> Result<Checked, Diagnostic> {
    Err(Diagnostic::general("type inference is not written yet"))
}
