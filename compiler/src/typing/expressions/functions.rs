//! `fun` and `function`, with labels, defaults and `(type a)`.

use super::blocks::block;
use super::patterns::Bound;
use super::sequencing::{Body, Run};
use crate::diagnostic::Span;
use crate::syntax::ast::{self, Label, Param};
use crate::typed::{
    Binding, Case, Constant, ConstructorId, DeclId, Expr, ExprKind, Item, Match, Pattern, PatternKind, TypeId,
};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::Entry;
use crate::typing::types::{Answers, Arrow, Head, RigidKind};

/// What is left of a function after some of its parameters.
#[derive(Clone, Copy)]
pub(super) struct Lambda<'e> {
    pub params: &'e [Param],
    pub result: Option<&'e ast::Type>,
    pub body: &'e ast::Expr,
    pub span: Span,
}

/// The parameters of one function so far.
#[derive(Default)]
struct Parameters {
    patterns: Vec<Pattern>,
    /// What comes before the body: from the first default on, each default and each pattern in its turn.
    prologue: Vec<Item>,
}

impl Checker<'_> {
    pub(super) fn function(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = expr.span;
        if !self.could_be_function(expected) {
            let found = self.infer(Run::InTurn, expr)?;
            return self.fit(found, expected, why);
        }
        match &expr.kind {
            ast::ExprKind::Fun { params, result, body } => {
                self.lambda(Lambda { params, result: result.as_deref(), body, span }, expected, why)
            }
            ast::ExprKind::Function(cases) => {
                let arrow = self.expected_arrow(&Label::None, expected, span, why)?;
                // `Match_failure` gives the place of the keyword, even inside parentheses.
                let keyword = span.range().start + self.sources.snippet(span).find("function").unwrap_or(0);
                let place = Span::new(span.file, keyword..span.range().end);
                let (param, argument) = self.temporary("arg", arrow.param, place);
                let body = Body { arrow: &arrow, delimiter: self.delimiter_for(why), span };
                let body = self.delayed(body, |this| this.function_cases(argument, cases, arrow.result, why))?;
                Ok(Expr { kind: ExprKind::Function { params: vec![param], body: Box::new(body) }, ty: expected, span })
            }
            _ => unreachable!("not a function"),
        }
    }

    fn could_be_function(&mut self, ty: TypeId) -> bool {
        let ty = self.types.expand(ty);
        self.types.is_var(ty) || self.types.written_arrow(ty).is_some()
    }

    fn expected_arrow(&mut self, label: &Label, expected: TypeId, span: Span, why: Why) -> Checking<Arrow> {
        if let Some(arrow) = self.types.as_arrow(expected).filter(|arrow| arrow.label == *label) {
            return Ok(arrow);
        }
        let param = self.fresh_param(label);
        let arrow = self.fresh_arrow(label, param);
        let ty = self.types.arrow(&arrow);
        let is_function = self.types.as_arrow(expected).is_some();
        self.expect(ty, expected, span, why).map_err(|error| match is_function {
            true => error.hint("the parameters must have the same labels, in the same order"),
            false => error.hint("this function has more parameters than are expected"),
        })?;
        Ok(arrow)
    }

    /// An arrow whose result and answer types are yet to be inferred.
    pub(super) fn fresh_arrow(&mut self, label: &Label, param: TypeId) -> Arrow {
        let result = self.fresh();
        Arrow { label: label.clone(), param, result, inner: self.fresh_answer(), outer: self.fresh_answer() }
    }

    pub(super) fn fresh_param(&mut self, label: &Label) -> TypeId {
        let ty = self.fresh();
        if let Label::Optional(_) = label { self.types.named(DeclId::OPTION, &[ty]) } else { ty }
    }

    pub(super) fn lambda(&mut self, lambda: Lambda, expected: TypeId, why: Why) -> Checking<Expr> {
        match (lambda.params, lambda.result) {
            ([], None) => self.check(Run::InTurn, lambda.body, expected, why),
            ([], Some(annotation)) => {
                let ty = self.annotation(annotation)?;
                self.expect(ty, expected, annotation.span, why)?;
                self.argument(Run::InTurn, lambda.body, ty, Why::Annotation(annotation.span))
            }
            ([Param::Type(name), params @ ..], _) => {
                let function = self.scoped(|this| this.abstracted(name, Lambda { params, ..lambda }))?;
                self.expect(function.ty, expected, lambda.span, why)?;
                Ok(function)
            }
            _ => self.scoped(|this| this.curried(lambda, expected, why)),
        }
    }

    /// What follows `(type name)`, in which that type is rigid. Afterwards it is an ordinary variable.
    fn abstracted(&mut self, name: &ast::Ident, rest: Lambda) -> Checking<Expr> {
        let rigid = self.types.rigid(&name.name, RigidKind::Abstract, self.context.level + 1);
        self.context.env.bind(&name.name, Entry::Rigid(rigid));
        let function = self.deeper(|this| {
            let ty = this.fresh();
            this.lambda(rest, ty, Why::Unknown)
        })?;
        self.types.release(rigid);
        Ok(function)
    }

    /// A function that starts with a parameter for a value.
    fn curried(&mut self, mut lambda: Lambda, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = lambda.span;
        let mut params = Parameters::default();
        // Defaults are evaluated once the last argument has come, so under the answer type of the last arrow.
        let answer = self.fresh_answer();
        let mut rest = expected;
        let mut last: Option<Arrow> = None;
        let mut last_bound = Vec::new();
        while let [Param::Value { label, pattern, default, span: place }, others @ ..] = lambda.params {
            if let Some(partial) = &last {
                // Nothing is run between two parameters.
                self.delayed(Body::of(partial, span), |_| Ok(()))?;
            }
            let arrow = self.expected_arrow(label, rest, span, why)?;
            let mut bound = Bound::default();
            match default {
                None => {
                    let pattern = self.pattern(pattern, arrow.param, why, &mut bound)?;
                    self.close_rows([&pattern]);
                    self.add_parameter(&mut params, Pattern { span: *place, ..pattern });
                }
                Some(default) => {
                    let under = Arrow { inner: answer, outer: answer, ..arrow.clone() };
                    let (param, binding) = self.delayed(Body::of(&under, default.span), |this| {
                        this.defaulted(pattern, default, arrow.param, &mut bound)
                    })?;
                    params.patterns.push(param);
                    params.prologue.push(self.plain_let(Pattern { span: *place, ..binding.pattern }, binding.value));
                }
            }
            params.prologue.extend(self.read_fields(&bound.fields)?);
            self.bind_values(&bound.values);
            (rest, last, lambda.params) = (arrow.result, Some(arrow), others);
            last_bound = bound.values;
            // The later parameters are in the scope of a module that this one unpacks.
            if self.binds_module(&last_bound) {
                break;
            }
        }
        let arrow = last.expect("a function has a parameter");
        let body = Body { arrow: &arrow, delimiter: self.delimiter_for(why), span: lambda.body.span };
        let body = self.delayed(body, |this| {
            this.call_as_typed(Answers { inner: answer, outer: answer }, span)?;
            this.with_unpacked(&last_bound, rest, |this| this.lambda(lambda, rest, why))
        })?;
        // In parentheses, a `function` is the result of this function and not its last parameter.
        let ends_in_cases = matches!(lambda.body.kind, ast::ExprKind::Function(_))
            && (self.in_library() || self.sources.snippet(lambda.body.span).starts_with("function"));
        let is_continued = ends_in_cases || lambda.params.iter().any(|param| matches!(param, Param::Value { .. }));
        let body = match body.kind {
            ExprKind::Function { params: more, body } if is_continued => {
                more.into_iter().for_each(|pattern| self.add_parameter(&mut params, pattern));
                *body
            }
            _ => body,
        };
        let body = Box::new(block(params.prologue, body, lambda.body.span));
        Ok(Expr { kind: ExprKind::Function { params: params.patterns, body }, ty: expected, span })
    }

    /// A pattern may force, read or fail, so one that follows a default is matched after that is evaluated.
    fn add_parameter(&mut self, params: &mut Parameters, pattern: Pattern) {
        let is_inert =
            matches!(pattern.kind, PatternKind::Any | PatternKind::Var(_) | PatternKind::Constant(Constant::Unit));
        if is_inert || params.prologue.is_empty() {
            return params.patterns.push(pattern);
        }
        let (param, argument) = self.temporary("arg", pattern.ty, pattern.span);
        params.patterns.push(param);
        params.prologue.push(self.plain_let(pattern, argument));
    }

    /// `?(pattern = default)` as a parameter `option`, and `let pattern = match option with Some x -> x | _ ->
    /// default`.
    fn defaulted(
        &mut self,
        pattern: &ast::Pattern,
        default: &ast::Expr,
        option: TypeId,
        bound: &mut Bound,
    ) -> Checking<(Pattern, Binding)> {
        let (span, ty) = (pattern.span, self.option_content(option));
        let pattern = self.pattern(pattern, ty, Why::Unknown, bound)?;
        self.close_rows([&pattern]);
        let default = self.check(Run::InTurn, default, ty, Why::Like(span, "the parameter has type"))?;
        let (param, scrutinee) = self.temporary("option", option, span);
        let (content, given) = self.temporary("given", ty, span);
        let case = |id, args, body| {
            let pattern = Pattern { kind: PatternKind::Construct(id, args), ty: option, span };
            Case { rigid: Vec::new(), equations: Vec::new(), pattern, guard: None, body }
        };
        let cases =
            vec![case(ConstructorId::SOME, vec![content], given), case(ConstructorId::NONE, Vec::new(), default)];
        let choice = Match { scrutinee, cases, exceptions: Vec::new(), effects: Vec::new(), shallow: false };
        Ok((param, Binding { pattern, value: Expr { kind: ExprKind::Match(Box::new(choice)), ty, span } }))
    }

    /// The `t` of an optional parameter's `t option`.
    pub(super) fn option_content(&mut self, option: TypeId) -> TypeId {
        let parts = self.types.parts_under(Head::Named(DeclId::OPTION), option);
        parts.expect("an optional parameter has an option type")[0]
    }
}

/// Whether the expression is written as a function.
pub(super) fn is_function(expr: &ast::Expr) -> bool {
    match &expr.kind {
        ast::ExprKind::Function(_) => true,
        ast::ExprKind::Fun { params, body, .. } => {
            params.iter().any(|param| matches!(param, Param::Value { .. })) || is_function(body)
        }
        ast::ExprKind::Annotated(inner, _) => is_function(inner),
        _ => false,
    }
}
