//! The rules of the translation, one for each form of expression.
//!
//! `⟦e⟧` is only ever applied to a continuation, and there are two ways to do so:
//!
//! | Call | Writes | Where |
//! | --- | --- | --- |
//! | `self.tail(e, k)` | `⟦e⟧ k` | the continuation is a variable |
//! | `let v = self.value(e); …` | `⟦e⟧ (λv. …)` | the continuation is whatever the converter writes next |
//!
//! The second is what makes one pass enough: where `e` is a variable, a constant, a `λ` or a primitive, `λv. …` is applied
//! on the spot and never built. So `f (x + 1)` gives `let v = x + 1 in f v k`, with no administrative redex.

use super::Converter;
use super::draft::{call, jump, variable};
use super::flow::can_fail;
use super::variables::Meaning;
use crate::core::{Binding, Expr, ExprKind, Order};
use crate::cps::{self, Atom, End, FunctionKind};
use crate::ir::{Prim, Ty, Var};

impl Converter<'_> {
    /// `⟦expr⟧ k`
    fn rule(&mut self, expr: &Expr, k: Var) -> End {
        match &expr.kind {
            // ⟦x⟧ k  =  x k      if x is bound by name
            ExprKind::Var(_) if let Some(computation) = self.named_computation(expr) => {
                self.need_handler_in_slot();
                call(computation, [k])
            }
            // ⟦x⟧ k  =  k x      and likewise for all that `value_rule` computes on the spot
            ExprKind::Var(_)
            | ExprKind::Const(_)
            | ExprKind::Lambda(_)
            | ExprKind::Prim(..)
            | ExprKind::Checked(..) => jump(k, vec![self.value_rule(expr, None)]),
            // ⟦f a⟧ k  =  ⟦f⟧ (λm. ⟦a⟧ (λn. m n k))
            ExprKind::Apply(function, operands) => self.application(expr, function, operands, k),
            ExprKind::ByName(_) => unreachable!("only `argument` and `binding` meet what is passed by name"),
            // ⟦let x = a in b⟧ k  =  ⟦a⟧ (λx. ⟦b⟧ k)
            ExprKind::Block(bindings, body) => {
                self.bindings(bindings);
                self.tail(body, k)
            }
            // ⟦if c then a else b⟧ k  =  ⟦c⟧ (λv. if v then ⟦a⟧ k else ⟦b⟧ k)
            ExprKind::If(condition, yes, no) => {
                let yes = self.term(|this| this.tail(yes, k));
                let no = self.term(|this| this.tail(no, k));
                self.test(condition, yes, no)
            }
            // ⟦match e with C x → a | …⟧ k  =  ⟦e⟧ (λv. match v with C x → ⟦a⟧ k | …)
            ExprKind::Case { scrutinee, arms, default } => {
                let scrutinee = self.value(scrutinee);
                self.case(scrutinee, arms, default.as_deref(), |this, branch| this.tail(branch, k))
            }
            // ⟦match e with 1 → a | …⟧ k  =  ⟦e⟧ (λv. match v with 1 → ⟦a⟧ k | …)
            ExprKind::Switch { scrutinee, arms, default } => {
                let scrutinee = self.value(scrutinee);
                self.switch(scrutinee, arms, default, |this, branch| this.tail(branch, k))
            }
            // ⟦join j x = a in b⟧ k  =  let j = λx. ⟦a⟧ k in ⟦b⟧ k
            ExprKind::Join { label, params, target, body } => {
                self.join(*label, params, |this| this.tail(target, k));
                self.tail(body, k)
            }
            // ⟦jump j a⟧ k  =  ⟦a⟧ (λv. j v)
            ExprKind::Jump(label, operands) => {
                let values = self.values(operands, expr.order);
                self.jump_to_label(*label, values)
            }
            // ⟦while c do a done⟧ k  =  let rec loop () = ⟦c⟧ (λv. if v then ⟦a⟧ (λ_. loop ()) else k ()) in loop ()
            ExprKind::While(condition, body) => self.while_loop(condition, body, k),
            // ⟦for i = a to b do c done⟧ k  =  ⟦a⟧ (λm. ⟦b⟧ (λn.
            //     let rec loop i = ⟦c⟧ (λ_. if i < n then loop (i + 1) else k ()) in if m ≤ n then loop m else k ()))
            ExprKind::For { counter, from, to, upwards, body } => {
                self.for_loop(*counter, [from, to], *upwards, body, k)
            }
            // ⟦raise e⟧ k  =  ⟦e⟧ (λv. !handler v)          where `!` reads a slot
            ExprKind::Raise(exception) => {
                let exception = self.value(exception);
                self.raise(exception)
            }
            // ⟦try a with x → b⟧ k  =
            //     let h = !handler in handler := (λx. handler := h; ⟦b⟧ k); ⟦a⟧ (λv. handler := h; k v)
            ExprKind::Try { body, on_return, on_raise } => self.try_with(body, on_return.as_deref(), on_raise, k),
            // ⟦callcc f⟧ k  =  ⟦f⟧ (λm. m (λv. λ_. k v) k)      and see `control` for the others
            ExprKind::Control(control, operands) => self.control(expr, *control, operands, k),
            ExprKind::Handle(handler) => self.handle(handler, k),
            ExprKind::Forward => self.forward(),
            // ⟦exit e⟧ k  =  ⟦e⟧ (λv. exit v)
            ExprKind::Exit(status) => End::Exit(self.value(status)),
        }
    }

    /// `⟦expr⟧ (λv. …)`. Gives `v`, which is named after the core variable `name` if it is new.
    fn value_rule(&mut self, expr: &Expr, name: Option<Var>) -> Atom {
        match &expr.kind {
            // ⟦x⟧ (λv. …)  =  … with x for v
            ExprKind::Var(var) => match self.meaning(*var) {
                Meaning::Value(atom) => atom,
                Meaning::Slot(slot) => {
                    let value = self.renamed(*var);
                    self.assign(value, Prim::GetGlobal(slot), Vec::new()).into()
                }
                Meaning::Computation(_) => self.received(expr.ty, name, |this, k| this.rule(expr, k)),
            },
            ExprKind::Const(constant) => Atom::Const(*constant),
            // ⟦λx. e⟧ (λv. …)  =  let v = λx. λk. ⟦e⟧ k in …
            ExprKind::Lambda(lambda) => {
                let ty = self.ty(expr.ty);
                let name = self.named(name, "lambda", ty);
                let function = self.function(name, lambda);
                self.draft.push(cps::Binding::Functions(vec![function]));
                name.into()
            }
            // ⟦a + b⟧ (λv. …)  =  ⟦a⟧ (λm. ⟦b⟧ (λn. let v = m + n in …))
            // ⟦a / b⟧ (λv. …)  =  ⟦a⟧ (λm. ⟦b⟧ (λn. if n ≠ 0 then let v = m / n in … else !handler Division_by_zero))
            ExprKind::Prim(prim, operands) | ExprKind::Checked(prim, operands) => {
                let values = self.values(operands, expr.order);
                if matches!(expr.kind, ExprKind::Checked(..)) && can_fail(*prim, operands) {
                    self.check_precondition(*prim, &values);
                }
                let ty = self.ty(expr.ty);
                let result = self.named(name, "v", ty);
                self.assign(result, *prim, values).into()
            }
            // ⟦let x = a in b⟧ (λv. …)  =  ⟦a⟧ (λx. ⟦b⟧ (λv. …))
            ExprKind::Block(bindings, body) => {
                self.bindings(bindings);
                self.named_value(body, name)
            }
            // ⟦match e with C x → a⟧ (λv. …)  =  ⟦e⟧ (λm. match m with C x → ⟦a⟧ (λv. …))
            ExprKind::Case { scrutinee, arms, default: None } if arms.len() == 1 => {
                let scrutinee = variable(self.value(scrutinee));
                let fields = self.binders(&arms[0].fields);
                self.draft.open(scrutinee, arms[0].constructor, fields, None);
                self.named_value(&arms[0].body, name)
            }
            // ⟦e⟧ (λv. …)  =  let k = λv. … in ⟦e⟧ k      where k may be passed on, or needed twice
            _ => self.received(expr.ty, name, |this, k| this.rule(expr, k)),
        }
    }

    /// Writes all of `⟦binding in b⟧` up to `⟦b⟧`.
    pub(super) fn binding(&mut self, binding: &Binding) {
        match binding {
            _ if self.survey.is_alias(binding) => {}
            // ⟦let x = a [@by_name] in b⟧ k  =  let x = ⟦a⟧ in ⟦b⟧ k
            Binding::Let(var, Expr { kind: ExprKind::ByName(delayed), .. }) => {
                let computation = self.computation(delayed, Some(*var));
                self.meanings[*var] = Some(Meaning::Computation(computation));
            }
            // The next rule would substitute these, but a listing should show the user's `let`.
            Binding::Let(var, bound @ Expr { kind: ExprKind::Const(_) | ExprKind::Var(_), .. })
                if !self.options.for_optimiser && self.is_users(*var) =>
            {
                let value = self.received(bound.ty, Some(*var), |this, k| this.tail(bound, k));
                self.bind(*var, value);
            }
            // ⟦let x = a in b⟧ k  =  ⟦a⟧ (λx. ⟦b⟧ k)
            Binding::Let(var, bound) | Binding::Strict(var, bound) => {
                let value = self.named_value(bound, Some(*var));
                self.bind(*var, value);
            }
            // ⟦a; b⟧ k  =  ⟦a⟧ (λ_. ⟦b⟧ k)
            Binding::Do(effect) => {
                self.value(effect);
            }
            // ⟦let rec f x = a in b⟧ k  =  let rec f x k' = ⟦a⟧ k' in ⟦b⟧ k
            Binding::Rec(group) => {
                let functions = self.recursive_functions(group);
                self.draft.push(cps::Binding::Functions(functions));
            }
            Binding::Group(_) => unreachable!("the order of evaluation is fixed first"),
        }
    }

    pub(super) fn bindings(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            self.binding(binding);
        }
    }

    /// `⟦expr⟧ k`. With `Options::naive` that is left as the redex `(λk'. …) k`.
    pub(super) fn tail(&mut self, expr: &Expr, k: Var) -> End {
        if self.keeps_redexes() {
            let computation = self.computation(expr, None);
            return call(computation, [k]);
        }
        self.body(expr, k)
    }

    /// `⟦expr⟧ k`, reduced even with `Options::naive`: for where `k` has just been bound by a `λk`.
    pub(super) fn body(&mut self, expr: &Expr, k: Var) -> End {
        self.at_place_of(expr, |this| {
            let end = this.rule(expr, k);
            this.placed(end)
        })
    }

    /// `⟦expr⟧ (λv. …)`. Gives `v`.
    pub(super) fn value(&mut self, expr: &Expr) -> Atom {
        self.named_value(expr, None)
    }

    /// As `value`. If the value needs a new variable, that is named after the core variable `name`.
    pub(super) fn named_value(&mut self, expr: &Expr, name: Option<Var>) -> Atom {
        if self.keeps_redexes() {
            return self.received(expr.ty, name, |this, k| this.tail(expr, k));
        }
        self.at_place_of(expr, |this| this.value_rule(expr, name))
    }

    /// `⟦a⟧ (λm. ⟦b⟧ (λn. …))`, or from right to left `⟦b⟧ (λn. ⟦a⟧ (λm. …))`. Gives `m` and `n`.
    pub(super) fn values(&mut self, operands: &[Expr], order: Order) -> Vec<Atom> {
        let in_turn = order.arrange(operands.iter().collect());
        order.arrange(in_turn.into_iter().map(|operand| self.value(operand)).collect())
    }

    /// `⟦expr⟧` itself, which is `λk. ⟦expr⟧ k`, of type `¬¬T'`.
    pub(super) fn computation(&mut self, expr: &Expr, name: Option<Var>) -> Var {
        if let Some(computation) = self.named_computation(expr) {
            return computation;
        }
        let ty = self.ty(expr.ty);
        let k = self.fresh_continuation(ty);
        let body = self.detached_term(|this| this.body(expr, k));
        self.need_handler_in_slot();
        let ty = self.taking(&[k]);
        let name = self.named(name, "m", ty);
        self.define(name, FunctionKind::Function, vec![k], body)
    }

    /// `let k = λv. … in write(k)`. Gives `v`, whose core type is `ty`.
    pub(super) fn received(&mut self, ty: Ty, name: Option<Var>, write: impl FnOnce(&mut Self, Var) -> End) -> Atom {
        let ty = self.ty(ty);
        let value = self.named(name, "v", ty);
        self.continue_after(&[value], write);
        value.into()
    }
}
