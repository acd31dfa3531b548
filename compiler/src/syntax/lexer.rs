//! Cuts a text into tokens, dropping comments, attributes, a `#!` line and line directives.

use super::ast::Attributes;
use super::token::{AttributeKind, Kind, Token};
use super::{MAX_NESTING, too_deep};
use crate::diagnostic::{Diagnostic, FileId, Span};
use logos::Logos;
use std::ops::Range;

/// The last token is `EndOfFile`, placed where the token before it ends.
pub fn tokenise(text: &str, file: FileId) -> Result<Vec<Token>, Diagnostic> {
    let mut lexer = Lexer { text, file, scanner: Kind::lexer(text), first_long_string: None };
    let mut tokens = Vec::<Token>::with_capacity(text.len() / 4);
    let (mut attributes, mut shallow, mut after) = (Attributes::default(), false, None);
    let mut open_brackets = 0u32;
    loop {
        let (kind, mut span) = lexer.next()?;
        match kind {
            Kind::Attribute => {
                after = Some(if &text[span.range()] == "[@" { AttributeKind::Inner } else { AttributeKind::Item });
                match lexer.skip_attribute(span)? {
                    "[@@internal]" => attributes.internal = true,
                    "[@@abstract]" => attributes.is_abstract = true,
                    "[@@yielding]" => attributes.yielding = true,
                    "[@shallow]" => shallow = true,
                    _ => {}
                }
                continue;
            }
            Kind::EndOfFile => {
                let end = tokens.last().map_or(0, |last| last.span.end);
                span = Span { file, start: end, end };
            }
            // The parser would refuse this too, but only after using much of its stack.
            _ if kind.opens_bracket() && open_brackets == MAX_NESTING => return Err(too_deep(span)),
            _ if kind.opens_bracket() => open_brackets += 1,
            _ if kind.closes_bracket() => open_brackets = open_brackets.saturating_sub(1),
            _ => {}
        }
        tokens.push(Token { kind, span, attributes, shallow, after });
        (attributes, shallow, after) = Default::default();
        if kind == Kind::EndOfFile {
            return Ok(tokens);
        }
    }
}

/// The kind of a text that is exactly one operator.
pub fn operator_kind(text: &str) -> Option<Kind> {
    let mut scanner = Kind::lexer(text);
    scanner.next()?.ok().filter(|_| scanner.remainder().is_empty())
}

struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    scanner: logos::Lexer<'a, Kind>,
    /// The opening quote of the first string with a raw line break in it: the likely cause of an odd quote later.
    first_long_string: Option<Span>,
}

impl<'a> Lexer<'a> {
    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    fn next(&mut self) -> Result<(Kind, Span), Diagnostic> {
        loop {
            let Some(scanned) = self.scanner.next() else {
                return Ok((Kind::EndOfFile, self.span(self.text.len()..self.text.len())));
            };
            let Range { start, end } = self.scanner.span();
            let Ok(kind) = scanned else { return Err(self.stray_character(start)) };
            let rest = &self.text[start..];
            let (kind, length) = match kind {
                Kind::Comment => (kind, self.comment_length(start)?),
                Kind::Hash | Kind::HashOp if self.is_directive_line(start) => {
                    (Kind::Comment, rest.find('\n').unwrap_or(rest.len()))
                }
                Kind::Number => (kind, number_length(rest.as_bytes())),
                Kind::String => (kind, self.string_length(start)?),
                Kind::Quote => char_length(rest).map_or((kind, 1), |length| (Kind::Char, length)),
                Kind::OpenBrace if rest.starts_with("{%") => {
                    (Kind::Extension, self.quoted_string_length(start)?.unwrap_or(2))
                }
                Kind::OpenBrace => match self.quoted_string_length(start)? {
                    Some(length) => (Kind::QuotedString, length),
                    None => (kind, 1),
                },
                Kind::Lambda if let Some(length) = raw_name_length(rest) => {
                    self.scanner.bump(1 + length);
                    return Ok((Kind::Lower, self.span(start + 2..start + 2 + length)));
                }
                Kind::Tilde => label_length(rest).map_or((kind, 1), |length| (Kind::Label, length)),
                Kind::Question => label_length(rest).map_or((kind, 1), |length| (Kind::OptionalLabel, length)),
                _ => return Ok((kind, self.span(start..end))),
            };
            self.scanner.bump((start + length).saturating_sub(end));
            if kind != Kind::Comment {
                return Ok((kind, self.span(start..start + length)));
            }
        }
    }

