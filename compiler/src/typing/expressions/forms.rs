//! Expressions. Each is checked against an expected type, which is how a known type chooses between fields or
//! constructors of one name, and how a string comes to be a format.

use crate::diagnostic::{Diagnostic, Span};
use crate::ir::Origin;
use crate::syntax::ast::{self, ExprKind as Written};
use crate::typed::{Constant, DeclId, Expr, ExprKind, Item, Shape, TypeId};
use crate::typing::checker::{Checker, Checking, Home};
use crate::typing::report::Why;
use crate::typing::scope::Entry;

pub fn constant(written: &ast::Constant) -> (Constant, TypeId) {
    match written {
        ast::Constant::Int(value) => (Constant::Int(*value), TypeId::INT),
        ast::Constant::Int32(value) => (Constant::Int(i64::from(*value)), TypeId::INT32),
        ast::Constant::Int64(value) => (Constant::Int(*value), TypeId::INT64),
        ast::Constant::Float(value) => (Constant::Float(*value), TypeId::FLOAT),
        ast::Constant::Char(value) => (Constant::Char(*value), TypeId::CHAR),
        ast::Constant::String(value) => (Constant::String(value.clone()), TypeId::STRING),
    }
}

/// `result` after `items`, as one flat block.
pub fn block(mut items: Vec<Item>, result: Expr, span: Span) -> Expr {
    if items.is_empty() {
        return result;
    }
    let ty = result.ty;
    let result = match result.kind {
        ExprKind::Block(mut more, result) => {
            items.append(&mut more);
            result
        }
        _ => Box::new(result),
    };
    Expr { kind: ExprKind::Block(items, result), ty, span }
}

