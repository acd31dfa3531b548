//! A recursive-descent parser with precedence climbing and no backtracking. This file holds its cursor.

mod bindings;
mod declarations;
mod errors;
mod expressions;
mod modules;
mod names;
mod operands;
mod packages;
mod patterns;
mod rows;
mod signatures;
mod types;

use super::ast::{Constant, Ident};
use super::token::{Kind, Token};
use super::{MAX_NESTING, lexer, literal, too_deep};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};

type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a> {
    sources: &'a Sources,
    source: &'a str,
    tokens: Vec<Token>,
    at: usize,
    /// How many levels enclose what is being parsed.
    depth: u32,
    /// The level of the deepest leaf of the tree that the innermost `measured` call is building.
    reach: u32,
}

impl<'a> Parser<'a> {
    pub fn new(sources: &'a Sources, file: FileId) -> Parsed<Parser<'a>> {
        let source = sources.text(file);
        Ok(Parser { sources, source, tokens: lexer::tokenise(source, file)?, at: 0, depth: 0, reach: 0 })
    }

    pub fn whole_file<T>(mut self, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let tree = parse(&mut self)?;
        if self.is(Kind::EndOfFile) { Ok(tree) } else { Err(self.leftover()) }
    }

    fn token(&self) -> Token {
        self.tokens[self.at]
    }

    fn kind(&self) -> Kind {
        self.tokens[self.at].kind
    }

    fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    fn text(&self) -> &'a str {
        self.text_of(self.span())
    }

    fn text_of(&self, span: Span) -> &'a str {
        &self.source[span.range()]
    }

    fn ahead(&self, count: usize) -> Kind {
        self.tokens.get(self.at + count).map_or(Kind::EndOfFile, |token| token.kind)
    }

    fn previous(&self) -> Token {
        self.tokens[self.at.saturating_sub(1)]
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    fn is(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.is(kind);
        // Not `+= usize::from(found)`: rustc 1.95 miscompiles that where the caller branches on the result
        // (rust-lang/rust issue 158206, in the MIR pass `SimplifyComparisonIntegral`).
        if found {
            self.at += 1;
        }
        found
    }

    /// Takes an operator that is punctuation in this place.
    fn eat_text(&mut self, text: &str) -> bool {
        self.text() == text && self.eat(self.kind())
    }

    fn expect(&mut self, kind: Kind, description: &str) -> Parsed<Span> {
        if self.is(kind) { Ok(self.advance()) } else { Err(self.expected(description)) }
    }

    /// Takes the bracket or keyword that must follow the one at `opening`.
    fn close(&mut self, opening: Span, kind: Kind) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.unmatched(opening, kind)) }
    }

    fn ident(&mut self) -> Ident {
        Ident { name: self.text().into(), span: self.advance() }
    }

    fn constant(&mut self) -> Parsed<Constant> {
        let after_minus = self.text_of(self.previous().span) == "-";
        let constant = literal::constant(self.sources, self.token(), after_minus)?;
        self.advance();
        Ok(constant)
    }

    fn string(&mut self, description: &str) -> Parsed<String> {
        if matches!(self.kind(), Kind::String | Kind::QuotedString)
            && let Constant::String(bytes) = self.constant()?
        {
            return Ok(String::from_utf8_lossy(&bytes).into_owned());
        }
        Err(self.expected(description))
    }

    /// Parses something if the token that announces it is there.
    fn after<T>(&mut self, kind: Kind, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        if self.eat(kind) { parse(self).map(Some) } else { Ok(None) }
    }

    /// One item or more.
    fn separated<T>(&mut self, separator: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// From an opening bracket to `closing`: any number of items, with `;` between them and perhaps after the last.
    fn bracketed<T>(&mut self, closing: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opening = self.advance();
        let mut items = Vec::new();
        while !self.is(closing) && !self.is(Kind::EndOfFile) {
            items.push(item(self)?);
            if !self.eat(Kind::Semi) {
                break;
            }
        }
        self.close(opening, closing)?;
        Ok(items)
    }

    /// Parses one level further in. Every recursion of the parser passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            return Err(too_deep(self.span()));
        }
        self.depth += 1;
        let tree = self.measured(parse);
        self.depth -= 1;
        tree
    }

    /// Parses a tree that may grow at its root, by `deepen`.
    fn measured<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.reach, self.depth);
        let tree = parse(self);
        self.reach = self.reach.max(outer);
        tree
    }

    /// Counts a new root over the tree so far, as each `+` of `a + b + c` makes without any recursion.
    fn deepen(&mut self) -> Parsed<()> {
        self.reach += 1;
        if self.reach > MAX_NESTING { Err(too_deep(self.span())) } else { Ok(()) }
    }
}
