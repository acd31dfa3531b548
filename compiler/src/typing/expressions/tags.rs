//! The tags of polymorphic variants, in expressions and in patterns.

use super::patterns::Bound;
use super::sequencing::Run;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{Expr, ExprKind, Name, Pattern, PatternKind, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::{Entry, Namespace};
use crate::typing::types::{Presence, Row, RowTag};

impl Checker<'_> {
    pub(super) fn tag(
        &mut self,
        name: &Name,
        argument: Option<&ast::Expr>,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let argument = match (self.known_tag(expected, name, argument.is_some()), argument) {
            (Some(_), None) => None,
            (Some(tag), Some(argument)) => Some(self.argument(Run::InTurn, argument, tag.args[0], why)?),
            (None, _) => {
                let ty = argument.map(|_| self.fresh());
                let checked =
                    argument.zip(ty).map(|(argument, ty)| self.check(Run::InTurn, argument, ty, Why::Unknown));
                let checked = checked.transpose()?;
                let own = self.open_row(RowTag::new(name, Presence::Required, ty));
                self.expect(own, expected, span, why)?;
                checked
            }
        };
        Ok(Expr { kind: ExprKind::Tag(name.clone(), argument.map(Box::new)), ty: expected, span })
    }

    /// The tag, if `ty` already requires it in this form.
    fn known_tag(&mut self, ty: TypeId, name: &Name, has_argument: bool) -> Option<RowTag> {
        self.types.required_tag(ty, name).filter(|tag| tag.is_constant != has_argument)
    }

    pub(super) fn open_row(&mut self, tag: RowTag) -> TypeId {
        self.types.new_row(Row::new(vec![tag], false), self.context.level)
    }

    pub(super) fn tag_pattern(
        &mut self,
        name: &Name,
        argument: Option<&ast::Pattern>,
        span: Span,
        ty: TypeId,
        why: Why,
        bound: &mut Bound,
    ) -> Checking<PatternKind> {
        let tag = match self.known_tag(ty, name, argument.is_some()) {
            Some(tag) => tag,
            None => {
                let tag = RowTag::new(name, Presence::Matched, argument.map(|_| self.fresh()));
                let own = self.open_row(tag.clone());
                self.expect_pattern(own, ty, span, why)?;
                tag
            }
        };
        let argument = argument.map(|argument| self.pattern(argument, tag.args[0], why, bound)).transpose()?;
        Ok(PatternKind::Tag(name.clone(), argument.map(Box::new)))
    }

    /// `#path`, as an alternative for each tag.
    pub(super) fn tags_of(&mut self, path: &ast::Path, span: Span, ty: TypeId, why: Why) -> Checking<PatternKind> {
        let Entry::Type(decl) = self.lookup(Namespace::Type, path)? else {
            let error = Diagnostic::error(path.span, format!("cannot take the tags of `{path}`"));
            return Err(error.label("it stands for any type"));
        };
        let args = self.fresh_arguments(decl);
        let named = self.types.named(decl, &args);
        let mut row = Row { is_closed: false, abbreviation: Some(named), ..self.exact_row(named, path.span)? };
        let mut alternatives = Vec::new();
        for tag in &mut row.tags {
            tag.presence = Presence::Matched;
            let argument = tag.argument().map(|ty| Box::new(Pattern { kind: PatternKind::Any, ty, span }));
            alternatives.push(Pattern { kind: PatternKind::Tag(tag.name.clone(), argument), ty, span });
        }
        let own = self.types.new_row(row, self.context.level);
        self.expect_pattern(own, ty, span, why)?;
        Ok(PatternKind::Or(alternatives))
    }
}
