//! Rewrites a program's types, functions and calls to the arities chosen for them.
//!
//! A type that is named `curried` is one from before the rewriting. A known function takes `()` in the place of an
//! argument that it forgets, so that no partial application of it holds that argument.

use cranelift_entity::SecondaryMap;

use super::arity::{Arities, Known, result_after, split};
use crate::core::build::ignore;
use crate::core::{Binding, Control, Expr, ExprKind, Lambda, Program};
use crate::ir::{Const, Origin, Tables, Ty, Type, Var};

pub fn rewrite(program: &mut Program, arities: &Arities) {
    let curried = program.tables.vars.iter().map(|(var, info)| (var, Some(info.ty))).collect();
    let tables = &mut program.tables;
    let mut rewriter = Rewriter { tables, arities, curried, types: SecondaryMap::new(), wrappers: SecondaryMap::new() };
    rewriter.retype();
    rewriter.bindings(&mut program.library);
    rewriter.bindings(&mut program.phrases);
    for root in [&mut program.result, &mut program.finish, &mut program.uncaught] {
        rewriter.expr(root);
    }
}

struct Rewriter<'a> {
    tables: &'a mut Tables,
    arities: &'a Arities,
    /// The type that each variable had.
    curried: SecondaryMap<Var, Option<Ty>>,
    /// What each type becomes.
    types: SecondaryMap<Ty, Option<Ty>>,
    /// What stands for a known function where it is used as a value, unless it does so itself.
    wrappers: SecondaryMap<Var, Option<Var>>,
}

