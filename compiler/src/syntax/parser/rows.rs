//! The types of polymorphic variants.

use super::{Kind, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{RowBound, RowField, TypeKind};

impl Parser<'_> {
    /// `[ .. ]`, `[> .. ]` or `[< .. > .. ]`.
    pub(super) fn row_type(&mut self) -> Parsed<TypeKind> {
        let (bracket, opening) = (self.kind(), self.advance());
        if bracket == Kind::OpenAtLeast && self.eat(Kind::CloseBracket) {
            return Ok(TypeKind::Row(Vec::new(), RowBound::AtLeast));
        }
        let starts_with_bar = self.eat(Kind::Bar);
        let fields = self.separated(Kind::Bar, Self::row_field)?;
        let bound = match bracket {
            Kind::OpenAtLeast => RowBound::AtLeast,
            Kind::OpenAtMost => {
                let mut required = Vec::new();
                if self.eat_text(">") {
                    while required.is_empty() || self.is(Kind::Backquote) {
                        required.push(self.tag()?);
                    }
                }
                RowBound::AtMost { required }
            }
            _ => RowBound::Exactly,
        };
        if let ([RowField::Inherit(only)], RowBound::Exactly, false) = (&fields[..], &bound, starts_with_bar) {
            return Err(Diagnostic::error(only.span, "expected a tag, found a type")
                .hint("the type of a list is written `t list`, and a variant with just the tags of `t` is `[ | t ]`"));
        }
        self.close(opening, Kind::CloseBracket)?;
        Ok(TypeKind::Row(fields, bound))
    }

    fn row_field(&mut self) -> Parsed<RowField> {
        if self.is(Kind::Upper) && !self.at_applied_qualifier() {
            return Err(self.expected("a tag or a type").hint("a tag starts with a backquote"));
        }
        if !self.is(Kind::Backquote) {
            return self.ty().map(RowField::Inherit);
        }
        let name = self.tag()?;
        if !self.eat(Kind::Of) {
            return Ok(RowField::Tag { name, constant: true, args: Vec::new() });
        }
        let constant = self.eat_text("&");
        let mut args = vec![self.ty()?];
        while self.eat_text("&") {
            args.push(self.ty()?);
        }
        Ok(RowField::Tag { name, constant, args })
    }
}
