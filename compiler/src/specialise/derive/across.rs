//! The order of two values whose types differ, as those under one existential constructor may.
//!
//! ```text
//! compare (Pack (Int, 5)) (Pack (Bool, true))      compares an `int kind` with a `bool kind`, which decides
//! ```
//!
//! Instances of one declaration are ordered by their constructors and fields, as in OCaml. For unrelated types OCaml
//! compares memory, and here any fixed order does.

use std::cmp::Ordering;

use super::Derivation;
use super::compare::Order;
use crate::core::Expr;
use crate::core::build::{Local, block, int};
use crate::ir::{Ty, Type};
use crate::specialise::Specialiser;
use crate::typed::{DeclId, Representation};

/// The types whose values can be compared part by part.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Family {
    Declared(DeclId),
    Tuple(usize),
    Alone(Ty),
}

impl Specialiser<'_> {
    /// Whether `ty` is a variant that has several instances of one constructor.
    pub(super) fn hides_types(&self, ty: Ty) -> bool {
        let tags = self.open.tags(ty);
        matches!(self.representation(ty), Some(Representation::Variant(_)))
            && (1..tags.len()).any(|index| tags[..index].contains(&tags[index]))
    }

    pub(super) fn order_across(&mut self, order: Order, left: Expr, right: Expr) -> Expr {
        match self.family(left.ty).cmp(&self.family(right.ty)) {
            Ordering::Equal => self.call_derived(Derivation::Across(left.ty, right.ty, order), vec![left, right]),
            decided => block(self.atoms([left, right]).0, int(decided as i64)),
        }
    }

    pub(super) fn derive_across(&mut self, order: Order, a: Local, b: Local) -> Expr {
        self.take_apart(a, Ty::INT, |this, first, left| {
            this.take_apart(b, Ty::INT, |this, second, right| {
                match this.rank_of(a.ty, first).cmp(&this.rank_of(b.ty, second)) {
                    Ordering::Equal => this.order_in_turn(order, left.iter().cloned().zip(right).collect()),
                    decided => int(decided as i64),
                }
            })
        })
    }

    fn family(&self, ty: Ty) -> Family {
        match (&self.tables.types[ty], self.types.declaration(ty)) {
            (Type::Tuple(parts), _) => Family::Tuple(parts.len()),
            (_, Some((decl, _))) if decl != DeclId::LAZY => Family::Declared(decl),
            _ => Family::Alone(ty),
        }
    }
}