    /// Skips to the bracket that closes an attribute, and gives the attribute's whole text.
    fn skip_attribute(&mut self, opening: Span) -> Result<&'a str, Diagnostic> {
        let mut depth = 1usize;
        loop {
            match self.next()? {
                (Kind::EndOfFile, _) => {
                    return Err(Diagnostic::error(opening, "this attribute is never closed").hint("end it with `]`"));
                }
                (kind, span) if kind.closes_bracket() && depth == 1 => return Ok(&self.text[opening.to(span).range()]),
                (kind, _) if kind.closes_bracket() => depth -= 1,
                // A quoted extension holds its own end.
                (Kind::Extension, span) if self.text[span.range()].ends_with('}') => {}
                (kind, _) if kind.opens_bracket() => depth += 1,
                _ => {}
            }
        }
    }

    /// `#!` on the first line, or the `# 12 "file"` that generators of code write.
    fn is_directive_line(&self, start: usize) -> bool {
        let rest = &self.text[start + 1..];
        let at_line_start = start == 0 || self.text[..start].ends_with('\n');
        let numbered = || rest.trim_start_matches([' ', '\t']).starts_with(|c: char| c.is_ascii_digit());
        (start == 0 && rest.starts_with('!')) || (at_line_start && numbered())
    }

    fn string_length(&mut self, start: usize) -> Result<usize, Diagnostic> {
        let quote = self.span(start..start + 1);
        let Some(length) = string_length(&self.text[start..]) else {
            let error = Diagnostic::error(quote, "this string is never closed").label("it opens here");
            let error = match self.first_long_string {
                Some(suspect) => error.secondary(suspect, "this one runs past its line, so it may lack its quote"),
                None => error,
            };
            let has_curly_quote = self.text[start..].lines().next().is_some_and(|line| line.contains(['“', '”']));
            return Err(error.hint(match has_curly_quote {
                true => "a curly quote does not end a string: use a straight `\"`",
                false => "end it with `\"`; a quote inside a string is written `\\\"`",
            }));
        };
        let body = &self.text[start..start + length];
        if self.first_long_string.is_none() && body.contains('\n') && !body.contains("\\\n") {
            self.first_long_string = Some(quote);
        }
        Ok(length)
    }

    /// The length of the `{id| .. |id}` or `{%name id| .. |id}` that starts here, if one does.
    fn quoted_string_length(&self, start: usize) -> Result<Option<usize>, Diagnostic> {
        let text = &self.text[start..];
        let rest = without_extension_name(&text[1..]);
        let after_tag = rest.trim_start_matches(|c: char| c.is_lowercase() || c == '_');
        let Some(body) = after_tag.strip_prefix('|') else { return Ok(None) };
        let closing = format!("|{}}}", &rest[..rest.len() - after_tag.len()]);
        match body.find(&closing) {
            Some(length) => Ok(Some(text.len() - body.len() + length + closing.len())),
            None => {
                Err(Diagnostic::error(self.span(start..start + closing.len()), "this quoted string is never closed")
                    .label("it opens here")
                    .hint(format!("end it with `{closing}`")))
            }
        }
    }

    /// Comments nest, and a `*)` inside a string inside a comment does not end it.
    fn comment_length(&self, start: usize) -> Result<usize, Diagnostic> {
        let bytes = self.text.as_bytes();
        let unclosed = || Diagnostic::error(self.span(start..start + 2), "this comment is never closed");
        let (mut at, mut depth, mut nested) = (start + 2, 1usize, None);
        while depth > 0 {
            at += match bytes[at..] {
                [b'(', b'*', ..] => {
                    nested.get_or_insert(at);
                    depth += 1;
                    2
                }
                [b'*', b')', ..] => {
                    depth -= 1;
                    2
                }
                [b'"', ..] => string_length(&self.text[at..]).ok_or_else(|| {
                    unclosed()
                        .secondary(self.span(at..at + 1), "because this string inside it is never closed")
                        .hint("quotes come in pairs even in a comment: close the string, or write `'\"'`")
                })?,
                [b'{', ..] => self.quoted_string_length(at)?.unwrap_or(1),
                [b'\'', b'\'', ..] => 2,
                [b'\'', ..] => char_length(&self.text[at..]).unwrap_or(1),
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => bytes[at..].iter().take_while(|&&byte| in_word(byte)).count(),
                [_, ..] => 1,
                [] if bytes[start..].starts_with(b"(*)") => {
                    return Err(unclosed().hint("write the multiplication operator with spaces: `( * )`"));
                }
                [] => {
                    let error = unclosed().label("it opens here").hint("end it with `*)`");
                    return Err(match nested {
                        Some(at) => error.secondary(self.span(at..at + 2), "comments nest, so this needs its own `*)`"),
                        None => error,
                    });
                }
            };
        }
        Ok(at - start)
    }

    /// The scanner may fail on a whole name because of a character that follows it.
    fn stray_character(&self, from: usize) -> Diagnostic {
        let is_token = |c: char| Kind::lexer(c.encode_utf8(&mut [0; 4])).next().is_some_and(|kind| kind.is_ok());
        let found = self.text[from..].char_indices().find(|&(_, c)| !is_token(c));
        let (offset, character) = found.unwrap_or((0, char::REPLACEMENT_CHARACTER));
        let (name, hint) = match character {
            '“' | '”' | '„' | '«' | '»' => {
                ("a curly quote", "strings are written between straight quotes: `\"`")
            }
            '‘' | '’' | '‚' | '´' | '′' => ("a curly quote", "use a straight quote: `'`"),
            '\u{91}'..='\u{94}' => ("a Windows-1252 curly quote", "use a straight quote: `\"` or `'`"),
            '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a non-breaking space", "replace it with an ordinary space"),
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => ("an invisible character", "delete it"),
            '‐'..='―' | '−' => ("a typographic dash", "use the minus sign of ASCII: `-`"),
            '×' => ("a multiplication sign", "use `*`"),
            c if c.is_whitespace() => ("an unusual space", "replace it with an ordinary space"),
            c if c.is_control() => ("a control character", "delete it"),
            c if c.is_alphabetic() => ("this letter", "names are made of Latin letters, digits, `_` and `'`"),
            _ => ("this character", "delete it, or move it into a string or a comment"),
        };
        let start = from + offset;
        let message = format!("{name} (U+{:04X}) cannot stand outside a string or a comment", u32::from(character));
        Diagnostic::error(self.span(start..start + character.len_utf8()), message).hint(hint)
    }
}

