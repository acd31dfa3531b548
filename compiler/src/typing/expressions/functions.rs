//! `fun` and `function`, with labels, defaults and `(type a)`.

use super::blocks::block;
use super::patterns::Bound;
use super::sequencing::{Body, Run};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, Label, Param};
use crate::typed::{Case, Constant, ConstructorId, DeclId, Expr, ExprKind, Item, Match, Pattern, PatternKind, TypeId};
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

/// A parameter whose pattern shows something of types, so that the rest of the function is a case of a `match`.
struct Refining {
    argument: Expr,
    /// Absent if it can never match, in this application of a functor.
    pattern: Option<Pattern>,
    bound: Bound,
    /// What starts the case.
    reads: Vec<Item>,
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
            // As in a `match`, the patterns are one level deeper, so that what they hide cannot leave.
            _ => self.at_level(self.context.level + 1, |this| this.scoped(|this| this.curried(lambda, expected, why))),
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
        let mut refining = None;
        while let [Param::Value { label, pattern, default, span: place }, others @ ..] = lambda.params {
            if let Some(partial) = &last {
                // Nothing is run between two parameters.
                self.delayed(Body::of(partial, span), |_| Ok(()))?;
            }
            let arrow = self.expected_arrow(label, rest, span, why)?;
            let (ty, why) = match default {
                None => (arrow.param, why),
                Some(_) => (self.option_content(arrow.param), Why::Unknown),
            };
            let mut bound = Bound::for_parameter();
            let checked = self.if_possible(&mut bound, |this, bound| this.pattern(pattern, ty, why, bound))?;
            self.close_rows(&checked);
            let checked = checked.map(|checked| Pattern { span: *place, ..checked });
            let mut defaulted = None;
            if let Some(default) = default {
                let under = Arrow { inner: answer, outer: answer, ..arrow.clone() };
                let (param, value) = self.delayed(Body::of(&under, default.span), |this| {
                    this.defaulted(pattern.span, default, arrow.param)
                })?;
                params.patterns.push(param);
                defaulted = Some(value);
            }
            last_bound.clone_from(&bound.values);
            match checked {
                Some(checked) if bound.refinement.is_empty() => {
                    match defaulted {
                        Some(value) => params.prologue.push(self.plain_let(checked, value)),
                        None => self.add_parameter(&mut params, checked),
                    }
                    params.prologue.extend(self.read_fields(&bound.fields)?);
                    self.generalise_aliases(&bound.values);
                    self.bind_values(&bound.values);
                }
                pattern => {
                    let argument = defaulted.unwrap_or_else(|| self.named_parameter(&mut params, ty, *place));
                    refining = Some(Refining {
                        argument: Expr { span: *place, ..argument },
                        pattern,
                        bound,
                        reads: Vec::new(),
                    });
                }
            }
            (rest, last, lambda.params) = (arrow.result, Some(arrow), others);
            // The later parameters are in the scope of the types that this one shows, and of a module that it unpacks.
            if refining.is_some() || self.binds_module(&last_bound) {
                break;
            }
        }
        let arrow = last.expect("a function has a parameter");
        let body = Body { arrow: &arrow, delimiter: self.delimiter_for(why), span: lambda.body.span };
        let body = self.delayed(body, |this| {
            this.call_as_typed(Answers { inner: answer, outer: answer }, span)?;
            let rest_of_function =
                |this: &mut Self| this.with_unpacked(&last_bound, rest, |this| this.lambda(lambda, rest, why));
            match &mut refining {
                None => rest_of_function(this),
                Some(Refining { pattern: None, .. }) => this.unreachable_rest(lambda, rest),
                Some(Refining { bound, reads, .. }) => {
                    let body;
                    (*reads, body) = this.knowing(bound, rest, rest_of_function)?;
                    Ok(body)
                }
            }
        })?;
        // In parentheses, a `function` is the result of this function and not its last parameter.
        let ends_in_cases = matches!(lambda.body.kind, ast::ExprKind::Function(_))
            && (self.in_library() || self.sources.snippet(lambda.body.span).starts_with("function"));
        let is_continued = ends_in_cases || lambda.params.iter().any(|param| matches!(param, Param::Value { .. }));
        let (more, body) = match body.kind {
            ExprKind::Function { params: more, body } if is_continued => (more, *body),
            _ => (Vec::new(), body),
        };
        let body = match refining {
            Some(refining) => self.as_case(refining, more, body, rest, &mut params)?,
            None => {
                more.into_iter().for_each(|pattern| self.add_parameter(&mut params, pattern));
                body
            }
        };
        let body = Box::new(block(params.prologue, body, lambda.body.span));
        Ok(Expr { kind: ExprKind::Function { params: params.patterns, body }, ty: expected, span })
    }

    /// The body of a function with a `refining` parameter, which `more` follow. Together with the body, they make a
    /// `rest`. Only the case may rely on its equations, so their patterns move into it.
    fn as_case(
        &mut self,
        Refining { argument, pattern, bound, reads: mut items }: Refining,
        more: Vec<Pattern>,
        body: Expr,
        mut rest: TypeId,
        params: &mut Parameters,
    ) -> Checking<Expr> {
        let span = argument.span;
        for later in more {
            let Some(arrow) = self.types.as_arrow(rest) else {
                let error = Diagnostic::error(later.span, "this function has more parameters than its type shows");
                return Err(error
                    .label(format!("`{}` is a function only by what an earlier pattern shows", self.show(rest)))
                    .hint("start a new function here: `fun .. -> fun ..`"));
            };
            let value = self.named_parameter(params, arrow.param, later.span);
            items.push(self.plain_let(later, value));
            rest = arrow.result;
        }
        let place = body.span;
        let case = pattern.map(|pattern| bound.refinement.into_case(pattern, None, block(items, body, place)));
        let cases = case.into_iter().collect();
        let whole = Match { scrutinee: argument, cases, exceptions: Vec::new(), effects: Vec::new(), shallow: false };
        Ok(Expr { kind: ExprKind::Match(Box::new(whole)), ty: rest, span })
    }

    /// What follows a parameter that can never match: only the other parameters.
    fn unreachable_rest(&mut self, lambda: Lambda, expected: TypeId) -> Checking<Expr> {
        let span = lambda.span;
        let (mut params, mut ty) = (Vec::new(), expected);
        for param in lambda.params {
            if let Param::Value { label, .. } = param {
                let arrow = self.expected_arrow(label, ty, span, Why::Unknown)?;
                params.push(Pattern { kind: PatternKind::Any, ty: arrow.param, span });
                ty = arrow.result;
            }
        }
        let body = Expr { kind: ExprKind::Unreachable, ty, span };
        if params.is_empty() {
            return Ok(body);
        }
        Ok(Expr { kind: ExprKind::Function { params, body: Box::new(body) }, ty: expected, span })
    }

    /// Adds a parameter that is a new variable, and gives its value.
    fn named_parameter(&mut self, params: &mut Parameters, ty: TypeId, span: Span) -> Expr {
        let (param, argument) = self.temporary("arg", ty, span);
        params.patterns.push(param);
        argument
    }

    /// A pattern may force, read or fail, so one that follows a default is matched after that is evaluated.
    fn add_parameter(&mut self, params: &mut Parameters, pattern: Pattern) {
        let is_inert =
            matches!(pattern.kind, PatternKind::Any | PatternKind::Var(_) | PatternKind::Constant(Constant::Unit));
        if is_inert || params.prologue.is_empty() {
            return params.patterns.push(pattern);
        }
        let argument = self.named_parameter(params, pattern.ty, pattern.span);
        params.prologue.push(self.plain_let(pattern, argument));
    }

    /// For `?(pattern = default)`: a parameter `option`, and `match option with Some x -> x | None -> default`.
    fn defaulted(&mut self, span: Span, default: &ast::Expr, option: TypeId) -> Checking<(Pattern, Expr)> {
        let ty = self.option_content(option);
        let ty = self.types.find(ty);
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
        Ok((param, Expr { kind: ExprKind::Match(Box::new(choice)), ty, span }))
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
