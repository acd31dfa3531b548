//! The operators that have rules of their own: `@@`, `|>`, indexing and binding operators.

use super::applications::applied;
use super::blocks::block;
use super::functions::Lambda;
use super::labels::{Argument, Operand};
use super::sequencing::Run;
use crate::diagnostic::Span;
use crate::ir::Prim;
use crate::syntax::ast::{self, IndexKind, Label};
use crate::typed::{Binding, DeclId, Expr, ExprKind, Item, Name, Primitive, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::types::Arrow;

impl Checker<'_> {
    /// `f @@ x` and `x |> f` are typed as `f x`, which may skip labelled parameters.
    pub(super) fn application_operator(
        &mut self,
        operator: Primitive,
        args: &[Argument],
        span: Span,
    ) -> Checking<Option<Expr>> {
        let [
            Argument { label: Label::None, operand: Operand::Written(left) },
            second @ Argument { label: Label::None, operand: Operand::Written(right) },
        ] = *args
        else {
            return Ok(None);
        };
        match operator {
            Primitive::Apply if self.is_inferred(left) => {
                let function = self.synthesise(Run::InTurn, left)?;
                self.apply(function, &[second], span).map(Some)
            }
            Primitive::Pipe if self.is_inferred(right) => self.pipe(left, right, span).map(Some),
            _ => Ok(None),
        }
    }

    /// The value is the first operand, though the function comes first in the application.
    fn pipe(&mut self, value: &ast::Expr, function: &ast::Expr, span: Span) -> Checking<Expr> {
        let (value, function) = self.piped_operands(value, function)?;
        let (pattern, piped) = self.temporary("piped", value.ty, value.span);
        let mut operands = vec![Binding { pattern, value }];
        let function = self.named_operand(function, &mut operands);
        let result =
            self.apply(function, &[Argument { label: &Label::None, operand: Operand::Checked(&piped) }], span)?;
        let skips_nothing = matches!(&result.kind, ExprKind::Apply(_, args) if args.len() == 1);
        if operands.len() == 2 && skips_nothing {
            let operands = operands.into_iter().map(|operand| operand.value).collect();
            return Ok(self.apply_primitive(Primitive::Pipe, operands, result.ty, span));
        }
        Ok(block(vec![Item::Operands(operands)], result, span))
    }

    /// A value that could use an expected type is checked after the function, which may give it one.
    fn piped_operands(&mut self, value: &ast::Expr, function: &ast::Expr) -> Checking<(Expr, Expr)> {
        if self.is_inferred(value) {
            return Ok((self.synthesise(Run::InTurn, value)?, self.synthesise(Run::InTurn, function)?));
        }
        let function = self.synthesise(Run::InTurn, function)?;
        let (params, _) = self.types.required_parameters(function.ty);
        let expected = match params.iter().find(|arrow| arrow.label == Label::None) {
            Some(arrow) => arrow.param,
            None => self.fresh(),
        };
        let why = Why::Argument { function: function.span, ty: function.ty, operator: None };
        Ok((self.check(Run::InTurn, value, expected, why)?, function))
    }

    /// `a.(i)` and `s.[i]`, or with a `value` their assignments.
    pub(super) fn index(
        &mut self,
        kind: IndexKind,
        target: &ast::Expr,
        index: &ast::Expr,
        value: Option<&ast::Expr>,
        span: Span,
    ) -> Checking<Expr> {
        // They mean `Array.get` and its kin, whatever `Array` is. The library's own need not be loaded for that.
        let module = Name::from(if kind == IndexKind::Array { "Array" } else { "String" });
        if self.is_users_module(&module, span)? {
            let modules = vec![ast::Qualifier { name: module, arguments: Vec::new(), span }];
            let name = if value.is_some() { "set" } else { "get" };
            let function = self.variable(&ast::Path { modules, name: name.into(), span })?;
            let operands = [target, index].into_iter().chain(value);
            let args: Vec<Argument> = operands.map(|operand| Argument::written(&Label::None, operand)).collect();
            return self.apply(function, &args, span);
        }
        let (container, item, prim, rule) = match (kind, value) {
            (IndexKind::Array, _) => {
                let item = self.fresh();
                let prim = if value.is_some() { Prim::ArraySet } else { Prim::ArrayGet };
                (self.types.named(DeclId::ARRAY, &[item]), item, prim, "`.( )` takes an array, and `.[ ]` a string")
            }
            (IndexKind::String, Some(_)) => {
                (TypeId::BYTES, TypeId::CHAR, Prim::StringSet, "only `bytes` can be changed")
            }
            (IndexKind::String, None) => {
                (TypeId::STRING, TypeId::CHAR, Prim::StringGet, "`.[ ]` takes a string, and `.( )` an array")
            }
        };
        let mut operands = vec![self.check(Run::InTurn, target, container, Why::Rule(rule))?];
        operands.push(self.check(Run::InTurn, index, TypeId::INT, Why::Rule("an index is an `int`"))?);
        if let Some(value) = value {
            let why = Why::Like(target.span, "the items of this have type");
            operands.push(self.argument(Run::InTurn, value, item, why)?);
        }
        let result = if value.is_some() { TypeId::UNIT } else { item };
        Ok(self.apply_primitive(Primitive::Checked(prim), operands, result, span))
    }

    fn apply_primitive(&mut self, primitive: Primitive, args: Vec<Expr>, result: TypeId, span: Span) -> Expr {
        let ty = args.iter().rfold(result, |result, arg| self.types.pure_arrow(arg.ty, result));
        let kind = ExprKind::Primitive { primitive, arity: args.len() as u32 };
        applied(Expr { kind, ty, span }, args, result, span)
    }

    /// `let* p = a and+ q = b in body` is `( let* ) (( and+ ) a b) (fun (p, q) -> body)`.
    pub(super) fn binding_operators(
        &mut self,
        bindings: &[ast::OperatorBinding],
        body: &ast::Expr,
        span: Span,
    ) -> Checking<Expr> {
        let patterns = bindings.iter().map(|binding| binding.pattern.clone());
        let pair = |left: ast::Pattern, right: ast::Pattern| ast::Pattern {
            span: left.span.to(right.span),
            kind: ast::PatternKind::Tuple(vec![left, right]),
        };
        let pattern = patterns.reduce(pair).expect("a binding operator has a binding");
        let params = [ast::Param::plain(pattern)];
        self.binding_operator(&bindings[0].operator, bindings, span, |this, expected, why| {
            this.lambda(Lambda { params: &params, result: None, body, span }, expected, why)
        })
    }

    /// Applies `operator` to the values of `bindings`, joined by their own operators, and to a second operand.
    fn binding_operator(
        &mut self,
        operator: &ast::Ident,
        bindings: &[ast::OperatorBinding],
        span: Span,
        second: impl FnOnce(&mut Self, TypeId, Why) -> Checking<Expr>,
    ) -> Checking<Expr> {
        let function = self.variable(&ast::Path::simple(operator.name.clone(), operator.span))?;
        let (left, right) = (self.fresh(), self.fresh());
        let last = self.fresh_arrow(&Label::None, right);
        let first = Arrow { result: self.types.arrow(&last), ..self.fresh_arrow(&Label::None, left) };
        let ty = self.types.arrow(&first);
        let function = self.fit(function, ty, Why::Rule("a binding operator takes two arguments"))?;
        let why = Why::Argument { function: operator.span, ty, operator: None };
        let joined = self.joined_values(bindings, left, why)?;
        let args = vec![joined, second(self, right, why)?];
        self.call([&first, &last].into_iter(), span)?;
        Ok(applied(function, args, last.result, span))
    }

    fn joined_values(&mut self, bindings: &[ast::OperatorBinding], expected: TypeId, why: Why) -> Checking<Expr> {
        let (last, before) = bindings.split_last().expect("a binding operator has a binding");
        let Some(first) = before.first() else { return self.check(Run::InTurn, &last.value, expected, why) };
        let span = first.value.span.to(last.value.span);
        let joined = self.binding_operator(&last.operator, before, span, |this, ty, why| {
            this.check(Run::InTurn, &last.value, ty, why)
        })?;
        self.fit(joined, expected, why)
    }
}
