//! Format literals, which become ordinary expressions that inference types with no rule of their own.
//!
//! ```text
//! "%d: %s"  ==>  Format ("%d: %s",
//!                        (fun finish x1 x2 ->
//!                           finish (Piece_decimal (x1, Piece_text (": ", Piece_text (x2, Piece_end))))),
//!                        no_scanner)
//! ```
//!
//! So a format is parsed once, by the compiler, and prints nothing until all its arguments have come. The
//! constructors are in `stdlib.ml`, and the functions that some conversions call are in `printf.ml` and `scanf.ml`.
//! Text with `@` directives in it is one `Piece_layout`, which holds both the text and a constant for `Format`.
//! After Danvy, "Functional Unparsing" (1998).

mod build;
mod layout;
mod parse;
mod printing;
mod scanning;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::Expr;
use build::Builder;
use parse::{Format, Kind};

/// The modules besides `Printf` that a literal's type lets it reach. It has no parts for the others.
#[derive(Clone, Copy)]
pub struct Users {
    pub scanf: bool,
    pub format: bool,
}

/// Gives a closed value of type `format6`, to be typed in the library's environment.
pub fn expand(text: &[u8], span: Span, users: Users) -> Result<Expr, Diagnostic> {
    Ok(literal(&parse::parse(text, span)?, Builder { span }, users))
}

fn literal(format: &Format, ast: Builder, users: Users) -> Expr {
    // Readers show in the format's type, and only the scanning half can put them there.
    let has_readers = format.conversions().any(|conversion| matches!(conversion.kind, Kind::Reader));
    let scanner = if users.scanf || has_readers {
        ast.construct("Some", vec![scanning::scanner(format, ast)])
    } else {
        ast.var("no_scanner")
    };
    ast.construct("Format", vec![ast.string(format.text), printing::printer(format, ast, users), scanner])
}
