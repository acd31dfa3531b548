//! `if`, `while` and `for`.

use super::blocks::block;
use super::sequencing::Run;
use crate::diagnostic::Span;
use crate::syntax::ast;
use crate::typed::{Constant, Expr, ExprKind, Item, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;

impl Checker<'_> {
    pub(super) fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let rule = Why::Rule("the condition of an `if` is a `bool`");
        let condition = self.boxed(Run::InTurn, condition, TypeId::BOOL, rule)?;
        let Some(otherwise) = otherwise else {
            let rule = Why::Rule("an `if` without `else` has type `unit`, and so must its branch");
            let then = self.boxed(Run::Uncertain("an `if` without `else`", span), then, TypeId::UNIT, rule)?;
            self.expect(TypeId::UNIT, expected, span, why).map_err(|error| error.hint("this `if` has no `else`"))?;
            let nothing = Box::new(Expr { kind: ExprKind::Constant(Constant::Unit), ty: TypeId::UNIT, span });
            return Ok(Expr { kind: ExprKind::If(condition, then, nothing), ty: TypeId::UNIT, span });
        };
        let second_why = self.like_first(expected, why, then.span, "the first branch has type");
        let mut branches = self.begin_alternatives();
        let then = self.boxed(Run::Alternative(&mut branches), then, expected, why)?;
        let otherwise = self.boxed(Run::Alternative(&mut branches), otherwise, expected, second_why)?;
        Ok(Expr { kind: ExprKind::If(condition, then, otherwise), ty: expected, span })
    }

    pub(super) fn while_loop(&mut self, condition: &ast::Expr, body: &ast::Expr, span: Span) -> Checking<Expr> {
        let rule = Why::Rule("the condition of a `while` is a `bool`");
        let condition = self.boxed(Run::Uncertain("a loop", span), condition, TypeId::BOOL, rule)?;
        let body = self.statement(Run::Uncertain("a loop", span), body)?;
        let is_endless = matches!(condition.kind, ExprKind::Constant(Constant::Bool(true)));
        let repeated = Expr { kind: ExprKind::While(condition, Box::new(body)), ty: TypeId::UNIT, span };
        if !is_endless {
            return Ok(repeated);
        }
        Ok(block(vec![Item::Do(repeated)], Expr { kind: ExprKind::Unreachable, ty: self.fresh(), span }, span))
    }

    pub(super) fn for_loop(
        &mut self,
        var: &ast::Pattern,
        [from, to]: [&ast::Expr; 2],
        upwards: bool,
        body: &ast::Expr,
        span: Span,
    ) -> Checking<Expr> {
        let rule = Why::Rule("the bounds of a `for` are integers");
        let from = self.boxed(Run::InTurn, from, TypeId::INT, rule)?;
        let to = self.boxed(Run::InTurn, to, TypeId::INT, rule)?;
        let name = if let ast::PatternKind::Var(name) = &var.kind { name.clone() } else { "_".into() };
        let counter = self.new_value(&name, TypeId::INT, var.span);
        let body = self.scoped(|this| {
            this.bind_values(&[counter]);
            this.statement(Run::Uncertain("a loop", span), body)
        })?;
        Ok(Expr { kind: ExprKind::For { counter, from, to, upwards, body: Box::new(body) }, ty: TypeId::UNIT, span })
    }
}
