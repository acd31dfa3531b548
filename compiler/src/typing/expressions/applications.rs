//! Applications: labelled and optional arguments become positional, and are still evaluated as they are written.

use std::collections::VecDeque;

use super::forms::block;
use super::functions::Lambda;
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::Prim;
use crate::syntax::ast::{self, IndexKind, Label};
use crate::typed::{
    Binding, ConstructorId, DeclId, Expr, ExprKind, Item, Name, Pattern, PatternKind, Primitive, TypeId, ValueId,
};
use crate::typing::checker::{Checker, Checking, counted};
use crate::typing::modules::nearest;
use crate::typing::report::Why;
use crate::typing::scope::Namespace;
use crate::typing::types::Arrow;

type Argument<'e> = (&'e Label, &'e ast::Expr);

/// What one parameter gets.
#[derive(Clone, Copy)]
enum Supply {
    /// The argument at this place in the text.
    Written(usize),
    /// `None`: the parameter is optional, and an unlabelled argument comes after it.
    Default,
    /// Nothing, so that the result still has this parameter.
    Omitted,
}

fn label_name(label: &Label) -> Option<&Name> {
    match label {
        Label::None => None,
        Label::Labelled(name) | Label::Optional(name) => Some(name),
    }
}

fn applied(function: Expr, args: Vec<Expr>, ty: TypeId, span: Span) -> Expr {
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

fn named(operands: Vec<Binding>) -> Option<Item> {
    if operands.is_empty() { None } else { Some(Item::Operands(operands)) }
}

fn none(ty: TypeId, span: Span) -> Expr {
    Expr { kind: ExprKind::Construct(ConstructorId::NONE, Vec::new()), ty, span }
}

impl Checker<'_> {
    pub fn use_value(&self, id: ValueId, span: Span) -> Expr {
        Expr { kind: ExprKind::Var(id, Vec::new()), ty: self.values[id].ty, span }
    }

    /// A new variable, as a pattern and as an expression.
    pub fn temporary(&mut self, name: &str, ty: TypeId, span: Span) -> (Pattern, Expr) {
        let id = self.new_value(&name.into(), ty, span);
        self.values[id].temporary = true;
        (Pattern { kind: PatternKind::Var(id), ty, span }, self.use_value(id, span))
    }

    /// Whether an expected type would tell nothing about how to read the expression.
    fn is_inferred(&mut self, expr: &ast::Expr) -> bool {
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

    /// Adds `expr` to `operands` if it needs evaluating, and gives what stands for its value.
    fn evaluated(&mut self, expr: Expr, operands: &mut Vec<Binding>) -> Expr {
        if let ExprKind::Var(..) | ExprKind::Constant(_) | ExprKind::Primitive { .. } = expr.kind {
            return expr;
        }
        let (pattern, value) = self.temporary("arg", expr.ty, expr.span);
        operands.push(Binding { pattern, value: expr });
        value
    }

    pub fn apply(&mut self, function: Expr, args: &[Argument], span: Span) -> Checking<Expr> {
        let primitive = if let ExprKind::Primitive { primitive, .. } = function.kind { Some(primitive) } else { None };
        match (primitive, args) {
            (Some(Primitive::Apply), &[(Label::None, function), argument @ (Label::None, _)])
                if self.is_inferred(function) =>
            {
                let function = self.synthesise(function)?;
                return self.apply(function, &[argument], span);
            }
            (Some(Primitive::Pipe), &[(Label::None, value), (Label::None, function)]) if self.is_inferred(function) => {
                return self.pipe(value, function, span);
            }
            _ => {}
        }
        let why = Why::Argument {
            function: function.span,
            ty: function.ty,
            delimits: matches!(primitive, Some(Primitive::Unnamed(_))),
        };
        let is_conditional = matches!(primitive, Some(Primitive::ShortCircuit(_)));
        let mut waiting: VecDeque<usize> = (0..args.len()).collect();
        let mut checked: Vec<Option<Expr>> = vec![None; args.len()];
        let mut plan: Vec<(Arrow, Supply)> = Vec::with_capacity(args.len());
        let mut ty = function.ty;
        // Checking some arguments may show what else the function takes, as a format does.
        while let Some(&next) = waiting.front() {
            let planned = plan.len();
            self.plan_arguments(&mut ty, args, &mut waiting, &mut plan);
            if plan.len() == planned {
                let is_unknown = self.types.expand(ty);
                if !self.types.is_var(is_unknown) {
                    return Err(self.surplus_argument(&function, &plan, args, next));
                }
                let param = self.fresh_param(args[next].0);
                let arrow = self.fresh_arrow(args[next].0, param);
                let arrow = self.types.arrow(&arrow);
                self.expect(arrow, ty, span, Why::Unknown)?;
            }
            let mut supplied: Vec<(usize, &Arrow)> = (plan[planned..].iter())
                .filter_map(|(arrow, supply)| if let Supply::Written(at) = supply { Some((*at, arrow)) } else { None })
                .collect();
            supplied.sort_by_key(|&(at, _)| at);
            for (at, arrow) in supplied {
                let check = |this: &mut Self| this.supplied(args[at], arrow, why);
                checked[at] = Some(match is_conditional && at == 1 {
                    true => self.keeping_answer("the second operand of `&&` or `||`", args[at].1.span, check)?,
                    false => check(self)?,
                });
            }
        }
        self.propagate_within(span)?;
        self.saturate(function, plan, checked, ty, span)
    }

    /// `value |> function` is typed as an application, which may skip labels, but evaluated as an operator.
    fn pipe(&mut self, value: &ast::Expr, function: &ast::Expr, span: Span) -> Checking<Expr> {
        let (value, function) = if self.is_inferred(value) {
            (self.synthesise(value)?, self.synthesise(function)?)
        } else {
            let function = self.synthesise(function)?;
            let mut arrows =
                std::iter::successors(self.types.as_arrow(function.ty), |arrow| self.types.as_arrow(arrow.result));
            let expected =
                arrows.find(|arrow| arrow.label == Label::None).map_or_else(|| self.fresh(), |arrow| arrow.param);
            let why = Why::Argument { function: function.span, ty: function.ty, delimits: false };
            (self.check(value, expected, why)?, function)
        };
        let (pattern, _) = self.temporary("piped", value.ty, value.span);
        let PatternKind::Var(id) = pattern.kind else { unreachable!("a temporary is a variable") };
        // No text can spell this name.
        let path = ast::Path::simple("|> value".into(), value.span);
        let mut operands = vec![Binding { pattern, value }];
        let function = self.evaluated(function, &mut operands);
        let result = self.scoped(|this| {
            let entry = this.value_entry(id);
            this.cx.env.bind(&path.name, entry);
            let argument = ast::Expr { span: path.span, kind: ast::ExprKind::Var(path) };
            this.apply(function, &[(&Label::None, &argument)], span)
        })?;
        let skips_nothing = matches!(&result.kind, ExprKind::Apply(_, args) if args.len() == 1);
        if operands.len() == 2 && skips_nothing {
            let operands = operands.into_iter().map(|operand| operand.value).collect();
            return Ok(self.apply_primitive(Primitive::Pipe, operands, result.ty, span));
        }
        Ok(block(vec![Item::Operands(operands)], result, span))
    }

    /// Pairs the parameters that `ty` is known to have with the arguments that wait, by OCaml's rules.
    fn plan_arguments(
        &mut self,
        ty: &mut TypeId,
        args: &[Argument],
        waiting: &mut VecDeque<usize>,
        plan: &mut Vec<(Arrow, Supply)>,
    ) {
        let mut by_position = None;
        while !waiting.is_empty()
            && let Some(arrow) = self.types.as_arrow(*ty)
        {
            let name = label_name(&arrow.label);
            let is_optional = matches!(arrow.label, Label::Optional(_));
            let unlabelled = |at: &usize| *args[*at].0 == Label::None;
            let place = waiting.iter().position(|&at| label_name(args[at].0) == name).or_else(|| {
                let ignores_labels = !is_optional
                    && *by_position.get_or_insert_with(|| {
                        args.iter().all(|arg| *arg.0 == Label::None) && self.takes_exactly(*ty, waiting.len())
                    });
                ignores_labels.then_some(0)
            });
            let supply = match place.and_then(|place| waiting.remove(place)) {
                Some(at) => Supply::Written(at),
                None if is_optional && waiting.iter().any(unlabelled) => Supply::Default,
                None => Supply::Omitted,
            };
            *ty = arrow.result;
            plan.push((arrow, supply));
        }
    }

    /// Whether so many arguments, for the parameters that are not optional, give a result that is surely no function.
    fn takes_exactly(&mut self, mut ty: TypeId, count: usize) -> bool {
        let mut params = 0;
        while let Some(arrow) = self.types.as_arrow(ty) {
            if !matches!(arrow.label, Label::Optional(_)) {
                params += 1;
            }
            ty = arrow.result;
        }
        let ty = self.types.expand(ty);
        params == count && !self.types.is_var(ty)
    }

    fn supplied(&mut self, (label, value): Argument, arrow: &Arrow, why: Why) -> Checking<Expr> {
        if !matches!((label, &arrow.label), (Label::Labelled(_), Label::Optional(_))) {
            return self.argument(value, arrow.param, why);
        }
        let content = self.option_content(arrow.param);
        let kind = ExprKind::Construct(ConstructorId::SOME, vec![self.argument(value, content, why)?]);
        Ok(Expr { kind, ty: arrow.param, span: value.span })
    }

    /// Checks an argument. A function with optional parameters can stand for one without them.
    pub fn argument(&mut self, value: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        if self.types.as_arrow(expected).is_none_or(|arrow| arrow.label != Label::None) || !self.is_inferred(value) {
            return self.check(value, expected, why);
        }
        let function = self.synthesise(value)?;
        let mut plan = Vec::new();
        let mut rest = function.ty;
        while let Some(arrow) = self.types.as_arrow(rest).filter(|arrow| matches!(arrow.label, Label::Optional(_))) {
            rest = arrow.result;
            plan.push((arrow, Supply::Default));
        }
        if !plan.is_empty() && self.types.is_var(rest) {
            self.expect(rest, expected, value.span, why)?;
        }
        match self.types.as_arrow(rest) {
            Some(arrow) if arrow.label == Label::None && !plan.is_empty() => {
                let result = arrow.result;
                plan.push((arrow, Supply::Omitted));
                let function = self.saturate(function, plan, Vec::new(), result, value.span)?;
                self.fit(function, expected, why)
            }
            _ => self.fit(function, expected, why),
        }
    }

    /// Builds the application. If parameters were omitted, the result is a function of those.
    fn saturate(
        &mut self,
        mut function: Expr,
        mut plan: Vec<(Arrow, Supply)>,
        mut checked: Vec<Option<Expr>>,
        result: TypeId,
        span: Span,
    ) -> Checking<Expr> {
        let omitted = plan.iter().position(|(_, supply)| matches!(supply, Supply::Omitted));
        let written =
            plan.iter().filter_map(|(_, supply)| if let Supply::Written(at) = supply { Some(at) } else { None });
        let mut items = Vec::new();
        if omitted.is_some() || !written.is_sorted() {
            let mut operands = Vec::new();
            function = self.evaluated(function, &mut operands);
            for arg in &mut checked {
                *arg = arg.take().map(|arg| self.evaluated(arg, &mut operands));
            }
            items.extend(named(operands));
        }
        // Defaults alone are no reason to call the function before the omitted arguments come.
        let is_worth_calling =
            |count: &usize| plan[..*count].iter().any(|(arrow, _)| !matches!(arrow.label, Label::Optional(_)));
        let later =
            plan.split_off(omitted.map_or(plan.len(), |count| Some(count).filter(is_worth_calling).unwrap_or(0)));
        let mut params = Vec::new();
        let mut call_with = |this: &mut Self, steps: &[(Arrow, Supply)]| {
            let argument = |(arrow, supply): &(Arrow, Supply)| {
                this.call(arrow, span)?;
                Ok(match supply {
                    Supply::Written(at) => checked[*at].take().expect("an argument is used once"),
                    Supply::Default => none(arrow.param, span),
                    Supply::Omitted => {
                        let (param, value) =
                            this.temporary(label_name(&arrow.label).map_or("arg", |name| name), arrow.param, span);
                        params.push(param);
                        value
                    }
                })
            };
            steps.iter().map(argument).collect::<Checking<Vec<Expr>>>()
        };
        let args = call_with(self, &plan)?;
        let partial_type = plan.last().map_or(function.ty, |(arrow, _)| arrow.result);
        let partial = applied(function, args, partial_type, span);
        if later.is_empty() {
            return Ok(block(items, partial, span));
        }
        let mut operands = Vec::new();
        let partial = self.evaluated(partial, &mut operands);
        items.extend(named(operands));
        let mut answers = Some(self.fresh_arrow(&Label::None, TypeId::UNIT));
        let args =
            self.function_body(answers.as_ref().expect("just made"), None, span, |this| call_with(this, &later))?;
        let still_taken = later.into_iter().filter(|(_, supply)| matches!(supply, Supply::Omitted));
        let ty = still_taken.rfold(result, |result, (Arrow { label, param, .. }, _)| {
            let (inner, outer) = answers.take().map_or((TypeId::PURE, TypeId::PURE), |last| (last.inner, last.outer));
            self.types.arrow(&Arrow { label, param, result, inner, outer })
        });
        let kind = ExprKind::Function { params, body: Box::new(applied(partial, args, result, span)) };
        Ok(block(items, Expr { kind, ty, span }, span))
    }

    fn surplus_argument(
        &mut self,
        function: &Expr,
        plan: &[(Arrow, Supply)],
        args: &[Argument],
        at: usize,
    ) -> Diagnostic {
        let (label, value) = args[at];
        let (name, ty) = (self.called(function.span), self.show(function.ty));
        if plan.is_empty() {
            let error = Diagnostic::error(function.span, format!("{name} is not a function"));
            let error =
                error.label(format!("it has type `{ty}`")).secondary(value.span, "but it is given this argument");
            return match self.types.head_decl(function.ty) {
                Some(DeclId::UNIT) => error.hint("a `;` may be missing between them"),
                Some(DeclId::ARRAY) => error.hint("an item of an array is read with `a.(i)`"),
                _ => error,
            };
        }
        let labels: Vec<Name> = plan.iter().filter_map(|(arrow, _)| label_name(&arrow.label).cloned()).collect();
        let error = match label_name(label) {
            Some(label) if labels.contains(label) => {
                Diagnostic::error(value.span, format!("the argument `~{label}` is given twice"))
            }
            Some(label) => {
                let error = Diagnostic::error(value.span, format!("{name} has no parameter `~{label}`"));
                nearest(label, &labels)
                    .into_iter()
                    .fold(error, |error, near| error.label(format!("did you mean `~{near}`?")))
            }
            None => {
                let omitted = plan.iter().find(|(_, supply)| matches!(supply, Supply::Omitted));
                let takes = plan.iter().filter(|(_, supply)| !matches!(supply, Supply::Default)).count();
                let error = Diagnostic::error(value.span, format!("{name} is given too many arguments"));
                let error = error.label(format!("it takes {}, and this is one more", counted(takes, "argument")));
                let gives_unit =
                    plan.last().and_then(|(arrow, _)| self.types.head_decl(arrow.result)) == Some(DeclId::UNIT);
                let starts_line = self.sources.position(value.span).line > self.sources.position(function.span).line;
                match omitted.and_then(|(arrow, _)| label_name(&arrow.label)) {
                    Some(label) => {
                        error.label("no parameter without a label is left").hint(format!("is this `~{label}`?"))
                    }
                    None if gives_unit && starts_line => error.hint("a `;` may be missing before this"),
                    None if gives_unit => error.hint("a `;`, or parentheses around an argument, may be missing"),
                    None => error.hint("parentheses around an argument may be missing"),
                }
            }
        };
        error.secondary(function.span, format!("{name} has type `{ty}`"))
    }

    /// `a.(i)` and `s.[i]`, or with a third operand their assignments.
    pub fn index(&mut self, kind: IndexKind, operands: [Option<&ast::Expr>; 3], span: Span) -> Checking<Expr> {
        let args: Vec<Argument> = operands.into_iter().flatten().map(|operand| (&Label::None, operand)).collect();
        let assigns = args.len() == 3;
        let module = Name::from(if kind == IndexKind::Array { "Array" } else { "String" });
        let operation = if assigns { "set" } else { "get" };
        if self.cx.env.get(Namespace::Module, &module).is_some() || self.user_unit(&module, span)?.is_some() {
            let modules = vec![ast::Qualifier { name: module, arguments: Vec::new(), span }];
            let function = self.variable(&ast::Path { modules, name: operation.into(), span })?;
            return self.apply(function, &args, span);
        }
        let (container, item, prim, rule) = match kind {
            IndexKind::Array => {
                let item = self.fresh();
                (
                    self.types.named(DeclId::ARRAY, &[item]),
                    item,
                    if assigns { Prim::ArraySet } else { Prim::ArrayGet },
                    "`.( )` takes an array, and `.[ ]` a string",
                )
            }
            IndexKind::String if assigns => {
                (TypeId::BYTES, TypeId::CHAR, Prim::StringSet, "only `bytes` can be changed")
            }
            IndexKind::String => {
                (TypeId::STRING, TypeId::CHAR, Prim::StringGet, "`.[ ]` takes a string, and `.( )` an array")
            }
        };
        let mut checked = vec![self.check(args[0].1, container, Why::Rule(rule))?];
        checked.push(self.check(args[1].1, TypeId::INT, Why::Rule("an index is an `int`"))?);
        if assigns {
            checked.push(self.argument(args[2].1, item, Why::Like(args[0].1.span, "the items of this have type"))?);
        }
        let result = if assigns { TypeId::UNIT } else { item };
        Ok(self.apply_primitive(Primitive::Checked(prim), checked, result, span))
    }

    fn apply_primitive(&mut self, primitive: Primitive, args: Vec<Expr>, result: TypeId, span: Span) -> Expr {
        let ty = args.iter().rfold(result, |result, arg| self.types.pure_arrow(arg.ty, result));
        let kind = ExprKind::Primitive { primitive, arity: args.len() as u32 };
        applied(Expr { kind, ty, span }, args, result, span)
    }

    /// `let* p = a and+ q = b in body` is `( let* ) (( and+ ) a b) (fun (p, q) -> body)`.
    pub fn binding_operators(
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
        let why = Why::Argument { function: operator.span, ty, delimits: false };
        let joined = self.joined_values(bindings, left, why)?;
        let args = vec![joined, second(self, right, why)?];
        self.propagate_within(span)?;
        self.call(&first, span)?;
        self.call(&last, span)?;
        Ok(applied(function, args, last.result, span))
    }

    fn joined_values(&mut self, bindings: &[ast::OperatorBinding], expected: TypeId, why: Why) -> Checking<Expr> {
        let (last, before) = bindings.split_last().expect("a binding operator has a binding");
        let Some(first) = before.first() else { return self.check(&last.value, expected, why) };
        let span = first.value.span.to(last.value.span);
        let joined =
            self.binding_operator(&last.operator, before, span, |this, ty, why| this.check(&last.value, ty, why))?;
        self.fit(joined, expected, why)
    }
}
