//! From text to a syntax tree, by OCaml 5.3's lexical and precedence rules.
//!
//! ```text
//! f x + 1   ==>   Apply { function: Var(+), args: [Apply { function: Var(f), args: [Var(x)] }, Constant(1)] }
//! ```
//!
//! Parsing stops at the first error. It takes linear time, and no tree that it returns is deeper than
//! [`MAX_NESTING`] levels, so later passes may recurse.

pub mod ast;
mod lexer;
mod literal;
mod parser;
#[cfg(test)]
mod tests;
mod token;

use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use parser::Parser;

/// Each bracket, `let`, `fun`, branch or operator around an expression is one level; the items of a list or of
/// a sequence are side by side.
const MAX_NESTING: u32 = 50_000;

/// Parses a `.src` or `.ml` file.
pub fn parse_structure(sources: &Sources, file: FileId) -> Result<ast::Structure, Diagnostic> {
    Parser::new(sources, file)?.whole_file(Parser::structure)
}

/// Parses an `.mli` file.
pub fn parse_signature(sources: &Sources, file: FileId) -> Result<ast::Signature, Diagnostic> {
    Parser::new(sources, file)?.whole_file(Parser::signature)
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("the program is nested too deeply: the limit is {MAX_NESTING} levels"))
        .hint("give some of the inner parts a name with a top-level `let`")
}
