//! Type expressions.

use super::errors::OBJECTS;
use super::names::{applied_module, qualified};
use super::{Kind, Parsed, Parser};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{Ident, Label, Type, TypeKind};

impl Parser<'_> {
    fn type_since(&self, start: Span, kind: TypeKind) -> Type {
        Type { kind, span: self.since(start) }
    }

    /// A type that may start with `'a 'b.` or `type a b.`
    pub(super) fn polymorphic_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let locally_abstract = self.eat(Kind::Type);
        let vars = if locally_abstract { self.abstract_type_names()? } else { self.quantified_variables()? };
        if vars.is_empty() {
            return self.ty();
        }
        self.expect(Kind::Dot, "`.`")?;
        let body = Box::new(self.ty()?);
        Ok(self.type_since(start, TypeKind::Poly { vars, locally_abstract, body }))
    }

    /// Takes the variables of `'a 'b.`, if a dot does follow them.
    pub(super) fn quantified_variables(&mut self) -> Parsed<Vec<Ident>> {
        let count = (0..).take_while(|index| self.ahead(2 * index) == Kind::Quote).count();
        if self.ahead(2 * count) != Kind::Dot {
            return Ok(Vec::new());
        }
        (0..count).map(|_| self.type_variable()).collect()
    }

    pub(super) fn at_type_binders(&self) -> bool {
        self.is(Kind::OpenParen) && self.ahead(1) == Kind::Type
    }

    /// `(type a b)`
    pub(super) fn type_binders(&mut self) -> Parsed<Vec<Ident>> {
        let opening = self.advance();
        self.advance();
        let names = self.abstract_type_names()?;
        self.close(opening, Kind::CloseParen)?;
        Ok(names)
    }

    fn abstract_type_names(&mut self) -> Parsed<Vec<Ident>> {
        let mut names = vec![self.lower("a type's name")?];
        while self.is(Kind::Lower) {
            names.push(self.ident());
        }
        Ok(names)
    }

    pub(super) fn type_variable(&mut self) -> Parsed<Ident> {
        let quote = self.expect(Kind::Quote, "a type variable such as `'a`")?;
        let name = if self.is(Kind::Upper) { self.ident() } else { self.lower("a type variable's name")? };
        Ok(Ident { span: quote.to(name.span), ..name })
    }

    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.measured(|parser| {
            let mut ty = parser.nested(Self::arrow_type)?;
            while parser.eat(Kind::As) {
                parser.deepen()?;
                let name = parser.type_variable()?;
                ty = parser.type_since(ty.span, TypeKind::Alias(Box::new(ty), name));
            }
            Ok(ty)
        })
    }

    fn arrow_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let label = self.type_label()?;
        let param = Box::new(self.tuple_type()?);
        let (result, answers) = if self.eat_text("/") {
            let explain = |error: Diagnostic| {
                error.hint("answer types are written `A / X -> B / Y`, with parentheses around any arrow in them")
            };
            let before = self.tuple_type()?;
            self.expect(Kind::Arrow, "`->`").map_err(explain)?;
            let result = self.tuple_type()?;
            if !self.eat_text("/") {
                return Err(explain(self.expected("`/` and the second answer type")));
            }
            (result, Some(Box::new((before, self.tuple_type()?))))
        } else if self.eat(Kind::Arrow) {
            (self.nested(Self::arrow_type)?, None)
        } else if label == Label::None {
            return Ok(*param);
        } else {
            return Err(self.expected("`->` after a labelled parameter's type").hint("a `;` may be missing before it"));
        };
        Ok(self.type_since(start, TypeKind::Arrow { label, param, result: Box::new(result), answers }))
    }

    fn type_label(&mut self) -> Parsed<Label> {
        match (self.kind(), self.ahead(1)) {
            (Kind::OptionalLabel, _) => Ok(Label::Optional(self.label_name().name)),
            (Kind::Question, _) | (Kind::Lower, Kind::Colon) => {
                let label = if self.eat(Kind::Question) { Label::Optional } else { Label::Labelled };
                let name = self.lower("a label")?.name;
                self.expect(Kind::Colon, "`:`")?;
                Ok(label(name))
            }
            (Kind::Label, _) => Err(self.expected("a type").hint("in a type, a label has no `~`")),
            _ => Ok(Label::None),
        }
    }

    fn tuple_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        Ok(match <[Type; 1]>::try_from(self.separated(Kind::Star, Self::applied_type)?) {
            Ok([only]) => only,
            Err(items) => self.type_since(start, TypeKind::Tuple(items)),
        })
    }

    /// An atom and the constructors after it: `int list option`.
    pub(super) fn applied_type(&mut self) -> Parsed<Type> {
        self.measured(|parser| {
            let mut ty = parser.type_atom()?;
            while parser.is(Kind::Lower) || parser.at_applied_qualifier() {
                parser.deepen()?;
                let path = parser.type_path()?;
                ty = parser.type_since(ty.span, TypeKind::Named(path, vec![ty]));
            }
            if parser.is(Kind::Hash) && !parser.at_directive() { Err(parser.outside(OBJECTS)) } else { Ok(ty) }
        })
    }

    fn type_atom(&mut self) -> Parsed<Type> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Underscore => return Ok(Type { kind: TypeKind::Any, span: self.advance() }),
            Kind::Quote => TypeKind::Var(self.type_variable()?.name),
            Kind::Lower | Kind::Upper => {
                let modules = self.applied_qualifiers()?;
                match applied_module(modules.clone()).filter(|_| self.is(Kind::OpenParen)) {
                    Some(module) => TypeKind::Open(Box::new(module), Box::new(self.type_atom()?)),
                    None => TypeKind::Named(qualified(modules, self.lower("a type")?), Vec::new()),
                }
            }
            Kind::OpenParen if self.ahead(1) == Kind::Module => {
                self.at += 2;
                let package = self.package_type()?;
                self.close(start, Kind::CloseParen)?;
                package.kind
            }
            Kind::OpenParen => {
                self.advance();
                let types = self.separated(Kind::Comma, Self::ty)?;
                self.close(start, Kind::CloseParen)?;
                match <[Type; 1]>::try_from(types) {
                    Ok([only]) => only.kind,
                    Err(types) if matches!(self.kind(), Kind::Lower | Kind::Upper) => {
                        TypeKind::Named(self.type_path()?, types)
                    }
                    Err(_) => return Err(self.expected("a type's name").hint("the type of a pair is written `a * b`")),
                }
            }
            Kind::OpenBracket | Kind::OpenAtLeast | Kind::OpenAtMost => self.row_type()?,
            Kind::Hash => return Err(self.outside(OBJECTS)),
            Kind::CompareOp if self.text().starts_with('<') => return Err(self.outside(OBJECTS)),
            _ => return Err(self.expected("a type")),
        };
        Ok(self.type_since(start, kind))
    }
}
