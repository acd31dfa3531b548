//! The rules for conditionals, cases, join points and loops. `rules` has their equations.

use super::Converter;
use super::draft::{call, jump, variable};
use super::variables::Meaning;
use crate::core::{self, Expr, ExprKind};
use crate::cps::{Arm, Atom, End, FunctionKind, Term};
use crate::ir::{Comparison, Const, Prim, Ty, Var};

impl Converter<'_> {
    /// `⟦condition⟧ (λv. if v then yes else no)`, without making a boolean for a `not`, a `&&` or an `||`.
    pub(super) fn test(&mut self, condition: &Expr, yes: Term, no: Term) -> End {
        let is = |expr: &Expr, value| matches!(expr.kind, ExprKind::Const(Const::Bool(constant)) if constant == value);
        match &condition.kind {
            _ if self.keeps_redexes() => End::If(self.value(condition), Box::new(yes), Box::new(no)),
            // test (not a) yes no  =  test a no yes
            ExprKind::Prim(Prim::Not, operands) => self.test(&operands[0], no, yes),
            // test (a && b) yes no  =  test a (test b yes no) no
            ExprKind::If(first, second, otherwise) if is(otherwise, false) => {
                let no = self.copyable(no);
                let yes = self.term(|this| this.test(second, yes, no.clone()));
                self.test(first, yes, no)
            }
            // test (a || b) yes no  =  test a yes (test b yes no)
            ExprKind::If(first, then, second) if is(then, true) => {
                let yes = self.copyable(yes);
                let no = self.term(|this| this.test(second, yes.clone(), no));
                self.test(first, yes, no)
            }
            _ => End::If(self.value(condition), Box::new(yes), Box::new(no)),
        }
    }

    /// `let j = λ(). term in …`. Gives `j ()`, which can stand in two places, as it binds nothing.
    fn copyable(&mut self, term: Term) -> Term {
        if term.bindings.is_empty() && matches!(term.end, End::Call(..)) {
            return term;
        }
        call(self.continuation(Vec::new(), term), []).into()
    }

    pub(super) fn case(
        &mut self,
        scrutinee: Atom,
        arms: &[core::Arm],
        default: Option<&Expr>,
        branch: impl Fn(&mut Self, &Expr) -> End,
    ) -> End {
        let arms = arms.iter().map(|arm| {
            let fields = self.binders(&arm.fields);
            Arm { constructor: arm.constructor, fields, body: self.term(|this| branch(this, &arm.body)) }
        });
        let arms = arms.collect();
        let default = default.map(|default| Box::new(self.term(|this| branch(this, default))));
        End::Case { scrutinee: variable(scrutinee), arms, default }
    }

    pub(super) fn switch(
        &mut self,
        scrutinee: Atom,
        arms: &[(i64, Expr)],
        default: &Expr,
        branch: impl Fn(&mut Self, &Expr) -> End,
    ) -> End {
        let arms = arms.iter().map(|(key, body)| (*key, self.term(|this| branch(this, body)))).collect();
        End::Switch { scrutinee, arms, default: Box::new(self.term(|this| branch(this, default))) }
    }

    pub(super) fn join(&mut self, label: Var, params: &[Var], target: impl FnOnce(&mut Self) -> End) {
        let params = self.binders(params);
        let target = self.term(target);
        let point = self.continuation(params, target);
        self.bind(label, point);
    }

    pub(super) fn jump_to_label(&self, label: Var, values: Vec<Atom>) -> End {
        let Meaning::Value(point) = self.meaning(label) else { unreachable!("a label names a continuation") };
        jump(variable(point), values)
    }

    pub(super) fn while_loop(&mut self, condition: &Expr, body: &Expr, k: Var) -> End {
        let ty = self.not(&[]);
        let again = self.fresh("loop", ty);
        let turn = self.term(|this| {
            let body = this.term(|this| {
                this.value(body);
                call(again, [])
            });
            this.test(condition, body, done(k))
        });
        call(self.define(again, FunctionKind::Continuation, Vec::new(), turn), [])
    }

    /// The counter is compared before it is stepped, so that it cannot wrap around.
    pub(super) fn for_loop(&mut self, counter: Var, bounds: [&Expr; 2], upwards: bool, body: &Expr, k: Var) -> End {
        let [first, last] = bounds.map(|bound| self.value(bound));
        let (step, before, not_after) = if upwards {
            (Prim::Add, Comparison::Less, Comparison::LessOrEqual)
        } else {
            (Prim::Sub, Comparison::Greater, Comparison::GreaterOrEqual)
        };
        let leave_unless = |this: &mut Self, comparison, index: Atom| {
            let more = this.fresh("more", Ty::BOOL);
            this.assign(more, Prim::Compare(comparison), vec![index, last]);
            this.draft.guard(more.into(), done(k));
        };
        leave_unless(self, not_after, first);
        let index = self.binder(counter);
        let ty = self.taking(&[index]);
        let again = self.fresh("loop", ty);
        let turn = self.term(|this| {
            this.value(body);
            leave_unless(this, before, index.into());
            let next = this.renamed(counter);
            call(again, [this.assign(next, step, vec![index.into(), Atom::int(1)])])
        });
        jump(self.define(again, FunctionKind::Continuation, vec![index], turn), vec![first])
    }
}

fn done(k: Var) -> Term {
    jump(k, vec![Atom::UNIT]).into()
}
