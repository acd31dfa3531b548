//! The texts that are being compiled, and places in them.

use super::Diagnostic;
use super::decode::decode;
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The smallest span that covers both, which are in one file.
    pub fn to(self, other: Span) -> Span {
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where a span starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1, as errors show it.
    pub column: usize,
    /// In bytes, counted from 0, as `Match_failure` and `Assert_failure` carry it.
    pub byte_column: usize,
}

#[derive(Debug)]
struct File {
    name: String,
    text: Cow<'static, str>,
    /// Where the text has a character that the file spelt as one Latin-1 byte, in order.
    latin1: Vec<u32>,
    line_starts: OnceLock<Vec<u32>>,
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<File>>,
}

impl Sources {
    pub fn new() -> Sources {
        Sources::default()
    }

    /// Adds a text that is known to be clean, such as the library's.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Cow<'static, str>>) -> FileId {
        self.push(name.into(), text.into(), Vec::new())
    }

    /// Adds what a user gave, in any of the encodings that `decode` knows.
    pub fn add_bytes(&mut self, name: impl Into<String>, bytes: &[u8]) -> Result<FileId, Diagnostic> {
        let name = name.into();
        match decode(bytes) {
            Ok(decoded) => Ok(self.push(name, decoded.text.into(), decoded.latin1)),
            Err(reason) => Err(Diagnostic::general(format!("{name} {reason}"))),
        }
    }

    fn push(&mut self, name: String, text: Cow<'static, str>, latin1: Vec<u32>) -> FileId {
        self.files.push(Arc::new(File { name, text, latin1, line_starts: OnceLock::new() }));
        FileId(self.files.len() as u32 - 1)
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].text
    }

    pub fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or("")
    }

    /// The offsets of the characters that the file spelt as one Latin-1 byte, in order.
    pub fn latin1_offsets(&self, file: FileId) -> &[u32] {
        &self.files[file.0 as usize].latin1
    }

    pub fn position(&self, span: Span) -> Position {
        let file = &self.files[span.file.0 as usize];
        let starts = file.line_starts.get_or_init(|| {
            std::iter::once(0).chain(file.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= span.start);
        let before = &file.text[starts[line - 1] as usize..file.text.floor_char_boundary(span.start as usize)];
        Position { line, column: before.chars().count() + 1, byte_column: before.len() }
    }

    /// `FILE:LINE:COLUMN`
    pub fn place(&self, span: Span) -> String {
        let Position { line, column, .. } = self.position(span);
        format!("{}:{line}:{column}", self.name(span.file))
    }
}
