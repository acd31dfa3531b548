//! Functions and calls: the rules in which the strategies differ.
//!
//! Under the by-name types every argument is a computation. The user's functions run it at each use; the library's
//! run it once on entry, and pass values on as `λk. k v`, which is Reynolds's translation.

use super::draft::{call, variable};
use super::effects::Effect;
use super::{Converter, Place};
use crate::core::{Expr, ExprKind, Lambda};
use crate::cps::{Atom, End, Function, FunctionKind};
use crate::ir::{Origin, Ty, Var};

impl Converter<'_> {
    /// `λx. λk. ⟦body⟧ k`, called `name`.
    pub(super) fn function(&mut self, name: Var, lambda: &Lambda) -> Function {
        let mut params = Vec::new();
        let body = self.detached_term(|this| {
            this.scope.origin = this.source.tables.vars[lambda.params[0]].origin;
            params.extend(lambda.params.iter().map(|&param| this.parameter(param)));
            let result = this.ty(lambda.body.ty);
            let k = this.fresh_continuation(result);
            params.push(k);
            this.body(&lambda.body, k)
        });
        Function { name, kind: FunctionKind::Function, params, body }
    }

    fn parameter(&mut self, param: Var) -> Var {
        if !self.options.strategy.passes_computations() {
            return self.binder(param);
        }
        let computation = self.computation_binder(param);
        if self.scope.origin == Origin::Library {
            let value = self.binder(param);
            self.suspend(&[value], |_, k| call(computation, [k]));
        }
        computation
    }

    /// A new variable that binds a core variable to a computation.
    pub(super) fn computation_binder(&mut self, var: Var) -> Var {
        let computation = self.renamed(var);
        self.tables.vars[computation].ty = self.computation_type(self.tables.ty(computation));
        self.places[var] = Some(Place::Computation(computation));
        computation
    }

    pub(super) fn recursive_functions(&mut self, group: &[(Var, Lambda)]) -> Vec<Function> {
        let names: Vec<_> = group.iter().map(|(var, _)| self.binder(*var)).collect();
        names.into_iter().zip(group).map(|(name, (_, lambda))| self.function(name, lambda)).collect()
    }

    /// Defines a strict function between two core types. `write` is given its argument and its continuation.
    pub(super) fn primitive_function(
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
            if this.options.strategy.passes_computations() {
                value = this.fresh("v", takes);
                this.suspend(&[value], |_, k| call(argument, [k]));
            }
            write(this, value, k)
        });
        let ty = self.taking(&[argument, k]);
        let name = self.named(name, "k", ty);
        self.define(name, FunctionKind::Function, vec![argument, k], body)
    }

    /// `effect` is that of the call itself.
    pub(super) fn application(&mut self, function: &Expr, operands: &[Expr], effect: Effect, k: Var) -> End {
        let (function, arguments) = if self.right_to_left() {
            let arguments = self.values(operands);
            (self.value(function), arguments)
        } else {
            // `f a b` is `(f a) b`, so the function and the earlier operands lie further down.
            let turn = self.scope.by_name_turn;
            self.scope.by_name_turn ^= operands.len().is_multiple_of(2);
            let function = self.value(function);
            let arguments = operands.iter().map(|operand| {
                let argument = self.argument(operand);
                self.scope.by_name_turn ^= true;
                argument
            });
            let arguments = arguments.collect();
            self.scope.by_name_turn = turn;
            (function, arguments)
        };
        if effect > Effect::Returns {
            self.may_raise();
        }
        self.pass(variable(function), &arguments, k)
    }

    fn argument(&mut self, operand: &Expr) -> Atom {
        if self.by_name() {
            return self.computation(operand).into();
        }
        let value = self.value(operand);
        self.value_as_argument(value)
    }

    fn value_as_argument(&mut self, value: Atom) -> Atom {
        if !self.options.strategy.passes_computations() {
            return value;
        }
        let k = self.fresh_continuation(value.ty(&self.tables));
        let ty = self.taking(&[k]);
        let name = self.fresh("m", ty);
        self.define(name, FunctionKind::Function, vec![k], End::Call(k, vec![value]).into()).into()
    }

    /// Applies a translated source function to values.
    pub(super) fn apply(&mut self, function: Atom, values: &[Atom], k: Var) -> End {
        let arguments: Vec<_> = values.iter().map(|&value| self.value_as_argument(value)).collect();
        self.pass(variable(function), &arguments, k)
    }

    /// Passes arguments to a function, as many at a time as it and its results take.
    fn pass(&mut self, mut function: Var, mut arguments: &[Atom], k: Var) -> End {
        loop {
            let (&continuation, params) =
                self.param_types(self.tables.ty(function)).split_last().expect("a function takes a continuation");
            let (now, later) = arguments.split_at(params.len());
            let call = move |k: Var| End::Call(function, now.iter().copied().chain([k.into()]).collect());
            if later.is_empty() {
                return call(k);
            }
            let result = self.fresh("f", self.param_types(continuation)[0]);
            self.suspend(&[result], |_, k| call(k));
            (function, arguments) = (result, later);
        }
    }

    /// Evaluates the function that a control operator is to call, unless it is a `fun`, whose body can run in place.
    pub(super) fn callee<'e>(&mut self, operand: &'e Expr) -> Callee<'e> {
        match &operand.kind {
            ExprKind::Lambda(lambda) if !self.keeps_redexes() && lambda.params.len() == 1 => Callee::Manifest(lambda),
            _ => Callee::Value(self.value(operand)),
        }
    }

    pub(super) fn enter(&mut self, callee: Callee, value: Atom, k: Var) -> End {
        match callee {
            Callee::Manifest(lambda) => {
                self.bind(lambda.params[0], value);
                self.descend(|this| this.body(&lambda.body, k))
            }
            Callee::Value(function) => {
                self.may_raise();
                self.apply(function, &[value], k)
            }
        }
    }
}

#[derive(Clone, Copy)]
pub enum Callee<'e> {
    Manifest(&'e Lambda),
    Value(Atom),
}

impl Callee<'_> {
    /// The core variable that will name the argument, if that is known.
    pub fn param(self) -> Option<Var> {
        match self {
            Callee::Manifest(lambda) => Some(lambda.params[0]),
            Callee::Value(_) => None,
        }
    }
}
