//! From text to a syntax tree.

pub mod ast;

use crate::diagnostic::{Diagnostic, FileId, Sources};

/// Parses a `.src` or `.ml` file, stopping at its first error.
pub fn parse_structure(_sources: &Sources, _file: FileId) -> Result<ast::Structure, Diagnostic> {
    todo!()
}

/// Parses an `.mli` file, stopping at its first error.
pub fn parse_signature(_sources: &Sources, _file: FileId) -> Result<ast::Signature, Diagnostic> {
    todo!()
}
