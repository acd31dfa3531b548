//! The `@` directives, which tell `Format` how to lay text out. `Printf` and `Scanf` see only their text.
//!
//! No directive is an error: as in OCaml, one that is malformed is shorter than it looks, and the rest is plain text.

use super::build::Builder;
use crate::syntax::ast::Expr;

/// OCaml does not take a larger number for a number.
const MAX_NUMBER: i64 = (1 << 57) - 9;

/// One step for a formatter: a constructor of `layout` in `stdlib.ml`.
#[derive(Debug, PartialEq)]
pub enum Layout<'a> {
    Text(&'a [u8]),
    /// A character of `@@`, `@%%` or an unknown directive. `@<n>` does not apply to it.
    Escaped(u8),
    /// `@<n>`
    Size(i64),
    Break {
        spaces: i64,
        offset: i64,
    },
    OpenBox {
        kind: &'static str,
        indent: i64,
    },
    CloseBox,
    OpenTag(&'a [u8]),
    CloseTag,
    /// `@\n`
    Newline,
    /// `@?`
    Flush,
    /// `@.`
    EndLine,
    /// Starts the `<..>` of a box or tag that is known only at run time, as in `@[<hov %d>`.
    Describe,
    DescribedBox,
    DescribedTag,
}

pub struct Directive<'a> {
    /// How many bytes of the format it takes.
    pub length: usize,
    /// What `Printf` prints for it.
    pub text: &'a [u8],
    pub steps: Vec<Layout<'a>>,
    pub description: Option<Description<'a>>,
}

/// A `<..>` that follows a directive and is itself a format.
pub struct Description<'a> {
    /// The length of the directive and the description together.
    pub length: usize,
    /// The step that comes after it.
    pub closer: Layout<'a>,
}

/// Reads the directive at the start of `text`, which is an `@`.
pub fn directive(text: &[u8]) -> Directive<'_> {
    let one = |length, step| Directive::new(&text[..length], vec![step]);
    let space = Layout::Break { spaces: 1, offset: 0 };
    match text[1..] {
        [b'%', b'%', ..] => Directive { length: 3, ..one(2, Layout::Escaped(b'%')) },
        [] | [b'%', ..] => one(1, Layout::Text(b"@")),
        [b'@', ..] => one(2, Layout::Escaped(b'@')),
        [b'[', ..] => opening(text, plain_box, Layout::DescribedBox),
        [b']', ..] => one(2, Layout::CloseBox),
        [b'{', ..] => opening(text, plain_tag, Layout::DescribedTag),
        [b'}', ..] => one(2, Layout::CloseTag),
        [b' ', ..] => one(2, space),
        [b',', ..] => one(2, Layout::Break { spaces: 0, offset: 0 }),
        [b'\n', ..] => one(2, Layout::Newline),
        [b'?', ..] => one(2, Layout::Flush),
        [b'.', ..] => one(2, Layout::EndLine),
        [b';', ..] => {
            let inside = bracketed(&text[2..]).unwrap_or_default();
            match numbers(inside).as_deref() {
                Some(&[spaces]) => one(inside.len() + 4, Layout::Break { spaces, offset: 0 }),
                Some(&[spaces, offset]) => one(inside.len() + 4, Layout::Break { spaces, offset }),
                _ => one(2, space),
            }
        }
        [other, ..] => {
            let inside = bracketed(&text[1..]).unwrap_or_default();
            match numbers(inside).as_deref() {
                Some(&[size]) => one(inside.len() + 3, Layout::Size(size)),
                _ => Directive::new(&text[..2], vec![Layout::Escaped(b'@'), Layout::Escaped(other)]),
            }
        }
    }
}

impl<'a> Directive<'a> {
    fn new(text: &'a [u8], steps: Vec<Layout<'a>>) -> Self {
        Directive { length: text.len(), text, steps, description: None }
    }
}

/// `@[` or `@{`. A description that `plain` cannot read is left to the run, which may also find it wrong.
fn opening<'a>(text: &'a [u8], plain: fn(&'a [u8]) -> Option<Layout<'a>>, closer: Layout<'a>) -> Directive<'a> {
    let (inside, length) = match bracketed(&text[2..]) {
        Some(inside) => (inside, inside.len() + 4),
        None => (&b""[..], 2),
    };
    match plain(inside) {
        Some(step) => Directive::new(&text[..length], vec![step]),
        None => {
            let description = Some(Description { length, closer });
            Directive { description, ..Directive::new(&text[..2], vec![Layout::Describe]) }
        }
    }
}

fn plain_box(description: &[u8]) -> Option<Layout<'_>> {
    let (name, rest) = description.split_at(description.iter().take_while(|byte| byte.is_ascii_lowercase()).count());
    let kind = match name {
        b"" | b"b" => "Box_b",
        b"h" => "Box_h",
        b"v" => "Box_v",
        b"hv" => "Box_hv",
        b"hov" => "Box_hov",
        _ => return None,
    };
    match numbers(rest)?[..] {
        [] => Some(Layout::OpenBox { kind, indent: 0 }),
        [indent] => Some(Layout::OpenBox { kind, indent }),
        _ => None,
    }
}

fn plain_tag(name: &[u8]) -> Option<Layout<'_>> {
    if name.contains(&b'%') || name.contains(&b'@') { None } else { Some(Layout::OpenTag(name)) }
}

/// What lies between a leading `<` and the first `>`.
fn bracketed(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"<")?;
    Some(&rest[..rest.iter().position(|&byte| byte == b'>')?])
}

/// The integers in a text that holds nothing else but spaces.
fn numbers(mut text: &[u8]) -> Option<Vec<i64>> {
    let mut found = Vec::new();
    while let [first, rest @ ..] = text {
        if *first == b' ' {
            text = rest;
            continue;
        }
        let (written, after) = text.split_at(1 + rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let number: i64 = str::from_utf8(written).ok()?.parse().ok()?;
        if *first == b'+' || !(-MAX_NUMBER..=MAX_NUMBER).contains(&number) {
            return None;
        }
        found.push(number);
        text = after;
    }
    Some(found)
}

/// The steps as a constant of type `layout`.
pub fn constant(steps: &[Layout], ast: Builder) -> Expr {
    let mut rest = ast.construct("Layout_end", Vec::new());
    for step in steps.iter().rev() {
        let (name, mut fields) = match *step {
            Layout::Text(text) => ("Layout_text", vec![ast.string(text)]),
            Layout::Escaped(byte) => ("Layout_escaped", vec![ast.string(&[byte])]),
            Layout::Size(size) => ("Layout_size", vec![ast.int(size)]),
            Layout::Break { spaces, offset } => ("Layout_break", vec![ast.int(spaces), ast.int(offset)]),
            Layout::OpenBox { kind, indent } => ("Layout_box", vec![ast.construct(kind, Vec::new()), ast.int(indent)]),
            Layout::CloseBox => ("Layout_close_box", Vec::new()),
            Layout::OpenTag(name) => ("Layout_tag", vec![ast.string(name)]),
            Layout::CloseTag => ("Layout_close_tag", Vec::new()),
            Layout::Newline => ("Layout_newline", Vec::new()),
            Layout::Flush => ("Layout_flush", Vec::new()),
            Layout::EndLine => ("Layout_end_line", Vec::new()),
            Layout::Describe => ("Layout_describe", Vec::new()),
            Layout::DescribedBox => ("Layout_described_box", Vec::new()),
            Layout::DescribedTag => ("Layout_described_tag", Vec::new()),
        };
        fields.push(rest);
        rest = ast.construct(name, fields);
    }
    rest
}
