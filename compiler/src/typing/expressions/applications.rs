//! Applications: labelled and optional arguments become positional. Where that reorders them, they are named first, as
//! they were written, so that their order of evaluation stays open.

use super::blocks::block;
use super::labels::{Argument, Operand, Pairing, Parameter, Supply};
use super::sequencing::{Body, Run};
use crate::diagnostic::Span;
use crate::syntax::ast::{self, Label};
use crate::typed::{Binding, ConstructorId, Expr, ExprKind, Item, Pattern, Primitive, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::types::{Answers, Arrow};

pub(super) fn applied(function: Expr, args: Vec<Expr>, ty: TypeId, span: Span) -> Expr {
    let kind = match function.kind {
        _ if args.is_empty() => return function,
        // When the arguments are variables, it makes no difference that they are evaluated before the inner call.
        ExprKind::Apply(inner, mut first) if args.iter().all(|arg| matches!(arg.kind, ExprKind::Var(..))) => {
            first.extend(args);
            ExprKind::Apply(inner, first)
        }
        _ => ExprKind::Apply(Box::new(function), args),
    };
    Expr { kind, ty, span }
}

impl Checker<'_> {
    pub(super) fn apply(&mut self, function: Expr, args: &[Argument], span: Span) -> Checking<Expr> {
        let primitive = if let ExprKind::Primitive { primitive, .. } = function.kind { Some(primitive) } else { None };
        if let Some(primitive) = primitive
            && let Some(application) = self.application_operator(primitive, args, span)?
        {
            return Ok(application);
        }
        let operator = if let Some(Primitive::Unnamed(operator)) = primitive { Some(operator) } else { None };
        let why = Why::Argument { function: function.span, ty: function.ty, operator };
        let mut pairing = Pairing::new(function.ty, args);
        let mut checked: Vec<Option<Expr>> = vec![None; args.len()];
        // Checking some arguments may show what else the function takes, as a format does.
        while let Some(&next) = pairing.waiting.front() {
            let known = pairing.params.len();
            pairing.advance(&mut self.types);
            if pairing.params.len() == known {
                self.assume_parameter(&function, &pairing, args[next], span)?;
            }
            for (index, arrow) in supplied_in_written_order(&pairing.params[known..]) {
                let run = match primitive {
                    Some(Primitive::ShortCircuit(_)) if index == 1 => {
                        Run::Uncertain("the second operand of `&&` or `||`", args[index].span())
                    }
                    _ => Run::InTurn,
                };
                checked[index] = Some(self.supplied(run, args[index], arrow, why)?);
            }
        }
        self.build_application(function, &pairing.params, checked, pairing.rest, span)
    }

    /// Takes a function whose type ends in a variable to have one more parameter, for `arg`.
    fn assume_parameter(&mut self, function: &Expr, pairing: &Pairing, arg: Argument, span: Span) -> Checking<()> {
        let rest = self.types.expand(pairing.rest);
        if !self.types.is_var(rest) {
            return Err(self.surplus_argument(function, &pairing.params, arg));
        }
        let param = self.fresh_param(arg.label);
        let arrow = self.fresh_arrow(arg.label, param);
        let arrow = self.types.arrow(&arrow);
        self.expect(arrow, pairing.rest, span, Why::Unknown)
    }

    /// Checks the argument for the parameter of `arrow`. `~x:v` for an optional parameter is `?x:(Some v)`.
    fn supplied(&mut self, run: Run, arg: Argument, arrow: &Arrow, why: Why) -> Checking<Expr> {
        let is_wrapped = matches!(arg.label, Label::Labelled(_)) && arrow.label.is_optional();
        let expected = if is_wrapped { self.option_content(arrow.param) } else { arrow.param };
        let value = match arg.operand {
            Operand::Written(written) => self.argument(run, written, expected, why)?,
            Operand::Checked(checked) if self.expects_plain_function(expected) => {
                self.without_optional_parameters(checked.clone(), checked.span, expected, why)?
            }
            Operand::Checked(checked) => self.fit(checked.clone(), expected, why)?,
        };
        if !is_wrapped {
            return Ok(value);
        }
        Ok(Expr { kind: ExprKind::Construct(ConstructorId::SOME, vec![value]), ty: arrow.param, span: arg.span() })
    }

    /// Like `check`, but a function with optional parameters can stand for one without them.
    pub(super) fn argument(&mut self, run: Run, value: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        if !self.expects_plain_function(expected) || !self.is_inferred(value) {
            return self.check(run, value, expected, why);
        }
        let function = self.synthesise(run, value)?;
        self.without_optional_parameters(function, value.span, expected, why)
    }

    fn expects_plain_function(&mut self, expected: TypeId) -> bool {
        self.types.as_arrow(expected).is_some_and(|arrow| arrow.label == Label::None)
    }

    /// Whether an expected type would tell nothing about how to read the expression.
    pub(super) fn is_inferred(&mut self, expr: &ast::Expr) -> bool {
        use ast::ExprKind::{Annotated, Apply, Coerce, Field, If, Index, Open, Sequence, Var};
        match &expr.kind {
            Var(_) | Apply { .. } | Field(..) | Index { .. } | Annotated(..) | Coerce { .. } => true,
            Open { body, .. } => self.is_inferred(body),
            Sequence(steps) if let Some(last) = steps.last() => self.is_inferred(last) && self.is_strict(),
            If { then, otherwise: Some(otherwise), .. } => {
                self.is_inferred(then) && self.is_inferred(otherwise) && self.is_strict()
            }
            _ => false,
        }
    }

    /// `f` as `fun x -> f ?a:None x`, if it starts with optional parameters.
    fn without_optional_parameters(
        &mut self,
        mut function: Expr,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let mut params = Vec::new();
        let mut rest = function.ty;
        while let Some(arrow) = self.types.as_arrow(rest)
            && arrow.label.is_optional()
        {
            rest = arrow.result;
            params.push(Parameter { arrow, supply: Supply::Default });
        }
        if params.is_empty() {
            return self.fit(function, expected, why);
        }
        if self.types.is_var(rest) {
            self.expect(rest, expected, span, why)?;
        }
        if let Some(arrow) = self.types.as_arrow(rest)
            && arrow.label == Label::None
        {
            let result = arrow.result;
            params.push(Parameter { arrow, supply: Supply::Omitted });
            function = self.build_application(function, &params, Vec::new(), result, span)?;
        }
        self.fit(function, expected, why)
    }

    /// If parameters were omitted, the result is a function of those.
    fn build_application(
        &mut self,
        mut function: Expr,
        params: &[Parameter],
        mut checked: Vec<Option<Expr>>,
        result: TypeId,
        span: Span,
    ) -> Checking<Expr> {
        let mut items = Vec::new();
        if !is_in_written_order(params) {
            let mut operands = Vec::new();
            function = self.named_operand(function, &mut operands);
            for arg in &mut checked {
                *arg = arg.take().map(|arg| self.named_operand(arg, &mut operands));
            }
            add_operands(operands, &mut items);
        }
        let (now, later) = params.split_at(count_applied_at_once(params));
        self.call(now.iter().map(|param| &param.arrow), span)?;
        let partial_type = now.last().map_or(function.ty, |param| param.arrow.result);
        let (args, _) = self.positional(now, &mut checked, span);
        let partial = applied(function, args, partial_type, span);
        if later.is_empty() {
            return Ok(block(items, partial, span));
        }

        let mut operands = Vec::new();
        let partial = self.named_operand(partial, &mut operands);
        add_operands(operands, &mut items);
        let ty = self.type_of_remainder(later, result, span)?;
        let (args, omitted) = self.positional(later, &mut checked, span);
        let kind = ExprKind::Function { params: omitted, body: Box::new(applied(partial, args, result, span)) };
        Ok(block(items, Expr { kind, ty, span }, span))
    }

    /// What each parameter gets, and the new variables that the omitted ones get.
    fn positional(
        &mut self,
        params: &[Parameter],
        checked: &mut [Option<Expr>],
        span: Span,
    ) -> (Vec<Expr>, Vec<Pattern>) {
        let (mut args, mut omitted) = (Vec::with_capacity(params.len()), Vec::new());
        for Parameter { arrow, supply } in params {
            args.push(match supply {
                Supply::Argument(index) => checked[*index].take().expect("an argument is used once"),
                Supply::Default => {
                    Expr { kind: ExprKind::Construct(ConstructorId::NONE, Vec::new()), ty: arrow.param, span }
                }
                Supply::Omitted => {
                    let name = arrow.label.name().map_or("arg", |name| name);
                    let (param, value) = self.temporary(name, arrow.param, span);
                    omitted.push(param);
                    value
                }
            });
        }
        (args, omitted)
    }

    /// The type of a function of the omitted parameters among `params`, which passes all of them on once it has the
    /// last.
    fn type_of_remainder(&mut self, params: &[Parameter], result: TypeId, span: Span) -> Checking<TypeId> {
        let whole = self.fresh_arrow(&Label::None, TypeId::UNIT);
        self.delayed(Body::of(&whole, span), |this| this.call(params.iter().map(|param| &param.arrow), span))?;
        let (mut ty, mut answers) = (result, whole.answers());
        for Parameter { arrow, .. } in params.iter().rev().filter(|param| param.supply == Supply::Omitted) {
            ty = self.types.arrow(&Arrow { result: ty, inner: answers.inner, outer: answers.outer, ..arrow.clone() });
            answers = Answers::PURE;
        }
        Ok(ty)
    }

    /// Adds `expr` to `operands` if it needs evaluating, and gives what stands for its value.
    pub(super) fn named_operand(&mut self, expr: Expr, operands: &mut Vec<Binding>) -> Expr {
        if let ExprKind::Var(..) | ExprKind::Constant(_) | ExprKind::Primitive { .. } = expr.kind {
            return expr;
        }
        let (pattern, value) = self.temporary("arg", expr.ty, expr.span);
        operands.push(Binding { pattern, value: expr });
        value
    }
}

