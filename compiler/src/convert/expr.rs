//! The translation of expressions and bindings.
//!
//! `tail` is `⟦e⟧ k` for a continuation that has a name. `value` is `⟦e⟧ (λv. …)`, where the dots are whatever is
//! written next; it names that continuation only if `e` needs one.

use super::draft::{call, variable};
use super::{Converter, Place, Strategy};
use crate::core::{Binding, Expr, ExprKind};
use crate::cps::{self, Atom, End, FunctionKind};
use crate::ir::{Origin, Prim, Ty, Var, VarInfo};

impl Converter<'_> {
    pub(super) fn tail(&mut self, expr: &Expr, k: Var) -> End {
        if self.keeps_redexes() {
            let computation = self.computation(expr);
            return call(computation, [k]);
        }
        self.descend(|this| this.rule(expr, k))
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Atom {
        self.named_value(expr, None)
    }

    /// As `value`. If the value needs a new variable, that is named after the core variable `name`.
    pub(super) fn named_value(&mut self, expr: &Expr, name: Option<Var>) -> Atom {
        if self.keeps_redexes() {
            return self.received(expr.ty, name, |this, k| this.tail(expr, k));
        }
        self.descend(|this| this.value_rule(expr, name))
    }

    /// The values of an operator's operands, in the strategy's order.
    pub(super) fn values(&mut self, operands: &[Expr]) -> Vec<Atom> {
        if !self.right_to_left() {
            return operands.iter().map(|operand| self.value(operand)).collect();
        }
        let mut values: Vec<_> = operands.iter().rev().map(|operand| self.value(operand)).collect();
        values.reverse();
        values
    }

    /// `⟦expr⟧` itself, of type `¬¬T`.
    pub(super) fn computation(&mut self, expr: &Expr) -> Var {
        if let Some(computation) = self.named_computation(expr) {
            return computation;
        }
        self.new_computation(expr, None)
    }

    fn named_computation(&self, expr: &Expr) -> Option<Var> {
        match self.place(self.survey.variable(expr)?) {
            Place::Computation(computation) => Some(computation),
            Place::Value(_) | Place::Slot(_) => None,
        }
    }

    fn new_computation(&mut self, expr: &Expr, name: Option<Var>) -> Var {
        let ty = self.ty(expr.ty);
        let k = self.fresh_continuation(ty);
        let body = self.detached_term(|this| this.body(expr, k));
        self.may_raise();
        let ty = self.taking(&[k]);
        let name = self.named(name, "m", ty);
        self.define(name, FunctionKind::Function, vec![k], body)
    }

    /// As `tail`, where `k` has just been bound by the `λk` of `⟦expr⟧`.
    pub(super) fn body(&mut self, expr: &Expr, k: Var) -> End {
        self.descend(|this| this.rule(expr, k))
    }

    pub(super) fn keeps_redexes(&self) -> bool {
        self.options.naive && self.scope.origin == Origin::User
    }

    pub(super) fn right_to_left(&self) -> bool {
        self.options.strategy == Strategy::CbvRtl && self.scope.origin == Origin::User
    }

    pub(super) fn by_name(&self) -> bool {
        self.scope.origin == Origin::User
            && match self.options.strategy {
                Strategy::Cbn => true,
                Strategy::Mixed => self.scope.by_name_turn,
                Strategy::Cbv | Strategy::CbvRtl | Strategy::Reynolds => false,
            }
    }

    /// Translates something one level further down, where it is the other rule's turn under `Mixed`.
    pub(super) fn descend<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let turn = self.scope.by_name_turn;
        self.scope.by_name_turn = !turn;
        let result = translate(self);
        self.scope.by_name_turn = turn;
        result
    }

    fn rule(&mut self, expr: &Expr, k: Var) -> End {
        if let Some(computation) = self.named_computation(expr) {
            self.may_raise();
            return call(computation, [k]);
        }
        match &expr.kind {
            ExprKind::Var(_)
            | ExprKind::Const(_)
            | ExprKind::Lambda(_)
            | ExprKind::Prim(..)
            | ExprKind::Checked(..) => End::Call(k, vec![self.value_rule(expr, None)]),
            ExprKind::Apply(function, operands) => {
                let effect = self.effects.of_step(expr);
                self.application(function, operands, effect, k)
            }
            ExprKind::Block(bindings, body) => {
                self.block(bindings);
                self.tail(body, k)
            }
            ExprKind::If(condition, yes, no) => {
                let yes = self.term(|this| this.tail(yes, k));
                let no = self.term(|this| this.tail(no, k));
                self.test(condition, yes, no)
            }
            ExprKind::Case { scrutinee, arms, default } => {
                let scrutinee = self.value(scrutinee);
                self.case(scrutinee, arms, default.as_deref(), |this, branch| this.tail(branch, k))
            }
            ExprKind::Switch { scrutinee, arms, default } => {
                let scrutinee = self.value(scrutinee);
                self.switch(scrutinee, arms, default, |this, branch| this.tail(branch, k))
            }
            ExprKind::Join { label, params, target, body } => {
                self.join(*label, params, |this| this.tail(target, k));
                self.tail(body, k)
            }
            ExprKind::Jump(label, operands) => {
                let values = self.values(operands);
                self.jump(*label, values)
            }
            ExprKind::While(condition, body) => self.while_loop(condition, body, k),
            ExprKind::For { counter, from, to, upwards, body } => {
                self.for_loop(*counter, [from, to], *upwards, body, k)
            }
            ExprKind::Raise(exception) => {
                let exception = self.value(exception);
                self.raise(exception)
            }
            ExprKind::Try { body, on_return, on_raise } => self.try_with(body, on_return.as_deref(), on_raise, k),
            ExprKind::Control(control, operands) => self.control(*control, operands, expr.ty, k),
            ExprKind::Handle(handler) => self.handle(handler, k),
            ExprKind::Forward => self.forward(),
            ExprKind::Exit(status) => End::Exit(self.value(status)),
        }
    }

    fn value_rule(&mut self, expr: &Expr, name: Option<Var>) -> Atom {
        match &expr.kind {
            ExprKind::Var(var) => match self.place(*var) {
                Place::Value(atom) => atom,
                Place::Slot(slot) => {
                    let value = self.renamed(*var);
                    self.assign(value, Prim::GetGlobal(slot), Vec::new()).into()
                }
                Place::Computation(_) => self.received(expr.ty, name, |this, k| this.rule(expr, k)),
            },
            ExprKind::Const(constant) => Atom::Const(*constant),
            ExprKind::Lambda(lambda) => {
                let ty = self.ty(expr.ty);
                let name = self.named(name, "lambda", ty);
                let function = self.function(name, lambda);
                self.draft.push(cps::Binding::Functions(vec![function]));
                name.into()
            }
            ExprKind::Prim(prim, operands) | ExprKind::Checked(prim, operands) => {
                let values = self.values(operands);
                if matches!(expr.kind, ExprKind::Checked(..)) && super::effects::can_fail(*prim, operands) {
                    self.check_precondition(*prim, &values);
                }
                let ty = self.ty(expr.ty);
                let result = self.named(name, "v", ty);
                self.assign(result, *prim, values).into()
            }
            ExprKind::Block(bindings, body) => {
                self.block(bindings);
                self.named_value(body, name)
            }
            ExprKind::Case { scrutinee, arms, default: None } if arms.len() == 1 => {
                let scrutinee = variable(self.value(scrutinee));
                let fields = self.binders(&arms[0].fields);
                self.draft.open(scrutinee, arms[0].constructor, fields, None);
                self.named_value(&arms[0].body, name)
            }
            _ => self.received(expr.ty, name, |this, k| this.rule(expr, k)),
        }
    }

    /// The value, of core type `ty`, that `write` sends to the continuation it is given.
    pub(super) fn received(&mut self, ty: Ty, name: Option<Var>, write: impl FnOnce(&mut Self, Var) -> End) -> Atom {
        let ty = self.ty(ty);
        let value = self.named(name, "v", ty);
        self.suspend(&[value], write);
        value.into()
    }

    /// Translates a block's bindings, and leaves the scope ready for its body as a subterm.
    pub(super) fn block(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            self.binding(binding);
            // What follows a binding of the source is one level further down.
            self.scope.by_name_turn ^= !matches!(binding, Binding::Strict(..));
        }
        self.scope.by_name_turn ^= true;
    }

    pub(super) fn binding(&mut self, binding: &Binding) {
        match binding {
            _ if self.survey.is_alias(binding) => {}
            Binding::Let(var, bound) if self.by_name() && self.is_users(*var) && !is_value(bound) => {
                let computation =
                    self.named_computation(bound).unwrap_or_else(|| self.new_computation(bound, Some(*var)));
                self.places[*var] = Some(Place::Computation(computation));
            }
            // The optimiser would substitute these, but a listing should show the user's `let`.
            Binding::Let(var, bound @ Expr { kind: ExprKind::Const(_) | ExprKind::Var(_), .. })
                if !self.options.slots && self.is_users(*var) =>
            {
                let value = self.received(bound.ty, Some(*var), |this, k| this.tail(bound, k));
                self.bind(*var, value);
            }
            Binding::Let(var, bound) | Binding::Strict(var, bound) => {
                let value = self.named_value(bound, Some(*var));
                self.bind(*var, value);
            }
            Binding::Do(bound) => {
                self.value(bound);
            }
            Binding::Rec(group) => {
                let functions = self.recursive_functions(group);
                self.draft.push(cps::Binding::Functions(functions));
            }
        }
    }

    pub(super) fn is_users(&self, var: Var) -> bool {
        self.source.tables.vars[var].origin == Origin::User
    }

    pub(super) fn place(&self, var: Var) -> Place {
        self.places[self.survey.first_name(var)].expect("a variable is bound before it is used")
    }

    pub(super) fn bind(&mut self, var: Var, value: impl Into<Atom>) {
        self.places[var] = Some(Place::Value(value.into()));
    }

    /// A new variable that is named after a core variable, or else `fallback`.
    pub(super) fn named(&mut self, model: Option<Var>, fallback: &str, ty: Ty) -> Var {
        match model {
            Some(model) => self.tables.vars.push(VarInfo { ty, ..self.source.tables.vars[model] }),
            None => self.fresh(fallback, ty),
        }
    }

    /// A new variable for the value of a core variable.
    pub(super) fn renamed(&mut self, var: Var) -> Var {
        let info = self.source.tables.vars[var];
        let ty = self.ty(info.ty);
        self.tables.vars.push(VarInfo { ty, ..info })
    }

    /// As `renamed`, where the new variable is to bind the core one.
    pub(super) fn binder(&mut self, var: Var) -> Var {
        let binder = self.renamed(var);
        self.bind(var, binder);
        binder
    }

    pub(super) fn binders(&mut self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|&var| self.binder(var)).collect()
    }
}

/// Whether evaluating `expr` once or at each use is all the same.
fn is_value(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Const(_) | ExprKind::Lambda(_))
}
