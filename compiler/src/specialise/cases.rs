//! `match` and `try`, with their cases for values, exceptions and effects.

use super::flows::Binder;
use super::matching::{Choice, Failure};
use super::types::Substitution;
use super::{Meaning, Specialiser};
use crate::core::build::Local;
use crate::core::{Clause, EffectCase, Expr, ExprKind, Handler};
use crate::diagnostic::Span;
use crate::ir::{Ty, Type};
use crate::typed::{self, DeclId, PatternKind, Shape};

impl<'a> Specialiser<'a> {
    pub(super) fn cases(&mut self, node: &'a typed::Match, span: Span, ty: Ty) -> Expr {
        let body = self.expr(&node.scrutinee);
        let cases = self.effect_cases(&node.effects, if node.shallow { body.ty } else { ty }, ty);
        let on_raise = (!node.exceptions.is_empty()).then(|| {
            let exn = self.exn();
            let raised = self.temporary("e", exn);
            let body = self.choose(raised.get(), &node.exceptions, Failure::Reraise(raised), ty);
            Clause { var: raised.var, body }
        });
        // With no cases of any kind this is a match on an empty type, not a `try`.
        let is_try = node.cases.is_empty() && !(node.exceptions.is_empty() && node.effects.is_empty());
        let on_value = |this: &mut Self, value: Expr| {
            if is_try {
                return value;
            }
            this.choose(value, &node.cases, Failure::Unmatched(span), ty)
        };
        let on_return = |this: &mut Self, returned: Ty| {
            let value = this.temporary("v", returned);
            Clause { var: value.var, body: on_value(this, value.get()) }
        };
        let kind = match on_raise {
            on_raise if !cases.is_empty() => {
                let on_return = on_return(self, body.ty);
                ExprKind::Handle(Box::new(Handler { body, on_return, on_raise, cases, shallow: node.shallow }))
            }
            Some(on_raise) => {
                let on_return = (!is_try).then(|| Box::new(on_return(self, body.ty)));
                ExprKind::Try { body: Box::new(body), on_return, on_raise: Box::new(on_raise) }
            }
            None => return on_value(self, body),
        };
        Expr::new(ty, kind)
    }

    fn choose(&mut self, value: Expr, cases: &'a [typed::Case], failure: Failure, ty: Ty) -> Expr {
        self.decide(value, &cases.iter().map(Choice::of_case).collect::<Vec<_>>(), failure, ty)
    }

    /// One case for each performed type that some pattern can match. Resumptions give a `resumed`.
    fn effect_cases(&mut self, effects: &'a [typed::EffectCase], resumed: Ty, ty: Ty) -> Vec<EffectCase> {
        if effects.is_empty() {
            return Vec::new();
        }
        let choices: Vec<Choice> = effects.iter().map(|effect| Choice::of_case(&effect.case)).collect();
        let mut cases = Vec::new();
        for instance in self.flows.read(Binder::Operation) {
            let performed = instance.types[0];
            let operation_ty = self.applied(DeclId::EFF, vec![performed]);
            let operation = self.temporary("operation", operation_ty);
            let resumption_ty = self.compound(Type::Resumption(performed, resumed));
            let resumption = self.resumption(effects, resumption_ty);
            let performed_variable = |effect: &typed::EffectCase| match self.source.types.shape(effect.performed) {
                Shape::Var(var) => Some((var, performed)),
                _ => None,
            };
            let types: Substitution = effects.iter().filter_map(performed_variable).collect();
            let outer_cause = self.causes.current.replace(instance.cause);
            let body = self.with_types(&types, |this| {
                let arms = this.arms(&choices, operation_ty);
                (!arms.is_empty()).then(|| this.decide_among(operation.get(), &arms, Failure::Forward, ty))
            });
            self.causes.current = outer_cause;
            if let Some(body) = body {
                self.count_copy();
                cases.push(EffectCase { operation: operation.var, resumption: resumption.var, body });
            }
        }
        cases
    }

    /// The one variable that stands for the continuation in all the cases.
    fn resumption(&mut self, effects: &[typed::EffectCase], ty: Ty) -> Local {
        let mut variables = effects.iter().filter_map(|effect| match effect.continuation.kind {
            PatternKind::Var(variable) => Some(variable),
            _ => None,
        });
        let Some(first) = variables.next() else { return self.temporary("k", ty) };
        let local = self.local_for(first, ty);
        variables.chain([first]).for_each(|variable| self.values[variable] = Meaning::Local(local));
        local
    }
}