impl Checker<'_> {
    pub fn infer(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let expected = self.fresh();
        self.check(expr, expected, Why::Unknown)
    }

    pub fn boxed(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Box<Expr>> {
        self.check(expr, expected, why).map(Box::new)
    }

    pub fn check(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = expr.span;
        match &expr.kind {
            Written::Let { .. } | Written::Sequence(_) => self.chain(expr, expected, why),
            Written::LetModule { .. } | Written::LetException { .. } | Written::Open { .. } => {
                self.local_definition(expr, expected, why)
            }
            Written::Fun { .. } | Written::Function(_) => self.function(expr, expected, why),
            Written::Match { .. } | Written::Try { .. } => self.matching(expr, expected, why),
            Written::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise.as_deref(), span, expected, why)
            }
            Written::Tuple(_) | Written::List(_) | Written::Array(_) | Written::Lazy(_) => {
                self.aggregate(expr, expected, why)
            }
            Written::Construct(path, argument) => self.construct(expr, path, argument.as_deref(), expected, why),
            Written::Record { fields, base } => self.record(fields, base.as_deref(), span, expected, why),
            Written::Constant(ast::Constant::String(text))
                if self.format.is_some() && self.types.head_decl(expected) == self.format =>
            {
                self.format_literal(text, span, expected, why)
            }
            Written::Tag(..) => Err(Diagnostic::outside_language(span, "polymorphic variants are")),
            Written::Pack(_) => Err(Diagnostic::outside_language(span, "first-class modules are")),
            Written::Unreachable => Ok(Expr { kind: ExprKind::Unreachable, ty: expected, span }),
            _ => {
                let found = self.synthesise(expr)?;
                self.fit(found, expected, why)
            }
        }
    }

    /// Uses an expression whose type is known where an `expected` is wanted.
    pub fn fit(&mut self, mut expr: Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        expr.ty = self.opened(expr.ty, expected, expr.span);
        self.expect(expr.ty, expected, expr.span, why)?;
        Ok(expr)
    }

    /// TypeStore an expression by its own parts. Its pure arrows are not opened.
    pub fn synthesise(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let span = expr.span;
        let (kind, ty) = match &expr.kind {
            Written::Var(path) => return self.variable(path),
            Written::Constant(written) => {
                let (value, ty) = constant(written);
                (ExprKind::Constant(value), ty)
            }
            Written::Apply { function, args } => {
                let args: Vec<_> = args.iter().map(|arg| (&arg.label, &arg.value)).collect();
                let function = self.synthesise(function)?;
                return self.apply(function, &args, span);
            }
            Written::Index { kind, target, index, value } => {
                return self.index(*kind, [Some(&**target), Some(&**index), value.as_deref()], span);
            }
            Written::LetOperator { bindings, body } => return self.binding_operators(bindings, body, span),
            Written::Field(record, field) => return self.field(record, field, span),
            Written::SetField(record, field, value) => return self.set_field(record, field, value, span),
            Written::While { .. } | Written::For { .. } => return self.repetition(expr),
            Written::Annotated(inner, annotation) => {
                let ty = self.annotation(annotation)?;
                (self.argument(inner, ty, Why::Annotation(annotation.span))?.kind, ty)
            }
            Written::Coerce { expr, from, to } => return self.coercion(expr, from.as_deref(), to),
            Written::Assert(condition) => {
                let condition = self.boxed(condition, TypeId::BOOL, Why::Rule("`assert` takes a `bool`"))?;
                let fails = matches!(condition.kind, ExprKind::Constant(Constant::Bool(false)));
                (ExprKind::Assert(condition), if fails { self.fresh() } else { TypeId::UNIT })
            }
            _ => return self.infer(expr),
        };
        Ok(Expr { kind, ty, span })
    }

    /// A run of `let`s and statements, which is walked by a loop however long it is.
    fn chain(&mut self, mut expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = expr.span;
        let mut items = Vec::new();
        let result = self.scoped(|this| {
            loop {
                match &expr.kind {
                    Written::Let { recursive, bindings, body } => {
                        let bound = this.bindings(*recursive, bindings, &mut items)?;
                        bound.iter().for_each(|ids| this.bind_values(ids));
                        expr = body;
                    }
                    Written::Sequence(steps) if let Some((last, statements)) = steps.split_last() => {
                        for statement in statements {
                            items.push(Item::Do(this.statement(statement)?));
                        }
                        expr = last;
                    }
                    _ => return this.check(expr, expected, why),
                }
            }
        })?;
        Ok(block(items, result, span))
    }

    fn statement(&mut self, statement: &ast::Expr) -> Checking<Expr> {
        let expr = self.infer(statement)?;
        let ty = self.types.expand(expr.ty);
        if self.first_reading() && !self.types.is_var(ty) && self.types.head_decl(ty) != Some(DeclId::UNIT) {
            let warning = Diagnostic::warning(expr.span, "this value is thrown away");
            let warning = warning.label(format!("it has type `{}`, not `unit`", self.show(expr.ty)));
            self.warn(match self.types.written_arrow(ty) {
                Some(_) => warning.hint("it is a function: an argument may be missing"),
                None => warning.hint("if that is meant, pass it to `ignore`"),
            });
        }
        Ok(expr)
    }

    /// `let module`, `let exception` and `let open`.
    fn local_definition(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let define = |this: &mut Self| match &expr.kind {
            Written::LetModule { name, module, body } => {
                let module = this.named_module(&name.name, module)?;
                this.cx.env.bind(&name.name, Entry::Module(module));
                Ok(&**body)
            }
            Written::LetException { constructor, body } => {
                let entry = this.exception(constructor)?;
                this.cx.env.bind(&entry.name.clone(), Entry::Constructor(entry));
                Ok(&**body)
            }
            Written::Open { module, body } => this.open_module(module).map(|()| &**body),
            _ => unreachable!("not a local definition"),
        };
        let home = Home { prefix: self.cx.home.prefix.clone(), ..Home::default() };
        self.scoped(|this| {
            this.local_types(|this| {
                let (body, items) = this.collecting(
                    |cx| &mut cx.items,
                    Vec::new(),
                    |this| {
                        this.with(|cx| &mut cx.in_expression, true, |this| this.with(|cx| &mut cx.home, home, define))
                    },
                )?;
                let mut whole = block(items, this.check(body, expected, why)?, expr.span);
                whole.ty = expected;
                Ok(whole)
            })
        })
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let condition = self.boxed(condition, TypeId::BOOL, Why::Rule("the condition of an `if` is a `bool`"))?;
        let Some(otherwise) = otherwise else {
            let rule = Why::Rule("an `if` without `else` has type `unit`, and so must its branch");
            let then =
                self.keeping_answer("an `if` without `else`", span, |this| this.boxed(then, TypeId::UNIT, rule))?;
            self.expect(TypeId::UNIT, expected, span, why).map_err(|error| error.hint("this `if` has no `else`"))?;
            let nothing = Box::new(Expr { kind: ExprKind::Constant(Constant::Unit), ty: TypeId::UNIT, span });
            return Ok(Expr { kind: ExprKind::If(condition, then, nothing), ty: TypeId::UNIT, span });
        };
        let second_why = self.like_first(expected, why, then.span, "the first branch has type");
        let (start, mut end) = (self.cx.answer, None);
        let then = self.boxed(then, expected, why)?;
        self.end_branch(start, &mut end, &then)?;
        let otherwise = self.boxed(otherwise, expected, second_why)?;
        self.end_branch(start, &mut end, &otherwise)?;
        self.cx.answer = end.unwrap_or(start);
        Ok(Expr { kind: ExprKind::If(condition, then, otherwise), ty: expected, span })
    }

    /// Why later branches or items have the expected type: if it is unknown as yet, because the first has it.
    pub fn like_first(&self, expected: TypeId, why: Why, first: Span, words: &'static str) -> Why {
        if self.types.is_var(expected) { Why::Like(first, words) } else { why }
    }

    fn repetition(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let span = expr.span;
        match &expr.kind {
            Written::While { condition, body } => {
                let rule = Why::Rule("the condition of a `while` is a `bool`");
                let condition =
                    self.keeping_answer("a loop", expr.span, |this| this.boxed(condition, TypeId::BOOL, rule))?;
                let body = self.keeping_answer("a loop", expr.span, |this| this.statement(body))?;
                let is_endless = matches!(condition.kind, ExprKind::Constant(Constant::Bool(true)));
                let repeated = Expr { kind: ExprKind::While(condition, Box::new(body)), ty: TypeId::UNIT, span };
                if !is_endless {
                    return Ok(repeated);
                }
                Ok(block(vec![Item::Do(repeated)], Expr { kind: ExprKind::Unreachable, ty: self.fresh(), span }, span))
            }
            Written::For { var, from, to, downward, body } => {
                let rule = Why::Rule("the bounds of a `for` are integers");
                let (from, to) = (self.boxed(from, TypeId::INT, rule)?, self.boxed(to, TypeId::INT, rule)?);
                let name = if let ast::PatternKind::Var(name) = &var.kind { name.clone() } else { "_".into() };
                let counter = self.new_value(&name, TypeId::INT, var.span);
                let body = self.scoped(|this| {
                    this.bind_values(&[counter]);
                    this.keeping_answer("a loop", expr.span, |this| this.statement(body))
                })?;
                let kind = ExprKind::For { counter, from, to, upwards: !downward, body: Box::new(body) };
                Ok(Expr { kind, ty: TypeId::UNIT, span })
            }
            _ => unreachable!("not a loop"),
        }
    }

    fn format_literal(&mut self, text: &[u8], span: Span, expected: TypeId, why: Why) -> Checking<Expr> {
        let format = self.types.expand(expected);
        let Shape::Named(_, &[_, channel, ..]) = self.types.shape(format) else { unreachable!("not a format") };
        let channel_name = match self.types.head_decl(channel) {
            Some(decl) if self.decls[decl].internal => &*self.decls[decl].name,
            _ => "",
        };
        let users = super::formats::Users {
            scanf: self.types.is_var(channel) || channel_name == "scanbuf",
            format: !matches!(channel_name, "out_channel" | "buffer" | "scanbuf"),
        };
        let expansion = super::formats::expand(text, span, users)?;
        let env = self.units.initial_env(Origin::Library);
        let found = self.with(|cx| &mut cx.env, env, |this| this.infer(&expansion))?;
        self.fit(found, expected, why)
    }
}
