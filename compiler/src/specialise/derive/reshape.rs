//! Functions that move the same items into another structure.

use crate::core::build::{self, Local, apply, arithmetic, block, construct, int, prim};
use crate::core::{Binding, Expr};
use crate::ir::{Prim, Ty};
use crate::specialise::Specialiser;
use crate::specialise::literals::CONS;

impl Specialiser<'_> {
    /// Gives `cons` the head and the tail of a list that has them.
    pub(super) fn if_cons(
        &mut self,
        list: Local,
        cons: impl FnOnce(&mut Self, Local, Local) -> Expr,
        nil: Expr,
    ) -> Expr {
        let (fields, ty) = (self.field_locals(list.ty, CONS), nil.ty);
        build::case(list.get(), vec![build::arm(CONS, &fields, cons(self, fields[0], fields[1]))], Some(nil), ty)
    }

    pub(super) fn derive_reverse_onto(&mut self, list: Local, rest: Local) -> Expr {
        let ty = list.ty;
        self.recursion("push", vec![list.get(), rest.get()], ty, |this, push, params| {
            let step = |_: &mut Self, head: Local, tail: Local| {
                apply(push.get(), vec![tail.get(), construct(CONS, vec![head.get(), params[1].get()], ty)], ty)
            };
            this.if_cons(params[0], step, params[1].get())
        })
    }

    pub(super) fn derive_array_of_reversed(&mut self, length: Local, list: Local, ty: Ty) -> Expr {
        let array = self.temporary("array", ty);
        let fill = self.recursion("fill", vec![length.get(), list.get()], ty, |this, fill, params| {
            let index = || arithmetic(Prim::Sub, params[0].get(), int(1));
            let step = |_: &mut Self, head: Local, tail: Local| {
                let write = prim(Prim::ArraySet, vec![array.get(), index(), head.get()], Ty::UNIT);
                block(vec![Binding::Do(write)], apply(fill.get(), vec![index(), tail.get()], ty))
            };
            this.if_cons(params[1], step, array.get())
        });
        let make = |_: &mut Self, last: Local, _| {
            block(vec![array.bind(prim(Prim::ArrayMake, vec![length.get(), last.get()], ty))], fill)
        };
        self.if_cons(list, make, prim(Prim::ArrayOf, Vec::new(), ty))
    }
}
