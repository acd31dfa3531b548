//! The ways to check a part of an expression, and the rule that each form goes to.

use super::cases::WrittenCases;
use super::labels::Argument;
use super::literals::constant;
use super::sequencing::Run;
use crate::diagnostic::Span;
use crate::syntax::ast::{self, ExprKind as Written};
use crate::typed::{Constant, Expr, ExprKind, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;

impl Checker<'_> {
    /// An expression that is a phrase of its own.
    pub fn expression(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        self.deeper(|this| this.infer(Run::InTurn, expr))
    }

    pub(super) fn check(&mut self, run: Run, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        self.sequenced(run, |this| this.check_form(expr, expected, why))
    }

    pub(super) fn boxed(&mut self, run: Run, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Box<Expr>> {
        self.check(run, expr, expected, why).map(Box::new)
    }

    /// Checks an expression of which nothing is expected.
    pub(super) fn infer(&mut self, run: Run, expr: &ast::Expr) -> Checking<Expr> {
        let expected = self.fresh();
        self.check(run, expr, expected, Why::Unknown)
    }

    /// Like `infer`, but leaves pure arrows as they are, for a caller that will take the type apart.
    pub(super) fn synthesise(&mut self, run: Run, expr: &ast::Expr) -> Checking<Expr> {
        self.sequenced(run, |this| this.synthesise_form(expr))
    }

    /// The forms that make use of an expected type.
    fn check_form(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = expr.span;
        match &expr.kind {
            Written::Let { .. } | Written::Sequence(_) => self.chain(expr, expected, why),
            Written::LetModule { .. } | Written::LetException { .. } | Written::Open { .. } => {
                self.local_definition(expr, expected, why)
            }
            Written::Fun { .. } | Written::Function(_) => self.function(expr, expected, why),
            Written::Match { scrutinee, cases, effects, shallow } => {
                self.match_cases(scrutinee, WrittenCases { cases, effects, shallow: *shallow }, span, expected, why)
            }
            Written::Try { body, cases, effects } => {
                self.try_cases(body, WrittenCases { cases, effects, shallow: false }, span, expected, why)
            }
            Written::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise.as_deref(), span, expected, why)
            }
            Written::Tuple(_) | Written::List(_) | Written::Array(_) | Written::Lazy(_) => {
                self.aggregate(expr, expected, why)
            }
            Written::Construct(path, argument) => self.construct(expr, path, argument.as_deref(), expected, why),
            Written::Record { fields, base } => self.record(fields, base.as_deref(), span, expected, why),
            Written::Constant(ast::Constant::String(text)) if self.is_format(expected) => {
                self.format_literal(text, span, expected, why)
            }
            Written::Tag(name, argument) => self.tag(&name.name, argument.as_deref(), span, expected, why),
            Written::Pack(module) => self.package(module, span, expected),
            Written::Unreachable => Ok(Expr { kind: ExprKind::Unreachable, ty: expected, span }),
            Written::Var(_)
            | Written::Constant(_)
            | Written::Apply { .. }
            | Written::Index { .. }
            | Written::LetOperator { .. }
            | Written::Field(..)
            | Written::SetField(..)
            | Written::While { .. }
            | Written::For { .. }
            | Written::Annotated(..)
            | Written::Coerce { .. }
            | Written::Assert(_) => {
                let found = self.synthesise_form(expr)?;
                self.fit(found, expected, why)
            }
        }
    }

    /// Uses an expression whose type is known where an `expected` is wanted.
    pub(super) fn fit(&mut self, mut expr: Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        expr.ty = self.opened(expr.ty, expected, expr.span);
        self.expect(expr.ty, expected, expr.span, why)?;
        Ok(expr)
    }

    /// The forms whose type comes from their own parts.
    fn synthesise_form(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let span = expr.span;
        let (kind, ty) = match &expr.kind {
            Written::Var(path) => return self.variable(path),
            Written::Constant(written) => {
                let (value, ty) = constant(written);
                (ExprKind::Constant(value), ty)
            }
            Written::Apply { function, args } => {
                let args: Vec<_> = args.iter().map(|arg| Argument::written(&arg.label, &arg.value)).collect();
                let function = self.synthesise(Run::InTurn, function)?;
                return self.apply(function, &args, span);
            }
            Written::Index { kind, target, index, value } => {
                return self.index(*kind, target, index, value.as_deref(), span);
            }
            Written::LetOperator { bindings, body } => return self.binding_operators(bindings, body, span),
            Written::Field(record, field) => return self.field(record, field, span),
            Written::SetField(record, field, value) => return self.set_field(record, field, value, span),
            Written::While { condition, body } => return self.while_loop(condition, body, span),
            Written::For { var, from, to, downward, body } => {
                return self.for_loop(var, [from, to], !downward, body, span);
            }
            Written::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation)?;
                (self.argument(Run::InTurn, inner, ty, Why::Annotation(annotation.span))?.kind, ty)
            }
            Written::Coerce { expr, from, to } => return self.coercion(expr, from.as_deref(), to),
            Written::Assert(condition) => {
                let condition =
                    self.boxed(Run::InTurn, condition, TypeId::BOOL, Why::Rule("`assert` takes a `bool`"))?;
                let fails = matches!(condition.kind, ExprKind::Constant(Constant::Bool(false)));
                (ExprKind::Assert(condition), if fails { self.fresh() } else { TypeId::UNIT })
            }
            _ => return self.infer(Run::InTurn, expr),
        };
        Ok(Expr { kind, ty, span })
    }

    /// Why later branches or items have the expected type: if it is unknown as yet, because the first has it.
    pub(super) fn like_first(&self, expected: TypeId, why: Why, first: Span, words: &'static str) -> Why {
        if self.types.is_var(expected) { Why::Like(first, words) } else { why }
    }
}
