//! Structural equality and order, as OCaml has them.

use super::Derivation;
use crate::core::build::{
    self, Local, arithmetic, array_item, array_length, block, boolean, branch, int, ordinal, test,
};
use crate::core::{Expr, ExprKind};
use crate::ir::{Comparison, Prim, Ty, Type};
use crate::specialise::Specialiser;
use crate::specialise::open::{Tag, tag_number};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Order {
    /// Of `compare`: NaN equals itself and is below every other float, and a value equals itself unseen.
    Total,
    /// Of `<` and its like: the first NaN ends the comparison with [`UNORDERED`].
    Partial,
}

/// What a comparison gives besides -1, 0 and 1.
const UNORDERED: i64 = 2;

const FUNCTIONAL_VALUE: &str = "compare: functional value";

impl Specialiser<'_> {
    /// One of `=`, `<>`, `<`, `<=`, `>` and `>=`.
    pub(in crate::specialise) fn relation(&mut self, comparison: Comparison, left: Expr, right: Expr) -> Expr {
        let ty = left.ty;
        if matches!(ty, Ty::INT | Ty::CHAR | Ty::BOOL | Ty::FLOAT) {
            return test(comparison, left, right);
        }
        match comparison {
            Comparison::Equal => self.equal(left, right),
            Comparison::NotEqual => build::not(self.equal(left, right)),
            _ if self.is_enumeration(ty) => test(comparison, ordinal(left), ordinal(right)),
            Comparison::Less | Comparison::LessOrEqual => {
                test(comparison, self.order(Order::Partial, left, right), int(0))
            }
            Comparison::Greater => test(Comparison::Equal, self.order(Order::Partial, left, right), int(1)),
            Comparison::GreaterOrEqual => {
                build::prim(Prim::Below, vec![self.order(Order::Partial, left, right), int(UNORDERED)], Ty::BOOL)
            }
        }
    }

    pub(in crate::specialise) fn compare(&mut self, left: Expr, right: Expr) -> Expr {
        self.order(Order::Total, left, right)
    }

    fn equal(&mut self, left: Expr, right: Expr) -> Expr {
        let ty = left.ty;
        let constant_constructor = |value: &Expr| match &value.kind {
            ExprKind::Prim(Prim::Construct(index), fields) if fields.is_empty() => Some(*index),
            _ => None,
        };
        let is = |value, index| {
            build::case(value, vec![build::arm(index, &[], boolean(true))], Some(boolean(false)), Ty::BOOL)
        };
        match (ty, constant_constructor(&left), constant_constructor(&right)) {
            (Ty::INT | Ty::CHAR | Ty::BOOL | Ty::FLOAT, ..) => test(Comparison::Equal, left, right),
            (Ty::STRING, ..) => build::routine("string_equal", vec![left, right], Ty::BOOL),
            (Ty::UNIT, ..) => block(self.atoms([left, right]).0, boolean(true)),
            _ if self.is_enumeration(ty) => test(Comparison::Equal, ordinal(left), ordinal(right)),
            (_, _, Some(index)) => is(left, index),
            (_, Some(index), _) => is(right, index),
            _ => self.call_derived(Derivation::Equal(ty), vec![left, right]),
        }
    }

    fn order(&mut self, order: Order, left: Expr, right: Expr) -> Expr {
        match left.ty {
            ty if ty != right.ty => self.order_across(order, left, right),
            Ty::STRING => build::routine("string_compare", vec![left, right], Ty::INT),
            Ty::UNIT => block(self.atoms([left, right]).0, int(0)),
            ty if self.is_enumeration(ty) => {
                let (bindings, [left, right]) = self.atoms([ordinal(left), ordinal(right)]);
                let is_greater = ordinal(test(Comparison::Greater, left.clone(), right.clone()));
                block(bindings, arithmetic(Prim::Sub, is_greater, ordinal(test(Comparison::Less, left, right))))
            }
            ty => self.call_derived(Derivation::Compare(ty, order), vec![left, right]),
        }
    }

    pub(super) fn derive_equal(&mut self, a: Local, b: Local) -> Expr {
        match self.tables.types[a.ty] {
            Type::Arrow(..) | Type::Resumption(..) => self.raise_invalid_argument(FUNCTIONAL_VALUE, Ty::BOOL),
            Type::Array(_) => {
                let items = self
                    .each_pair(a, b, boolean(true), |this, x, y, rest| branch(this.equal(x, y), rest, boolean(false)));
                branch(test(Comparison::Equal, array_length(a.get()), array_length(b.get())), items, boolean(false))
            }
            Type::Tuple(_) | Type::Data(_) => {
                let all_equal = |this: &mut Self, pairs: Vec<(Expr, Expr)>| {
                    let tests: Vec<Expr> = pairs.into_iter().map(|(x, y)| this.equal(x, y)).collect();
                    let all = tests.into_iter().rev().reduce(|rest, test| branch(test, rest, boolean(false)));
                    all.unwrap_or_else(|| boolean(true))
                };
                let same_constant = test(Comparison::Equal, ordinal(a.get()), ordinal(b.get()));
                self.same_constructor(a, b, all_equal, &boolean(false), same_constant)
            }
            _ => boolean(true),
        }
    }

    pub(super) fn derive_compare(&mut self, order: Order, a: Local, b: Local) -> Expr {
        let unless_same = |body: Expr| match order {
            Order::Total => branch(build::prim(Prim::Same, vec![a.get(), b.get()], Ty::BOOL), int(0), body),
            Order::Partial => body,
        };
        let in_turn = |this: &mut Self, pairs| this.order_in_turn(order, pairs);
        match self.tables.types[a.ty] {
            Type::Float => float_order(order, a, b),
            Type::Arrow(..) | Type::Resumption(..) => {
                unless_same(self.raise_invalid_argument(FUNCTIONAL_VALUE, Ty::INT))
            }
            Type::Array(_) => {
                let items = self.each_pair(a, b, int(0), |this, x, y, rest| this.order_then(order, x, y, rest));
                unless_same(self.order_then(order, array_length(a.get()), array_length(b.get()), items))
            }
            // A cycle always passes through a data type or an array, so a tuple needs no identity of its own.
            Type::Tuple(_) => in_turn(self, self.fields_of(a).into_iter().zip(self.fields_of(b)).collect()),
            Type::Data(_) if self.is_product(a.ty) => {
                unless_same(in_turn(self, self.fields_of(a).into_iter().zip(self.fields_of(b)).collect()))
            }
            Type::Data(_) => {
                let label = self.label("by_rank");
                let by_rank = build::jump(label, Vec::new(), Ty::INT);
                let body = self.same_constructor(a, b, in_turn, &by_rank, by_rank.clone());
                let (left, right) = (self.rank(a), self.rank(b));
                let mut different = self.order(order, left, right);
                if self.hides_types(a.ty) {
                    let across = self.order_across(order, a.get(), b.get());
                    different = self.unless_decided(across, different);
                }
                unless_same(build::join(label, &[], different, body))
            }
            _ => int(0),
        }
    }

    /// The order of the first pair that differs.
    pub(super) fn order_in_turn(&mut self, order: Order, mut pairs: Vec<(Expr, Expr)>) -> Expr {
        let last = pairs.pop().map_or_else(|| int(0), |(x, y)| self.order(order, x, y));
        pairs.into_iter().rev().fold(last, |rest, (x, y)| self.order_then(order, x, y, rest))
    }

    /// The order of `left` and `right`, or `rest` if they are equal.
    fn order_then(&mut self, order: Order, left: Expr, right: Expr, rest: Expr) -> Expr {
        if left.ty != right.ty || !self.is_enumeration(left.ty) {
            let result = self.order(order, left, right);
            return self.unless_decided(result, rest);
        }
        let mut bindings = Vec::new();
        let (left, right) = (self.name(ordinal(left), &mut bindings), self.name(ordinal(right), &mut bindings));
        let unequal = branch(test(Comparison::Less, left.get(), right.get()), int(-1), int(1));
        block(bindings, branch(test(Comparison::Equal, left.get(), right.get()), rest, unequal))
    }

    /// The `result` of a comparison, or `rest` if that is zero.
    fn unless_decided(&mut self, result: Expr, rest: Expr) -> Expr {
        let mut bindings = Vec::new();
        let result = self.name(result, &mut bindings);
        block(bindings, branch(test(Comparison::Equal, result.get(), int(0)), rest, result.get()))
    }

    /// Gives `fields` the pairs of fields if `a` and `b` have the same constructor with fields. Otherwise the result is
    /// `constant` if `a` has no fields, or `different`, which binds nothing.
    fn same_constructor(
        &mut self,
        a: Local,
        b: Local,
        fields: impl Fn(&mut Self, Vec<(Expr, Expr)>) -> Expr,
        different: &Expr,
        constant: Expr,
    ) -> Expr {
        if self.is_product(a.ty) {
            return fields(self, self.fields_of(a).into_iter().zip(self.fields_of(b)).collect());
        }
        let count = self.tables.types.constructor_count(a.ty);
        let mut arms = Vec::new();
        for index in 0..count as u32 {
            let (left, right) = (self.field_locals(a.ty, index), self.field_locals(a.ty, index));
            if !left.is_empty() {
                let same = fields(self, build::values(&left).into_iter().zip(build::values(&right)).collect());
                let inner =
                    build::case(b.get(), vec![build::arm(index, &right, same)], Some(different.clone()), constant.ty);
                arms.push(build::arm(index, &left, inner));
            }
        }
        if arms.is_empty() {
            return constant;
        }
        let default = (arms.len() < count).then_some(constant);
        build::case(a.get(), arms, default, different.ty)
    }

    /// Runs through two arrays of one length. `step` is given two items and what to do after them.
    fn each_pair(
        &mut self,
        a: Local,
        b: Local,
        end: Expr,
        step: impl FnOnce(&mut Self, Expr, Expr, Expr) -> Expr,
    ) -> Expr {
        let (item, ty) = (self.item_type(a.ty), end.ty);
        self.recursion("items", vec![int(0)], ty, |this, function, params| {
            let index = params[0];
            let rest = build::apply(function.get(), vec![arithmetic(Prim::Add, index.get(), int(1))], ty);
            let step = step(this, array_item(a.get(), index.get(), item), array_item(b.get(), index.get(), item), rest);
            branch(test(Comparison::Less, index.get(), array_length(a.get())), step, end)
        })
    }

    fn rank(&mut self, value: Local) -> Expr {
        if (0..self.tables.types.constructor_count(value.ty) as u32)
            .is_sorted_by_key(|index| self.rank_of(value.ty, index))
            && !self.is_open(value.ty)
        {
            return ordinal(value.get());
        }
        self.call_derived(Derivation::Rank(value.ty), vec![value.get()])
    }

    pub(super) fn derive_rank(&mut self, value: Local) -> Expr {
        let mut order: Vec<u32> = (0..self.tables.types.constructor_count(value.ty) as u32).collect();
        order.sort_by_cached_key(|&index| self.rank_of(value.ty, index));
        let mut ranks = vec![0; order.len()];
        order.into_iter().zip(0..).for_each(|(index, rank)| ranks[index as usize] = rank);
        self.take_apart(value, Ty::INT, |_, index, _| int(ranks[index as usize]))
    }

    /// Constant constructors come first in a variant, and then the order is that of declaration, or of the tags' numbers.
    /// In an extensible type they come last, and the others are ordered by their number of arguments.
    pub(super) fn rank_of(&self, ty: Ty, index: u32) -> (usize, i64) {
        let has_fields = usize::from(!self.field_types(ty, index).is_empty());
        match self.open.tags(ty).get(index as usize) {
            Some(&Tag::Declared(id)) if self.is_extensible(ty) => {
                (self.source.constructors[id].args.len().wrapping_sub(1), id.as_u32().into())
            }
            Some(&Tag::Declared(id)) => (has_fields, self.source.constructors[id].index.into()),
            Some(Tag::Variant(name)) => (has_fields, tag_number(name).into()),
            Some(Tag::Boxed) | None => (has_fields, index.into()),
        }
    }
}

fn float_order(order: Order, a: Local, b: Local) -> Expr {
    let holds = |comparison, x: Local, y: Local| test(comparison, x.get(), y.get());
    let rest = match order {
        Order::Total => {
            arithmetic(Prim::Sub, ordinal(holds(Comparison::Equal, a, a)), ordinal(holds(Comparison::Equal, b, b)))
        }
        Order::Partial => branch(holds(Comparison::Equal, a, b), int(0), int(UNORDERED)),
    };
    branch(holds(Comparison::Less, a, b), int(-1), branch(holds(Comparison::Greater, a, b), int(1), rest))
}
