//! The `.cps` text format, which `docs/cps-format.md` describes. Reading what was printed and printing it again
//! gives the same text.

mod declarations;
mod lex;
mod parse;
mod print;
mod resolve;
mod spelling;
mod survey;
mod tree;

#[cfg(test)]
pub(crate) mod tests;

use rustc_hash::FxHashMap;

use super::{CheckError, Culprit, Program, Stage};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};

pub use print::{print, print_with_error, print_with_places};

/// Texts of a version stay readable for good: a change that would refuse or alter one needs a new version.
const VERSION: u32 = 1;

const STAGES: [(&str, Stage); 4] =
    [("cps", Stage::Cps), ("opt", Stage::Opt), ("closure", Stage::Closure), ("hoist", Stage::Hoist)];

/// Words that cannot name a variable.
const KEYWORDS: &[&str] = &[
    "and", "case", "cont", "do", "else", "exit", "false", "fill", "fun", "if", "knot", "let", "switch", "true",
    "unpack",
];

/// Words that cannot name a declared type.
const TYPE_KEYWORDS: &[&str] = &["array", "bool", "char", "closure", "float", "hidden", "int", "not", "string", "unit"];

/// How deep terms and types may nest. The passes recurse over both.
const MAX_DEPTH: usize = 250_000;

/// Whether a text that has no file name to go by starts as a `.cps` file does, after any comments.
pub fn has_header(text: &str) -> bool {
    let without_comments = text.lines().map(|line| line.split_once('#').map_or(line, |(code, _)| code));
    let words: Vec<&str> = without_comments.flat_map(str::split_whitespace).take(3).collect();
    matches!(words[..], ["stage", stage, "version"] if STAGES.iter().any(|(name, _)| *name == stage))
}

/// Reads a program and checks it.
pub fn read(sources: &Sources, file: FileId) -> Result<Program, Diagnostic> {
    let tree = parse::parse(file, sources.text(file))?;
    let (program, spans) = resolve::resolve(&tree)?;
    match super::check(&program) {
        Ok(_) => Ok(program),
        Err(CheckError { culprit, message, .. }) => {
            Err(Diagnostic::error(spans.get(&culprit).copied().unwrap_or(tree.header), message))
        }
    }
}

/// Where the text has each part of the program.
type Spans = FxHashMap<Culprit, Span>;