fn add_operands(operands: Vec<Binding>, items: &mut Vec<Item>) {
    if !operands.is_empty() {
        items.push(Item::Operands(operands));
    }
}

/// The index of each argument that these parameters get, with its parameter.
fn supplied_in_written_order(params: &[Parameter]) -> Vec<(usize, &Arrow)> {
    let mut supplied = Vec::with_capacity(params.len());
    for param in params {
        if let Supply::Argument(index) = param.supply {
            supplied.push((index, &param.arrow));
        }
    }
    supplied.sort_by_key(|&(index, _)| index);
    supplied
}

/// Whether the parameters get the arguments as they stand, with none omitted.
fn is_in_written_order(params: &[Parameter]) -> bool {
    let mut next = 0;
    for param in params {
        match param.supply {
            Supply::Argument(index) if index == next => next += 1,
            Supply::Default => {}
            Supply::Argument(_) | Supply::Omitted => return false,
        }
    }
    true
}

/// How many parameters the function is applied to before the omitted arguments come: those before the first of them,
/// unless they are all optional.
fn count_applied_at_once(params: &[Parameter]) -> usize {
    match params.iter().position(|param| param.supply == Supply::Omitted) {
        None => params.len(),
        Some(first) if params[..first].iter().all(|param| param.arrow.label.is_optional()) => 0,
        Some(first) => first,
    }
}
