//! The rules for functions and calls.
//!
//! Where arguments are computations, the user's functions run them at each use. The library's run them once on entry,
//! and pass values on as `λk. k v`, which is Reynolds's translation; so the library is strict under every strategy.

use super::Converter;
use super::draft::{call, jump, variable};
use super::flow::Effect;
use crate::core::{Expr, ExprKind, Lambda, Order};
use crate::cps::{Atom, End, Function, FunctionKind};
use crate::ir::{Origin, Ty, Var};

impl Converter<'_> {
    /// `λx. λk. ⟦body⟧ k`, called `name`.
    pub(super) fn function(&mut self, name: Var, lambda: &Lambda) -> Function {
        let mut params = Vec::new();
        let body = self.detached_term(|this| {
            this.scope.origin = this.source.tables.vars[lambda.params[0]].origin;
            this.scope.place = lambda.body.place.or(this.scope.place);
            params.extend(lambda.params.iter().map(|&param| this.parameter(param)));
            let result = this.ty(lambda.body.ty);
            let k = this.fresh_continuation(result);
            params.push(k);
            this.body(&lambda.body, k)
        });
        Function { name, kind: FunctionKind::Function, params, body }
    }

    fn parameter(&mut self, param: Var) -> Var {
        if !self.passes_computations() {
            return self.binder(param);
        }
        let computation = self.computation_binder(param);
        if self.scope.origin == Origin::Library {
            // λm. λk. m (λx. ⟦body⟧ k)
            let value = self.binder(param);
            self.continue_after(&[value], |_, k| call(computation, [k]));
        }
        computation
    }

    pub(super) fn recursive_functions(&mut self, group: &[(Var, Lambda)]) -> Vec<Function> {
        let names: Vec<_> = group.iter().map(|(var, _)| self.binder(*var)).collect();
        names.into_iter().zip(group).map(|(name, (_, lambda))| self.function(name, lambda)).collect()
    }

    /// Defines a strict function between two core types. `write` is given its argument and its continuation.
    pub(super) fn strict_function(
        &mut self,
        name: Option<Var>,
        signature: [Ty; 2],
        write: impl FnOnce(&mut Self, Var, Var) -> End,
    ) -> Var {
        let [takes, gives] = signature.map(|core| self.ty(core));
        let passed = self.argument_type(takes);
        let (argument, k) = (self.fresh("v", passed), self.fresh_continuation(gives));
        let body = self.detached_term(|this| {
            let mut value = argument;
            if this.passes_computations() {
                value = this.fresh("v", takes);
                this.continue_after(&[value], |_, k| call(argument, [k]));
            }
            write(this, value, k)
        });
        let ty = self.taking(&[argument, k]);
        let name = self.named(name, "k", ty);
        self.define(name, FunctionKind::Function, vec![argument, k], body)
    }

    /// ```text
    /// ⟦f a b⟧ k  =  ⟦f⟧ (λm. ⟦a⟧ (λx. ⟦b⟧ (λy. m x y k)))      from left to right
    ///            =  ⟦b⟧ (λy. ⟦a⟧ (λx. ⟦f⟧ (λm. m x y k)))      from right to left
    /// ```
    pub(super) fn application(&mut self, whole: &Expr, function: &Expr, operands: &[Expr], k: Var) -> End {
        let mut arguments = Vec::new();
        let function = match whole.order {
            Order::LeftToRight => {
                let function = self.value(function);
                arguments.extend(operands.iter().map(|operand| self.argument(operand)));
                function
            }
            Order::RightToLeft => {
                arguments.extend(operands.iter().rev().map(|operand| self.argument(operand)));
                arguments.reverse();
                self.value(function)
            }
        };
        if self.effects.of_step(whole) > Effect::Returns {
            self.need_handler_in_slot();
        }
        self.pass(variable(function), &arguments, k)
    }

    /// What is passed for an operand: `⟦a⟧` itself if it is by name, and otherwise its value.
    fn argument(&mut self, operand: &Expr) -> Atom {
        if let ExprKind::ByName(delayed) = &operand.kind {
            return self.computation(delayed, None).into();
        }
        let value = self.value(operand);
        self.value_as_argument(value)
    }

    /// `v`, or `λk. k v` where arguments are computations.
    fn value_as_argument(&mut self, value: Atom) -> Atom {
        if !self.passes_computations() {
            return value;
        }
        let k = self.fresh_continuation(value.ty(&self.tables));
        let ty = self.taking(&[k]);
        let name = self.fresh("m", ty);
        self.define(name, FunctionKind::Function, vec![k], jump(k, vec![value]).into()).into()
    }

    /// Applies a translated source function to values.
    pub(super) fn apply(&mut self, function: Atom, values: &[Atom], k: Var) -> End {
        let arguments: Vec<_> = values.iter().map(|&value| self.value_as_argument(value)).collect();
        self.pass(variable(function), &arguments, k)
    }

    /// Passes arguments to a function, as many at a time as it and its results take: `m x y k`, or
    /// `m x (λf. f y k)`.
    fn pass(&mut self, mut function: Var, mut arguments: &[Atom], k: Var) -> End {
        loop {
            let (&continuation, params) =
                self.param_types(self.tables.ty(function)).split_last().expect("a function takes a continuation");
            let (now, later) = arguments.split_at(params.len());
            let followed_by = |k: Var| [now, &[k.into()]].concat();
            if later.is_empty() {
                return jump(function, followed_by(k));
            }
            let result = self.fresh("f", self.param_types(continuation)[0]);
            self.continue_after(&[result], |_, next| jump(function, followed_by(next)));
            (function, arguments) = (result, later);
        }
    }

    /// Evaluates the function that a control operator is to call, unless it is a `fun`, whose body can run in place.
    pub(super) fn callee<'e>(&mut self, operand: &'e Expr) -> Callee<'e> {
        match &operand.kind {
            ExprKind::Lambda(lambda) if !self.keeps_redexes() && lambda.params.len() == 1 => Callee::InPlace(lambda),
            _ => Callee::Value(self.value(operand)),
        }
    }

    /// `callee value k`
    pub(super) fn enter(&mut self, callee: Callee, value: Atom, k: Var) -> End {
        match callee {
            Callee::InPlace(lambda) => {
                self.bind(lambda.params[0], value);
                self.body(&lambda.body, k)
            }
            Callee::Value(function) => {
                self.need_handler_in_slot();
                self.apply(function, &[value], k)
            }
        }
    }
}

/// The function that a control operator is given.
#[derive(Clone, Copy)]
pub enum Callee<'e> {
    /// Written as a `fun`, whose body is translated where the operator calls it.
    InPlace(&'e Lambda),
    Value(Atom),
}

impl Callee<'_> {
    /// The core variable that will name the argument, if that is known.
    pub fn param(self) -> Option<Var> {
        match self {
            Callee::InPlace(lambda) => Some(lambda.params[0]),
            Callee::Value(_) => None,
        }
    }
}
