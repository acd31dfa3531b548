//! `match`, `try` and `function`: cases for values, exceptions and effects.

use super::patterns::Bound;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{Case, DeclId, EffectCase, Expr, ExprKind, Match, Pattern, PatternKind, TypeId};
use crate::typing::answers::Answer;
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;

/// What the branches of one `match` share.
struct Branches {
    ty: TypeId,
    /// The reason for `ty` in the next branch.
    why: Why,
    start: Answer,
    end: Option<Answer>,
}

/// A case's patterns for a value and for an exception. It has one or both.
struct Alternatives {
    value: Option<Pattern>,
    exception: Option<Pattern>,
    bound: Bound,
}

impl Checker<'_> {
    pub fn matching(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = expr.span;
        let (mut whole, effects, mut branches) = match &expr.kind {
            ast::ExprKind::Match { scrutinee, cases, effects, shallow } => {
                let handles = !effects.is_empty() || cases.iter().any(|case| has_exception(&case.pattern));
                let scrutinee = match handles {
                    true => self.keeping_answer("a `match` with handlers", span, |this| this.infer(scrutinee))?,
                    false => self.infer(scrutinee)?,
                };
                let matched = Why::Like(scrutinee.span, "this has type");
                let mut branches = self.branches(expected, why);
                let mut whole = self.cases(scrutinee, cases, matched, true, &mut branches)?;
                if whole.cases.is_empty() {
                    let error = Diagnostic::error(span, "this `match` has no case for a value");
                    return Err(error.hint("to handle only exceptions or effects, use `try`"));
                }
                whole.shallow = *shallow && self.in_library();
                (whole, effects, branches)
            }
            ast::ExprKind::Try { body, cases, effects } => {
                let handler_why = self.like_first(expected, why, body.span, "the body of the `try` has type");
                let scrutinee = self.keeping_answer("a `try`", span, |this| this.check(body, expected, why))?;
                let mut branches = self.branches(expected, handler_why);
                branches.end = Some(branches.start);
                let raised = Expr { kind: ExprKind::Unreachable, ty: TypeId::EXN, span };
                let rule = Why::Rule("the cases of a `try` match exceptions");
                let exceptions = self.cases(raised, cases, rule, false, &mut branches)?.cases;
                let whole = Match { scrutinee, cases: Vec::new(), exceptions, effects: Vec::new(), shallow: false };
                (whole, effects, branches)
            }
            _ => unreachable!("not a match"),
        };
        let resumed = if whole.shallow { whole.scrutinee.ty } else { expected };
        for case in effects {
            whole.effects.push(self.effect_case(case, resumed, &mut branches)?);
        }
        self.cx.answer = branches.end.unwrap_or(branches.start);
        Ok(Expr { kind: ExprKind::Match(Box::new(whole)), ty: expected, span })
    }

    /// The body of `function cases`, whose parameter is `argument`.
    pub fn function_cases(
        &mut self,
        argument: Expr,
        cases: &[ast::Case],
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let span = argument.span;
        let first = cases.first().map_or(span, |case| case.pattern.span);
        let matched = self.like_first(argument.ty, why, first, "the first pattern is for");
        let mut branches = self.branches(expected, why);
        let whole = self.cases(argument, cases, matched, false, &mut branches)?;
        self.cx.answer = branches.end.unwrap_or(branches.start);
        Ok(Expr { kind: ExprKind::Match(Box::new(whole)), ty: expected, span })
    }

    fn branches(&self, ty: TypeId, why: Why) -> Branches {
        Branches { ty, why, start: self.cx.answer, end: None }
    }

    /// As in OCaml, all the patterns are checked before any body, so that each body knows what they tell.
    fn cases(
        &mut self,
        scrutinee: Expr,
        written: &[ast::Case],
        why: Why,
        allow_exceptions: bool,
        branches: &mut Branches,
    ) -> Checking<Match> {
        self.deeper(|this| {
            let patterns =
                written.iter().map(|case| this.case_pattern(&case.pattern, scrutinee.ty, why, allow_exceptions));
            let patterns: Vec<Alternatives> = patterns.collect::<Checking<_>>()?;
            let (mut cases, mut exceptions) = (Vec::new(), Vec::new());
            for (case, Alternatives { value, exception, bound }) in written.iter().zip(patterns) {
                let (guard, body) = this.case_body(&bound, case.guard.as_deref(), &case.body, branches)?;
                let rigid = bound.rigid;
                match (value, exception) {
                    (Some(pattern), None) => cases.push(Case { rigid, pattern, guard, body }),
                    (value, Some(pattern)) => {
                        let case = Case { rigid, pattern, guard, body };
                        cases.extend(value.map(|pattern| Case { pattern, ..case.clone() }));
                        exceptions.push(case);
                    }
                    (None, None) => unreachable!("a case without a pattern"),
                }
            }
            Ok(Match { scrutinee, cases, exceptions, effects: Vec::new(), shallow: false })
        })
    }

    fn case_pattern(
        &mut self,
        written: &ast::Pattern,
        ty: TypeId,
        why: Why,
        allow_exceptions: bool,
    ) -> Checking<Alternatives> {
        let mut bound = Bound::for_case();
        let (mut values, mut exceptions) = (Vec::new(), Vec::new());
        if allow_exceptions && has_exception(written) {
            let mut sides = Vec::new();
            split_alternatives(written, &mut sides);
            let typed: Vec<_> =
                sides.iter().map(|&(side, raised)| (side, if raised { TypeId::EXN } else { ty })).collect();
            let patterns = match typed[..] {
                [(only, ty)] => vec![self.pattern(only, ty, Why::Unknown, &mut bound)?],
                _ => self.alternatives(&typed, Why::Unknown, &mut bound)?,
            };
            for (pattern, (_, raised)) in patterns.into_iter().zip(sides) {
                if raised { &mut exceptions } else { &mut values }.push(pattern);
            }
        } else {
            values.push(self.pattern(written, ty, why, &mut bound)?);
        }
        self.forget_equations(&bound);
        Ok(Alternatives { value: any_of(values, written.span), exception: any_of(exceptions, written.span), bound })
    }

    fn forget_equations(&mut self, bound: &Bound) {
        bound.equations.iter().for_each(|&(rigid, _)| self.types.set_equation(rigid, None));
    }

    fn case_body(
        &mut self,
        bound: &Bound,
        guard: Option<&ast::Expr>,
        body: &ast::Expr,
        branches: &mut Branches,
    ) -> Checking<(Option<Expr>, Expr)> {
        let why = branches.why;
        branches.why = self.like_first(branches.ty, why, body.span, "an earlier case has type");
        bound.equations.iter().for_each(|&(rigid, ty)| self.types.set_equation(rigid, Some(ty)));
        let mark = self.purity.mark();
        let checked = self.scoped(|this| {
            this.bind_values(&bound.values);
            let rule = Why::Rule("a guard is a `bool`");
            let guard = guard
                .map(|guard| this.keeping_answer("a guard", guard.span, |this| this.check(guard, TypeId::BOOL, rule)));
            let guard = guard.transpose()?;
            Ok((guard, this.check(body, branches.ty, why).map_err(|error| this.blame_nesting(error, body))?))
        })?;
        self.end_branch(branches.start, &mut branches.end, &checked.1)?;
        if !bound.equations.is_empty() {
            self.end_scope(mark, self.cx.level - 1)?;
        }
        self.forget_equations(bound);
        Ok(checked)
    }

    /// Explains an error in a pattern that may have been meant for the `match` around `body`.
    fn blame_nesting(&self, error: Diagnostic, mut body: &ast::Expr) -> Diagnostic {
        use ast::ExprKind::{Function, Let, Match, Sequence, Try};
        let cases = loop {
            let text = self.sources.snippet(body.span);
            body = match &body.kind {
                Match { cases, .. } if text.starts_with("match") => break cases,
                Try { cases, .. } if text.starts_with("try") => break cases,
                Function(cases) if text.starts_with("function") => break cases,
                Let { body, .. } if text.starts_with("let") => body,
                Sequence(steps) if let Some(last) = steps.last().filter(|last| last.span.end == body.span.end) => last,
                _ => return error,
            };
        };
        let place = error.primary.as_ref().map(|label| label.span);
        if !cases.iter().skip(1).any(|case| Some(case.pattern.span) == place) {
            return error;
        }
        error.hint("an inner `match`, `try` or `function` takes all the cases after it: put it in parentheses")
    }

    fn effect_case(
        &mut self,
        case: &ast::EffectCase,
        resumed: TypeId,
        branches: &mut Branches,
    ) -> Checking<EffectCase> {
        self.deeper(|this| {
            let performed = this.types.rigid("$performed", this.cx.level);
            let operation = this.types.named(DeclId::EFF, &[performed]);
            let resumption = this.types.named(DeclId::CONTINUATION, &[performed, resumed]);
            let mut bound = Bound::for_case();
            let rule = Why::Rule("`effect` is followed by a pattern for an operation");
            let pattern = this.pattern(&case.pattern, operation, rule, &mut bound)?;
            let continuation = this.pattern(&case.continuation, resumption, Why::Unknown, &mut bound)?;
            let (guard, body) = this.case_body(&bound, case.guard.as_deref(), &case.body, branches)?;
            Ok(EffectCase { performed, continuation, case: Case { rigid: bound.rigid, pattern, guard, body } })
        })
    }
}

fn has_exception(pattern: &ast::Pattern) -> bool {
    match &pattern.kind {
        ast::PatternKind::Exception(_) => true,
        ast::PatternKind::Or(alternatives) => alternatives.iter().any(has_exception),
        _ => false,
    }
}

/// Lists the alternatives of a case, each with whether it is for an exception.
fn split_alternatives<'p>(pattern: &'p ast::Pattern, sides: &mut Vec<(&'p ast::Pattern, bool)>) {
    match &pattern.kind {
        ast::PatternKind::Exception(raised) => sides.push((raised, true)),
        ast::PatternKind::Or(alternatives) => alternatives.iter().for_each(|side| split_alternatives(side, sides)),
        _ => sides.push((pattern, false)),
    }
}

fn any_of(mut alternatives: Vec<Pattern>, span: Span) -> Option<Pattern> {
    match alternatives[..] {
        [Pattern { ty, .. }, _, ..] => Some(Pattern { kind: PatternKind::Or(alternatives), ty, span }),
        _ => alternatives.pop(),
    }
}
