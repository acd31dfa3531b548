//! Patterns.

use super::names::{module_of, qualified, simple_path};
use super::{Kind, Parsed, Parser};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{Constant, Ident, Path, Pattern, PatternKind};
use crate::syntax::literal;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Alias,
    Or,
    Tuple,
    Cons,
    Operand,
}

pub fn variable_pattern(name: Ident) -> Pattern {
    Pattern { kind: PatternKind::Var(name.name), span: name.span }
}

impl Parser<'_> {
    fn pattern_since(&self, start: Span, kind: PatternKind) -> Pattern {
        Pattern { kind, span: self.since(start) }
    }

    pub(super) fn at_simple_pattern(&self) -> bool {
        use Kind::*;
        self.kind().is_literal()
            || matches!(self.kind(), Lower | Upper | Underscore | True | False | Backquote | Hash | Extension)
            || matches!(self.kind(), OpenParen | OpenBracket | OpenArray | OpenBrace)
            || (matches!(self.text(), "-" | "+") && self.ahead(1) == Number)
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.pattern_from(Level::Alias)
    }

    fn pattern_from(&mut self, loosest: Level) -> Parsed<Pattern> {
        self.nested(|parser| {
            let mut left = parser.pattern_operand()?;
            loop {
                let (start, separator) = (left.span, parser.kind());
                let kind = match separator {
                    Kind::As if loosest == Level::Alias => {
                        parser.advance();
                        PatternKind::Alias(Box::new(left), parser.value_name()?)
                    }
                    Kind::Bar if loosest <= Level::Or => PatternKind::Or(parser.more_patterns(left, Level::Tuple)?),
                    Kind::Comma if loosest <= Level::Tuple => {
                        PatternKind::Tuple(parser.more_patterns(left, Level::Cons)?)
                    }
                    Kind::ColonColon if loosest <= Level::Cons => {
                        let cons = simple_path("::", parser.advance());
                        let pair = PatternKind::Tuple(vec![left, parser.pattern_from(Level::Cons)?]);
                        PatternKind::Construct(cons, Some(Box::new(parser.pattern_since(start, pair))))
                    }
                    _ => return Ok(left),
                };
                parser.deepen()?;
                left = parser.pattern_since(start, kind);
            }
        })
    }

    /// `first`, and the patterns that the current separator adds to it.
    fn more_patterns(&mut self, first: Pattern, level: Level) -> Parsed<Vec<Pattern>> {
        let separator = self.kind();
        let mut patterns = vec![first];
        while self.eat(separator) {
            patterns.push(self.pattern_from(level)?);
        }
        Ok(patterns)
    }

    fn pattern_operand(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let is_name = self.ahead(1) == Kind::Equal;
        let kind = if !is_name && self.eat(Kind::Lazy) {
            PatternKind::Lazy(Box::new(self.simple_pattern()?))
        } else if !is_name && self.eat(Kind::Exception) {
            PatternKind::Exception(Box::new(self.pattern_from(Level::Operand)?))
        } else {
            match self.simple_pattern()? {
                Pattern { kind: PatternKind::Construct(constructor, None), span }
                    if span == constructor.span && self.at_type_binders() =>
                {
                    let types = self.type_binders()?;
                    let argument = Box::new(self.simple_pattern()?);
                    PatternKind::ConstructNamingTypes { constructor, types, argument }
                }
                Pattern { kind: PatternKind::Construct(path, None), span }
                    if span == path.span && self.at_argument_pattern() =>
                {
                    let argument = self.constructor_argument(&path.to_string())?;
                    PatternKind::Construct(path, Some(argument))
                }
                Pattern { kind: PatternKind::Tag(tag, None), span }
                    if span == tag.span && self.at_argument_pattern() =>
                {
                    PatternKind::Tag(tag, Some(self.constructor_argument(self.text_of(span))?))
                }
                simple => return Ok(simple),
            }
        };
        Ok(self.pattern_since(start, kind))
    }

    fn at_argument_pattern(&self) -> bool {
        self.at_simple_pattern() || self.is(Kind::Lazy)
    }

    fn constructor_argument(&mut self, constructor: &str) -> Parsed<Box<Pattern>> {
        let argument = self.pattern_from(Level::Operand)?;
        if self.at_simple_pattern() {
            return Err(self.second_argument(constructor).hint(format!(
                "write `{constructor} (a, b)` for two values; the name of a function starts with a small letter"
            )));
        }
        Ok(Box::new(argument))
    }

    /// The `E x, k` that follows `effect`.
    pub(super) fn effect_pattern(&mut self) -> Parsed<(Pattern, Pattern)> {
        let operation = self.pattern_from(Level::Operand)?;
        self.expect(Kind::Comma, "`,` and a name for the continuation")
            .map_err(|error| error.hint("an effect case is written `effect Operation x, k -> ..`"))?;
        let continuation = self.variable_or_wildcard("a name for the continuation")?;
        if self.is(Kind::Bar) {
            return Err(self.expected("`->`").hint("operations that share a case are written `effect (A | B), k`"));
        }
        Ok((operation, continuation))
    }

    pub(super) fn variable_or_wildcard(&mut self, description: &str) -> Parsed<Pattern> {
        if !self.at_simple_pattern() {
            return Err(self.expected_name(description));
        }
        let pattern = self.simple_pattern()?;
        match pattern.kind {
            PatternKind::Var(_) | PatternKind::Any => Ok(pattern),
            _ => Err(Diagnostic::error(pattern.span, format!("expected {description}: only a name or `_` will do"))),
        }
    }

    /// Wraps `pattern` in the `: type` that follows, if one does.
    pub(super) fn annotated_pattern(&mut self, pattern: Pattern) -> Parsed<Pattern> {
        Ok(match self.after(Kind::Colon, Self::ty)? {
            Some(ty) => self.pattern_since(pattern.span, PatternKind::Annotated(Box::new(pattern), Box::new(ty))),
            None => pattern,
        })
    }

    pub(super) fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        if self.at_value_name() {
            return self.value_name().map(variable_pattern);
        }
        let modules = self.qualifiers();
        let opens = !modules.is_empty() && self.kind().opens_bracket() && self.ahead(1) != Kind::ColonColon;
        if !opens && let Some(name) = self.constructor_name() {
            return Ok(self.pattern_since(start, PatternKind::Construct(qualified(modules, name), None)));
        }
        let kind = match (module_of(modules), self.kind()) {
            (Some(module), _) if opens => PatternKind::Open(module, Box::new(self.nested(Self::simple_pattern)?)),
            (Some(_), _) => {
                return Err(self
                    .expected("a constructor")
                    .hint("to compare with a value, use a guard: `x when x = M.v`"));
            }
            (_, Kind::Underscore) => return Ok(Pattern { kind: PatternKind::Any, span: self.advance() }),
            (_, Kind::OpenParen) => {
                self.advance();
                let inner = if self.is(Kind::Module) {
                    self.unpack_pattern()?
                } else {
                    let inner = self.pattern()?;
                    self.annotated_pattern(inner)?.kind
                };
                self.close(start, Kind::CloseParen)?;
                inner
            }
            (_, Kind::OpenBracket) => PatternKind::List(self.bracketed(Kind::CloseBracket, Self::pattern)?),
            (_, Kind::OpenArray) => PatternKind::Array(self.bracketed(Kind::CloseArray, Self::pattern)?),
            (_, Kind::OpenBrace) => self.record_pattern()?,
            (_, Kind::Backquote) => PatternKind::Tag(self.tag()?, None),
            (_, Kind::Hash) => {
                self.advance();
                PatternKind::TagsOf(self.type_path()?)
            }
            (_, kind) if kind.is_literal() || (kind == Kind::AddOp && self.at_simple_pattern()) => {
                self.constant_or_range()?
            }
            _ => return Err(self.expected_name("a pattern")),
        };
        Ok(self.pattern_since(start, kind))
    }

    fn constant_or_range(&mut self) -> Parsed<PatternKind> {
        let start = self.span();
        let sign = if self.eat(Kind::AddOp) { self.text_of(start) } else { "" };
        let constant = self.constant()?;
        let constant = literal::signed(sign, &constant).unwrap_or(constant);
        // `1..9` is read as the float `1.` and a dot.
        let touches_dot = self.is(Kind::Dot) && self.source[..self.span().start as usize].ends_with('.');
        if !touches_dot && !self.eat(Kind::DotDot) {
            return Ok(PatternKind::Constant(constant));
        }
        if let (Constant::Char(first), Kind::Char) = (constant, self.kind())
            && let Constant::Char(last) = self.constant()?
        {
            return Ok(PatternKind::CharRange(first.min(last), first.max(last)));
        }
        Err(Diagnostic::error(start.to(self.span()), "only characters can form a range")
            .hint("for numbers, use a guard: `n when 1 <= n && n <= 9`"))
    }

    fn record_pattern(&mut self) -> Parsed<PatternKind> {
        let opening = self.advance();
        let mut fields = vec![self.field_pattern()?];
        while self.eat(Kind::Semi) && matches!(self.kind(), Kind::Lower | Kind::Upper) {
            fields.push(self.field_pattern()?);
        }
        if self.previous().kind == Kind::Semi && self.eat(Kind::Underscore) {
            self.eat(Kind::Semi);
        }
        self.close(opening, Kind::CloseBrace)?;
        Ok(PatternKind::Record { fields })
    }

    fn field_pattern(&mut self) -> Parsed<(Path, Pattern)> {
        let path = self.field_path()?;
        let ty = self.after(Kind::Colon, Self::ty)?;
        let pattern = self.after(Kind::Equal, Self::pattern)?;
        let mut pattern =
            pattern.unwrap_or_else(|| variable_pattern(Ident { name: path.name.clone(), span: path.span }));
        if let Some(ty) = ty {
            pattern = self.pattern_since(path.span, PatternKind::Annotated(Box::new(pattern), Box::new(ty)));
        }
        Ok((path, pattern))
    }
}
