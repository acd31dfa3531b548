//! Suspensions: a `T lazy` is a record whose one mutable field says how far it has got.

use super::Derivation;
use crate::core::build::{self, Local, arm, block, boolean, case, construct, set_field};
use crate::core::{Binding, Clause, Expr, ExprKind};
use crate::ir::{Constructor, Field, Ty};
use crate::specialise::Specialiser;
use crate::typed::ConstructorId;

/// The constructors of the state. One that has raised is `PENDING` again, with a function that raises the same.
const RUNNING: u32 = 0;
const PENDING: u32 = 1;
const FORCED: u32 = 2;

impl Specialiser<'_> {
    /// The definition of `value lazy`.
    pub(in crate::specialise) fn lazy_cell(&mut self, value: Ty) -> Vec<Constructor> {
        let thunk = self.arrow(Ty::UNIT, value);
        let states = vec![
            self.constructor("Running", Vec::new()),
            self.constructor("Pending", vec![Field::plain(thunk)]),
            self.constructor("Forced", vec![Field::plain(value)]),
        ];
        let ty = self.new_data("lazy_state", &[value], states);
        let state = Field { name: Some(self.tables.symbols.intern("state")), ty, mutable: true };
        vec![self.constructor("lazy_t", vec![state])]
    }

    pub(in crate::specialise) fn forced(&mut self, value: Expr, ty: Ty) -> Expr {
        construct(0, vec![construct(FORCED, vec![value], self.field_type(ty, 0))], ty)
    }

    pub(in crate::specialise) fn suspended(&mut self, body: Expr, ty: Ty) -> Expr {
        construct(0, vec![self.pending(body, self.field_type(ty, 0))], ty)
    }

    fn pending(&mut self, body: Expr, state: Ty) -> Expr {
        let ignored = self.temporary("_", Ty::UNIT);
        construct(PENDING, vec![self.lambda(&[ignored], body)], state)
    }

    /// Gives `forced` the value of a suspension that has one.
    pub(super) fn if_forced(
        &mut self,
        suspension: Expr,
        forced: impl FnOnce(&mut Self, Local) -> Expr,
        otherwise: Expr,
    ) -> Expr {
        let value = self.temporary("value", self.type_argument(suspension.ty));
        let (state, ty) = (self.field_type(suspension.ty, 0), otherwise.ty);
        case(build::field(suspension, 0, state), vec![arm(FORCED, &[value], forced(self, value))], Some(otherwise), ty)
    }

    pub(in crate::specialise) fn is_forced(&mut self, suspension: Expr) -> Expr {
        self.if_forced(suspension, |_, _| boolean(true), boolean(false))
    }

    pub(in crate::specialise) fn force(&mut self, suspension: Expr) -> Expr {
        let mut bindings = Vec::new();
        let cell = self.name(suspension, &mut bindings);
        let first_time = self.call_derived(Derivation::Force(cell.ty), vec![cell.get()]);
        block(bindings, self.if_forced(cell.get(), |_, value| value.get(), first_time))
    }

    pub(super) fn derive_force(&mut self, cell: Local) -> Expr {
        let (state, ty, exn) = (self.field_type(cell.ty, 0), self.type_argument(cell.ty), self.exn());
        let enter = |new_state: Expr, then: Expr| block(vec![Binding::Do(set_field(cell.get(), 0, new_state))], then);
        let thunk = self.field_locals(state, PENDING)[0];
        let (value, raised) = (self.temporary("value", ty), self.temporary("e", exn));
        let on_return = enter(construct(FORCED, vec![value.get()], state), value.get());
        let on_raise = enter(self.pending(build::raise(raised.get(), ty), state), build::raise(raised.get(), ty));
        let run = ExprKind::Try {
            body: Box::new(build::apply(thunk.get(), vec![build::unit()], ty)),
            on_return: Some(Box::new(Clause { var: value.var, body: on_return })),
            on_raise: Box::new(Clause { var: raised.var, body: on_raise }),
        };
        let run = enter(construct(RUNNING, Vec::new(), state), Expr::new(ty, run));
        let undefined = self.raise_builtin(ConstructorId::LAZY_UNDEFINED, Vec::new(), ty);
        case(build::field(cell.get(), 0, state), vec![arm(PENDING, &[thunk], run)], Some(undefined), ty)
    }
}
