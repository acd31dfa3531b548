//! `match`, `try` and `function`: cases for values, exceptions and effects.

use super::blocks::block;
use super::patterns::Bound;
use super::refinement::Refinement;
use super::sequencing::Run;
use super::splitting::precede;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{Case, Constant, DeclId, EffectCase, Expr, ExprKind, Item, Match, Pattern, PatternKind, TypeId};
use crate::typing::answers::{Alternatives, Mark};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::types::RigidKind;

/// What follows `with`.
#[derive(Clone, Copy)]
pub(super) struct WrittenCases<'e> {
    pub cases: &'e [ast::Case],
    pub effects: &'e [ast::EffectCase],
    pub shallow: bool,
}

/// What the branches of one `match` share.
struct Branches {
    ty: TypeId,
    /// The reason for `ty` in the next branch.
    why: Why,
    alternatives: Alternatives,
    /// Where the `match` began.
    mark: Mark,
}

/// A case's patterns for a value and for an exception. It has one or both.
struct CasePatterns {
    value: Option<Pattern>,
    exception: Option<Pattern>,
}

impl Checker<'_> {
    pub(super) fn match_cases(
        &mut self,
        scrutinee: &ast::Expr,
        written: WrittenCases,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let handles = !written.effects.is_empty() || written.cases.iter().any(|case| has_exception(&case.pattern));
        let run = if handles { Run::Uncertain("a `match` with handlers", span) } else { Run::InTurn };
        let (mut items, mark) = (Vec::new(), self.answers.purity.mark());
        let scrutinee = match !handles && self.generalises_computations() {
            true => self.general_scrutinee(scrutinee, &mut items)?,
            false => self.infer(run, scrutinee)?,
        };
        let matched = Why::Like(scrutinee.span, "this has type");
        let mut branches = Branches { mark, ..self.branches(expected, why) };
        let mut whole = self.cases(scrutinee, written.cases, matched, true, &mut branches)?;
        if written.cases.iter().all(|case| !has_value(&case.pattern)) {
            let error = Diagnostic::error(span, "this `match` has no case for a value");
            return Err(error.hint("to handle only exceptions or effects, use `try`"));
        }
        if whole.cases.is_empty() && handles {
            whole.cases.push(never_taken(whole.scrutinee.ty, expected, span));
        }
        whole.shallow = written.shallow && self.in_library();
        Ok(block(items, self.with_effect_cases(whole, written.effects, branches, span)?, span))
    }

    /// `let pattern = value in body` as a `match`, whose case is a scope for what the pattern shows of types.
    pub(super) fn let_as_match(
        &mut self,
        binding: &ast::Binding,
        body: &ast::Expr,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let mut value = binding.value.clone();
        if let Some(annotation) = &binding.annotation {
            value = ast::Expr { span: value.span, kind: ast::ExprKind::Annotated(Box::new(value), annotation.clone()) };
        }
        let cases = [ast::Case { pattern: binding.pattern.clone(), guard: None, body: body.clone() }];
        self.match_cases(&value, WrittenCases { cases: &cases, effects: &[], shallow: false }, span, expected, why)
    }

    pub(super) fn try_cases(
        &mut self,
        body: &ast::Expr,
        written: WrittenCases,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let handler_why = self.like_first(expected, why, body.span, "the body of the `try` has type");
        let scrutinee = self.check(Run::Uncertain("a `try`", span), body, expected, why)?;
        let mut branches = self.branches(expected, handler_why);
        // If the body returns, no case is run.
        branches.alternatives.add_empty();
        let raised = Expr { kind: ExprKind::Unreachable, ty: TypeId::EXN, span };
        let rule = Why::Rule("the cases of a `try` match exceptions");
        let exceptions = self.cases(raised, written.cases, rule, false, &mut branches)?.cases;
        let whole = Match { scrutinee, cases: Vec::new(), exceptions, effects: Vec::new(), shallow: false };
        self.with_effect_cases(whole, written.effects, branches, span)
    }

    fn with_effect_cases(
        &mut self,
        mut whole: Match,
        effects: &[ast::EffectCase],
        mut branches: Branches,
        span: Span,
    ) -> Checking<Expr> {
        let resumed = if whole.shallow { whole.scrutinee.ty } else { branches.ty };
        for case in effects {
            whole.effects.extend(self.effect_case(case, resumed, &mut branches)?);
        }
        Ok(Expr { kind: ExprKind::Match(Box::new(whole)), ty: branches.ty, span })
    }

    /// The body of `function cases`, whose parameter is `argument`.
    pub(super) fn function_cases(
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
        Ok(Expr { kind: ExprKind::Match(Box::new(whole)), ty: expected, span })
    }

    fn branches(&self, ty: TypeId, why: Why) -> Branches {
        Branches { ty, why, alternatives: self.begin_alternatives(), mark: self.answers.purity.mark() }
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
        // Not `deeper`: most cases have no rigid variables, and those that have end their scope themselves.
        self.at_level(self.context.level + 1, |this| {
            let mut patterns = Vec::with_capacity(written.len());
            let matched = this.type_for_patterns(scrutinee.ty, written);
            for case in written {
                let mut bound = Bound::for_case();
                let possible = this.if_possible(&mut bound, |this, bound| {
                    this.case_pattern(&case.pattern, matched, why, allow_exceptions, bound)
                })?;
                patterns.extend(possible.map(|possible| (case, possible, bound)));
            }
            this.close_rows(patterns.iter().filter_map(|(_, patterns, _)| patterns.value.as_ref()));
            this.close_rows(patterns.iter().filter_map(|(_, patterns, _)| patterns.exception.as_ref()));
            this.expect(scrutinee.ty, matched, scrutinee.span, Why::Rule("the cases must suit the value"))?;
            let (mut cases, mut exceptions) = (Vec::new(), Vec::new());
            let generalises =
                this.generalises_computations() && patterns.iter().all(|(_, _, bound)| bound.refinement.is_empty());
            for (case, CasePatterns { mut value, exception }, bound) in patterns {
                let mut again = Vec::new();
                if let (true, Some(pattern), None) = (generalises, &mut value, &exception) {
                    again.extend(this.generalise_case(pattern, &scrutinee, branches.mark));
                }
                let (guard, body) = this.case_body(&bound, case.guard.as_deref(), &case.body, branches)?;
                let (guard, body) = after_items(again, guard, body);
                match (value, exception) {
                    (Some(pattern), None) => cases.push(bound.refinement.into_case(pattern, guard, body)),
                    (value, Some(pattern)) => {
                        let case = bound.refinement.into_case(pattern, guard, body);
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
        bound: &mut Bound,
    ) -> Checking<CasePatterns> {
        let (mut values, mut exceptions) = (Vec::new(), Vec::new());
        if allow_exceptions && has_exception(written) {
            let mut sides = Vec::new();
            split_alternatives(written, &mut sides);
            let typed: Vec<_> =
                sides.iter().map(|&(side, raised)| (side, if raised { TypeId::EXN } else { ty })).collect();
            let patterns = match typed[..] {
                [(only, ty)] => vec![Some(self.pattern(only, ty, Why::Unknown, bound)?)],
                _ => self.alternatives(&typed, Why::Unknown, bound)?,
            };
            for (pattern, (_, raised)) in patterns.into_iter().zip(sides) {
                if raised {
                    exceptions.extend(pattern);
                } else {
                    values.extend(pattern);
                }
            }
        } else {
            values.push(self.pattern(written, ty, why, bound)?);
        }
        Ok(CasePatterns { value: any_of(values, written.span), exception: any_of(exceptions, written.span) })
    }

    fn case_body(
        &mut self,
        bound: &Bound,
        guard: Option<&ast::Expr>,
        body: &ast::Expr,
        branches: &mut Branches,
    ) -> Checking<(Option<Expr>, Expr)> {
        let (expected, why) = (branches.ty, branches.why);
        branches.why = self.like_first(expected, why, body.span, "an earlier case has type");
        let mut checked_guard = None;
        let check = |this: &mut Self| {
            if let Some(guard) = guard {
                let rule = Why::Rule("a guard is a `bool`");
                let check =
                    |this: &mut Self| this.check(Run::Uncertain("a guard", guard.span), guard, TypeId::BOOL, rule);
                checked_guard = Some(this.with_unpacked(&bound.values, TypeId::BOOL, check)?);
            }
            this.with_unpacked(&bound.values, expected, |this| this.check(Run::InTurn, body, expected, why))
                .map_err(|error| this.blame_nesting(error, body))
        };
        let (reads, body) =
            self.knowing(bound, expected, |this| this.sequenced(Run::Alternative(&mut branches.alternatives), check))?;
        Ok(after_items(reads, checked_guard, body))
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
    ) -> Checking<Option<EffectCase>> {
        self.deeper(|this| {
            let performed = this.types.rigid("performed", RigidKind::Existential, this.context.level);
            let operation = this.types.named(DeclId::EFF, &[performed]);
            let resumption = this.types.named(DeclId::CONTINUATION, &[performed, resumed]);
            let mut bound = Bound::for_case();
            let rule = Why::Rule("`effect` is followed by a pattern for an operation");
            let patterns = this.if_possible(&mut bound, |this, bound| {
                let pattern = this.pattern(&case.pattern, operation, rule, bound)?;
                Ok((pattern, this.pattern(&case.continuation, resumption, Why::Unknown, bound)?))
            })?;
            let Some((pattern, continuation)) = patterns else { return Ok(None) };
            this.close_rows([&pattern]);
            let (guard, body) = this.case_body(&bound, case.guard.as_deref(), &case.body, branches)?;
            Ok(Some(EffectCase { performed, continuation, case: bound.refinement.into_case(pattern, guard, body) }))
        })
    }
}

/// A case's guard and body, each in the scope of `items`, which have no effects.
fn after_items(items: Vec<Item>, mut guard: Option<Expr>, mut body: Expr) -> (Option<Expr>, Expr) {
    if let Some(guard) = &mut guard {
        precede(guard, items.clone());
    }
    if !matches!(body.kind, ExprKind::Unreachable) {
        precede(&mut body, items);
    }
    (guard, body)
}

/// `_ when false -> ..`, which keeps a `match` that has lost its cases for values from being taken for a `try`.
fn never_taken(matched: TypeId, ty: TypeId, span: Span) -> Case {
    let guard = Expr { kind: ExprKind::Constant(Constant::Bool(false)), ty: TypeId::BOOL, span };
    let pattern = Pattern { kind: PatternKind::Any, ty: matched, span };
    Refinement::default().into_case(pattern, Some(guard), Expr { kind: ExprKind::Unreachable, ty, span })
}

fn has_value(pattern: &ast::Pattern) -> bool {
    match &pattern.kind {
        ast::PatternKind::Exception(_) => false,
        ast::PatternKind::Or(alternatives) => alternatives.iter().any(has_value),
        _ => true,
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