fn in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

fn string_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// What follows the `%name ` that may start a quoted string.
fn without_extension_name(text: &str) -> &str {
    let Some(name) = text.strip_prefix('%') else { return text };
    name.trim_start_matches(|c: char| c.is_alphanumeric() || "%_'.".contains(c)).trim_start_matches([' ', '\t'])
}

/// The length of the character literal that starts `text`; `None` if the quote is that of a type variable.
fn char_length(text: &str) -> Option<usize> {
    let first = text[1..].chars().next()?;
    let body = match text.as_bytes()[1..] {
        [b'\'', ..] => return None,
        [b'\\', escaped, ref rest @ ..] if escaped.is_ascii() => {
            2 + rest.iter().take(3).take_while(|byte| byte.is_ascii_hexdigit()).count()
        }
        _ => first.len_utf8(),
    };
    (text.as_bytes().get(1 + body) == Some(&b'\'')).then_some(body + 2)
}

/// The length of the `~name:` or `?name:` that starts `text`.
fn label_length(text: &str) -> Option<usize> {
    let rest = text[1..].strip_prefix("\\#").unwrap_or(&text[1..]);
    let after_name = rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '\'');
    let is_label = rest.starts_with(|c: char| c.is_lowercase() || c == '_') && after_name.starts_with(':');
    is_label.then_some(text.len() - after_name.len() + 1)
}

/// The length of the name in the `\#name` that starts `text`, which may be that of a keyword.
fn raw_name_length(text: &str) -> Option<usize> {
    let name =
        text.strip_prefix("\\#").filter(|name| name.starts_with(|c: char| c.is_ascii_lowercase() || c == '_'))?;
    Some(name.bytes().take_while(|&byte| in_word(byte)).count())
}

/// Takes in any letters that follow, so that `12ab` is one bad number.
fn number_length(bytes: &[u8]) -> usize {
    let exponent_mark = if matches!(bytes, [b'0', b'x' | b'X', ..]) { b'p' } else { b'e' };
    let (mut at, mut may_have_point) = (1, true);
    loop {
        match bytes.get(at) {
            Some(b'.') if may_have_point => may_have_point = false,
            Some(b'+' | b'-')
                if bytes[at - 1].to_ascii_lowercase() == exponent_mark
                    && bytes.get(at + 1).is_some_and(u8::is_ascii_digit) => {}
            Some(&byte) if in_word(byte) => may_have_point &= byte.to_ascii_lowercase() != exponent_mark,
            _ => return at,
        }
        at += 1;
    }
}