impl Rewriter<'_> {
    fn retype(&mut self) {
        for curried in self.tables.types.all() {
            let new = match self.tables.types[curried].clone() {
                Type::Arrow(..) => {
                    let arity = self.arities.of_type[curried];
                    Type::Arrow(self.param_types(curried, arity), self.ty(self.after(curried, arity)))
                }
                Type::Tuple(parts) => Type::Tuple(parts.into_iter().map(|part| self.ty(part)).collect()),
                Type::Array(element) => Type::Array(self.ty(element)),
                Type::Resumption(takes, gives) => Type::Resumption(self.ty(takes), self.ty(gives)),
                other => other,
            };
            self.types[curried] = Some(self.tables.types.intern(new));
        }
        let Tables { types, vars, .. } = &mut *self.tables;
        let mut update = |ty: &mut Ty| *ty = self.types[*ty].expect("every type is rewritten");
        for data in types.data.values_mut() {
            data.args.iter_mut().for_each(&mut update);
            let fields = data.constructors.iter_mut().flat_map(|constructor| &mut constructor.fields);
            fields.for_each(|field| update(&mut field.ty));
        }
        vars.values_mut().for_each(|info| update(&mut info.ty));
    }

    fn ty(&self, curried: Ty) -> Ty {
        self.types[curried].expect("a type's parts are rewritten before it")
    }

    /// The new types of the first `count` parameters.
    fn param_types(&self, mut curried: Ty, count: usize) -> Vec<Ty> {
        let next = |_| {
            let param;
            (param, curried) = split(&self.tables.types, curried);
            self.ty(param)
        };
        (0..count).map(next).collect()
    }

    fn after(&self, curried: Ty, count: usize) -> Ty {
        result_after(&self.tables.types, curried, count)
    }

    fn var(&self, var: Var) -> Expr {
        Expr::new(self.tables.ty(var), ExprKind::Var(var))
    }

    fn fresh_params(&mut self, curried: Ty, count: usize) -> Vec<Var> {
        self.param_types(curried, count).into_iter().map(|ty| self.tables.new_var("x", ty, Origin::Library)).collect()
    }

    fn bindings(&mut self, bindings: &mut Vec<Binding>) {
        for mut binding in std::mem::take(bindings) {
            match &mut binding {
                Binding::Let(var, bound) | Binding::Strict(var, bound) if self.arities.known[*var].is_some() => {
                    // Otherwise this is an alias, and its uses name the function itself.
                    if let ExprKind::Lambda(lambda) = &mut bound.kind {
                        let wrapper = self.declare(*var);
                        self.define(*var, lambda);
                        bound.ty = self.tables.ty(*var);
                        bindings.push(binding);
                        bindings.extend(wrapper.map(|(name, lambda)| {
                            let kind = ExprKind::Lambda(Box::new(lambda));
                            Binding::Let(name, Expr::new(self.tables.ty(name), kind))
                        }));
                    }
                    continue;
                }
                Binding::Let(_, bound) | Binding::Strict(_, bound) | Binding::Do(bound) => self.expr(bound),
                Binding::Rec(functions) => {
                    let wrappers: Vec<_> = functions.iter().filter_map(|(var, _)| self.declare(*var)).collect();
                    functions.iter_mut().for_each(|(var, lambda)| self.define(*var, lambda));
                    functions.extend(wrappers);
                }
                Binding::Group(_) => unreachable!("the order of evaluation is fixed first"),
            }
            bindings.push(binding);
        }
    }

    fn signature(&self, function: Var) -> (Ty, usize) {
        let curried = self.curried[function].expect("a known function is one of the program's");
        (curried, self.arities.known[function].expect("the function is known").arity)
    }

    /// Gives a known function its type, and returns its wrapper if it needs one.
    fn declare(&mut self, function: Var) -> Option<(Var, Lambda)> {
        let (curried, arity) = self.signature(function);
        let depth = &self.arities.depths[function];
        let mut params = self.param_types(curried, arity);
        for position in (0..arity).filter(|&position| depth.forgets(position)) {
            params[position] = Ty::UNIT;
        }
        let ty = Type::Arrow(params, self.ty(self.after(curried, arity)));
        self.tables.vars[function].ty = self.tables.types.intern(ty);
        let fits_its_type = arity == self.arities.of_type[curried] && !depth.forgets_any();
        if fits_its_type || !self.arities.escaping.contains(function) {
            return None;
        }
        let wrapper = self.tables.var_like(function, self.ty(curried));
        self.wrappers[function] = Some(wrapper);
        Some((wrapper, self.awaiting(self.var(function), Vec::new(), arity, curried)))
    }

    fn define(&mut self, function: Var, lambda: &mut Lambda) {
        let (curried, arity) = self.signature(function);
        self.lambda(lambda, curried, arity);
        for position in (0..arity).filter(|&position| self.arities.depths[function].forgets(position)) {
            self.tables.vars[lambda.params[position]].ty = Ty::UNIT;
        }
    }

    /// Gives `lambda` exactly `arity` parameters, by merging those inside it and then by η-expansion.
    fn lambda(&mut self, lambda: &mut Lambda, curried: Ty, arity: usize) {
        while lambda.params.len() < arity
            && let ExprKind::Lambda(inner) = &mut lambda.body.kind
        {
            lambda.params.append(&mut inner.params);
            lambda.body = take(&mut inner.body);
        }
        self.expr(&mut lambda.body);
        if lambda.params.len() < arity {
            let rest = self.after(curried, lambda.params.len());
            let params = self.fresh_params(rest, arity - lambda.params.len());
            let operands = params.iter().map(|&param| self.var(param)).collect();
            lambda.body = self.apply(take(&mut lambda.body), rest, self.arities.of_type[rest], operands);
            lambda.params.extend(params);
        }
    }

    fn known(&self, expr: &Expr) -> Option<Known> {
        match expr.kind {
            ExprKind::Var(var) => self.arities.known[var],
            _ => None,
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let curried = expr.ty;
        expr.ty = self.ty(curried);
        if let Some(Known { function, .. }) = self.known(expr) {
            expr.kind = ExprKind::Var(self.wrappers[function].unwrap_or(function));
            return;
        }
        match &mut expr.kind {
            ExprKind::Lambda(lambda) => self.lambda(lambda, curried, self.arities.of_type[curried]),
            ExprKind::Apply(function, operands) => {
                let curried = function.ty;
                let (function, arity) = if let Some(known) = self.known(function) {
                    (self.var(known.function), known.arity)
                } else {
                    self.expr(function);
                    (take(function), self.arities.of_type[curried])
                };
                operands.iter_mut().for_each(|operand| self.expr(operand));
                let call = self.apply(function, curried, arity, std::mem::take(operands));
                *expr = Expr { place: expr.place, ..call };
            }
            ExprKind::Block(bindings, body) => {
                self.bindings(bindings);
                self.expr(body);
            }
            kind => {
                if let ExprKind::Control(Control::AbortToPrompt { answer }, _) = kind {
                    *answer = self.ty(*answer);
                }
                expr.children_mut(&mut |child| self.expr(child));
            }
        }
    }

    /// Applies `function`, which takes `arity` arguments at once, to any number of operands.
    fn apply(&mut self, function: Expr, curried: Ty, mut arity: usize, operands: Vec<Expr>) -> Expr {
        // The first `passed` operands make whole calls, which leave a function of type `rest`.
        let (mut passed, mut rest) = (0, curried);
        while passed < operands.len() && passed + arity <= operands.len() {
            (passed, rest) = (passed + arity, self.after(rest, arity));
            arity = self.arities.of_type[rest];
        }
        if passed == operands.len() {
            return self.call(function, operands, rest);
        }
        let mut bindings = Vec::new();
        let mut function = self.evaluate(function, &mut bindings);
        let mut operands: Vec<_> = operands.into_iter().map(|operand| self.evaluate(operand, &mut bindings)).collect();
        let held = operands.split_off(passed);
        if passed > 0 {
            let call = self.call(function, operands, rest);
            function = self.evaluate(call, &mut bindings);
        }
        let (missing, rest) = (arity - held.len(), self.after(rest, held.len()));
        let closure = self.closure(function, held, missing, rest);
        if bindings.is_empty() {
            return closure;
        }
        Expr::new(closure.ty, ExprKind::Block(bindings, Box::new(closure)))
    }

    /// Whole calls, which give the curried type `result`.
    fn call(&self, function: Expr, mut operands: Vec<Expr>, result: Ty) -> Expr {
        if let ExprKind::Var(var) = function.kind {
            for position in (0..operands.len()).filter(|&position| self.arities.depths[var].forgets(position)) {
                operands[position] = ignore(take(&mut operands[position]));
            }
        }
        Expr::new(self.ty(result), ExprKind::Apply(Box::new(function), operands))
    }

    /// A variable or a constant with the value of `expr`, which is added to `bindings` unless it is one.
    fn evaluate(&mut self, expr: Expr, bindings: &mut Vec<Binding>) -> Expr {
        if matches!(expr.kind, ExprKind::Var(_) | ExprKind::Const(_)) {
            return expr;
        }
        let var = self.tables.new_var("v", expr.ty, Origin::Library);
        bindings.push(Binding::Strict(var, expr));
        self.var(var)
    }

    fn closure(&mut self, function: Expr, held: Vec<Expr>, missing: usize, curried: Ty) -> Expr {
        let lambda = self.awaiting(function, held, missing, curried);
        Expr::new(self.ty(curried), ExprKind::Lambda(Box::new(lambda)))
    }

    /// A function of type `curried` that calls `function` once it has `missing` arguments to add to `held`.
    fn awaiting(&mut self, function: Expr, mut held: Vec<Expr>, missing: usize, curried: Ty) -> Lambda {
        let arity = self.arities.of_type[curried];
        let params = self.fresh_params(curried, arity);
        let mut operands: Vec<_> = params.iter().map(|&param| self.var(param)).collect();
        if arity < missing {
            held.extend(operands);
            let body = self.closure(function, held, missing - arity, self.after(curried, arity));
            return Lambda { params, body };
        }
        let surplus = operands.split_off(missing);
        held.extend(operands);
        let rest = self.after(curried, missing);
        let mut body = self.call(function, held, rest);
        if !surplus.is_empty() {
            body = self.apply(body, rest, self.arities.of_type[rest], surplus);
        }
        Lambda { params, body }
    }
}

fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::new(Ty::UNIT, ExprKind::Const(Const::Unit)))
}
