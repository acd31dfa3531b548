//! `let` in all its forms, and the parameters of functions.

use super::expressions::variable;
use super::patterns::variable_pattern;
use super::{Kind, Parsed, Parser};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::*;

/// `: ty`, `:> coercion`, both or neither.
pub struct Annotation {
    pub ty: Option<Box<Type>>,
    pub coercion: Option<Box<Type>>,
}

impl Annotation {
    pub fn around(self, expr: Expr) -> Expr {
        match (self.ty, self.coercion) {
            (None, None) => expr,
            (Some(ty), None) => Expr { span: expr.span.to(ty.span), kind: ExprKind::Annotated(Box::new(expr), ty) },
            (from, Some(to)) => {
                Expr { span: expr.span.to(to.span), kind: ExprKind::Coerce { expr: Box::new(expr), from, to } }
            }
        }
    }
}

impl Parser<'_> {
    pub(super) fn annotation(&mut self) -> Parsed<Annotation> {
        let ty = self.after(Kind::Colon, Self::ty)?.map(Box::new);
        Ok(Annotation { ty, coercion: self.after(Kind::ColonGreater, Self::ty)?.map(Box::new) })
    }

    pub(super) fn let_expression(&mut self) -> Parsed<ExprKind> {
        let keyword = self.advance();
        if matches!(self.kind(), Kind::Open | Kind::Module | Kind::Exception) && self.ahead(1) != Kind::Equal {
            return self.let_item(keyword);
        }
        let (recursive, bindings) = self.bindings()?;
        Ok(ExprKind::Let { recursive, bindings, body: self.let_body(keyword)? })
    }

    fn let_item(&mut self, keyword: Span) -> Parsed<ExprKind> {
        if self.eat(Kind::Open) {
            self.eat_text("!");
            return Ok(ExprKind::Open { module: Box::new(self.module_expr()?), body: self.let_body(keyword)? });
        }
        if self.eat(Kind::Module) {
            let (name, module) = self.module_binding()?;
            return Ok(ExprKind::LetModule { name, module: Box::new(module), body: self.let_body(keyword)? });
        }
        self.advance();
        let constructor = Box::new(self.extension_constructor()?);
        Ok(ExprKind::LetException { constructor, body: self.let_body(keyword)? })
    }

    pub(super) fn let_body(&mut self, keyword: Span) -> Parsed<Box<Expr>> {
        self.close(keyword, Kind::In)?;
        self.boxed_sequence()
    }

    /// What follows `let`: whether it is recursive, and its bindings.
    pub(super) fn bindings(&mut self) -> Parsed<(bool, Vec<Binding>)> {
        Ok((self.eat(Kind::Rec), self.separated(Kind::And, |parser| parser.measured(Self::binding))?))
    }

    fn binding(&mut self) -> Parsed<Binding> {
        let pattern = self.pattern()?;
        let params_start = self.span();
        let params = if matches!(pattern.kind, PatternKind::Var(_)) { self.parameters()? } else { Vec::new() };
        let mut annotation = match params.is_empty() {
            true => self.after(Kind::Colon, Self::polymorphic_type)?,
            false => self.after(Kind::Colon, Self::ty)?,
        }
        .map(Box::new);
        let coercion = self.after(Kind::ColonGreater, Self::ty)?.map(Box::new);
        if !self.eat(Kind::Equal) {
            let error = self.expected_name("`=`");
            return Err(match pattern.kind {
                PatternKind::Construct(..) => error.hint("the name of a function starts with a small letter"),
                _ => error,
            });
        }
        let mut value = self.sequence()?;
        if coercion.is_some() {
            value = Annotation { ty: annotation.take(), coercion }.around(value);
        }
        if !params.is_empty() {
            let kind = ExprKind::Fun { params, result: annotation.take(), body: Box::new(value) };
            value = self.expr_since(params_start, kind);
        }
        Ok(Binding { pattern, annotation, value, attributes: self.token().attributes })
    }

    pub(super) fn binding_operators(&mut self) -> Parsed<ExprKind> {
        let keyword = self.span();
        let mut bindings = vec![self.operator_binding()?];
        while self.is(Kind::AndBinder) {
            bindings.push(self.operator_binding()?);
        }
        Ok(ExprKind::LetOperator { bindings, body: self.let_body(keyword)? })
    }

    fn operator_binding(&mut self) -> Parsed<OperatorBinding> {
        let operator = self.ident();
        if self.is(Kind::Lower) && matches!(self.ahead(1), Kind::In | Kind::AndBinder) {
            let name = self.ident();
            let value = variable(Path::simple(name.name.clone(), name.span));
            return Ok(OperatorBinding { operator, pattern: variable_pattern(name), value });
        }
        let Binding { mut pattern, annotation, value, .. } = self.binding()?;
        if let Some(ty) = annotation {
            if matches!(ty.kind, TypeKind::Poly { .. }) {
                return Err(Diagnostic::error(ty.span, "a binding operator binds no polymorphic name"));
            }
            pattern = Pattern { span: pattern.span.to(ty.span), kind: PatternKind::Annotated(Box::new(pattern), ty) };
        }
        Ok(OperatorBinding { operator, pattern, value })
    }

    pub(super) fn some_parameters(&mut self) -> Parsed<Vec<Param>> {
        let params = self.parameters()?;
        if params.is_empty() { Err(self.expected_name("a parameter")) } else { Ok(params) }
    }

    fn parameters(&mut self) -> Parsed<Vec<Param>> {
        let mut params = Vec::new();
        loop {
            match self.kind() {
                _ if self.at_type_binders() => params.extend(self.type_binders()?.into_iter().map(Param::Type)),
                Kind::Tilde | Kind::Question | Kind::Label | Kind::OptionalLabel => {
                    params.push(self.labelled_parameter()?);
                }
                _ if self.at_simple_pattern() => {
                    params.push(Param::plain(self.simple_pattern()?));
                }
                _ => return Ok(params),
            }
            // Each parameter is a function of its own to later passes.
            self.deepen()?;
        }
    }

    /// `~x`, `~(x : t)`, `~l:p`, `?x`, `?(x : t = e)`, `?l:p` or `?l:(p : t = e)`.
    fn labelled_parameter(&mut self) -> Parsed<Param> {
        let start = self.span();
        let optional = matches!(self.kind(), Kind::Question | Kind::OptionalLabel);
        let label = if optional { Label::Optional } else { Label::Labelled };
        let explicit = matches!(self.kind(), Kind::Label | Kind::OptionalLabel).then(|| self.label_name().name);
        if explicit.is_none() {
            self.advance();
        }
        let takes_default =
            optional && !self.at_value_name() && !matches!(self.ahead(1), Kind::CloseParen | Kind::Module);
        let opening = (self.is(Kind::OpenParen) && (explicit.is_none() || takes_default)).then(|| self.advance());
        let (name, mut pattern) = match explicit {
            Some(name) if opening.is_some() => (name, self.pattern()?),
            Some(name) => (name, self.simple_pattern()?),
            None => self.lower("a label").map(|name| (name.name.clone(), variable_pattern(name)))?,
        };
        let mut default = None;
        if let Some(opening) = opening {
            pattern = self.annotated_pattern(pattern)?;
            if optional {
                default = self.after(Kind::Equal, Self::boxed_sequence)?;
            }
            self.close(opening, Kind::CloseParen)?;
        }
        Ok(Param::Value { label: label(name), pattern, default, span: self.since(start) })
    }
}
