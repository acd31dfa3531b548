//! Sequences, and definitions inside an expression.

use super::sequencing::Run;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, ExprKind as Written};
use crate::typed::{DeclId, Expr, ExprKind, Item, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::Entry;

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
    /// A run of `let`s and statements, which is walked by a loop however long it is.
    pub(super) fn chain(&mut self, mut expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let span = expr.span;
        let mut items = Vec::new();
        let result = self.scoped(|this| {
            loop {
                match &expr.kind {
                    Written::Let { recursive: false, bindings, body }
                        if bindings.len() == 1 && this.may_refine(&bindings[0].pattern)? =>
                    {
                        return this.let_as_match(&bindings[0], body, expr.span, expected, why);
                    }
                    Written::Let { recursive, bindings, body } => {
                        let bound = this.bindings(*recursive, bindings, &mut items)?;
                        bound.iter().for_each(|ids| this.bind_values(ids));
                        let ids = bound.concat();
                        if this.binds_module(&ids) {
                            return this
                                .with_unpacked(&ids, expected, |this| this.check(Run::InTurn, body, expected, why));
                        }
                        expr = body;
                    }
                    Written::Sequence(steps) if let Some((last, statements)) = steps.split_last() => {
                        for statement in statements {
                            items.push(Item::Do(this.statement(Run::InTurn, statement)?));
                        }
                        expr = last;
                    }
                    _ => return this.check(Run::InTurn, expr, expected, why),
                }
            }
        })?;
        Ok(block(items, result, span))
    }

    pub(super) fn statement(&mut self, run: Run, statement: &ast::Expr) -> Checking<Expr> {
        let expr = self.infer(run, statement)?;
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

    /// `let module`, `let exception` and `let open`, whose names and types stay inside them.
    pub(super) fn local_definition(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        self.scoped(|this| this.with_local_types(|this| this.definition_and_body(expr, expected, why)))
    }

    fn definition_and_body(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let (body, items) = self.defining_locally(|this| this.define_for_body(expr))?;
        let body = self.check(Run::InTurn, body, expected, why)?;
        self.block_with_packages(items, body, expected, expr.span)
    }

    fn define_for_body<'e>(&mut self, expr: &'e ast::Expr) -> Checking<&'e ast::Expr> {
        match &expr.kind {
            Written::LetModule { name, module, body } => {
                let module = self.named_module(&name.name, module)?;
                self.context.env.bind(&name.name, Entry::Module(module));
                Ok(body)
            }
            Written::LetException { constructor, body } => {
                let entry = self.exception(constructor)?;
                self.context.env.bind(&entry.name.clone(), Entry::Constructor(entry));
                Ok(body)
            }
            Written::Open { module, body } => {
                self.open_module(module)?;
                Ok(body)
            }
            _ => unreachable!("not a local definition"),
        }
    }
}
