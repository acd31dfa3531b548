//! Structural hashing. Values that `compare` finds equal have one hash, which has 30 bits.
//!
//! A walk passes one `int` along. Its low byte is how many more nodes it may enter, which ends it on a large or cyclic
//! value, and the rest is the hash so far.

use super::Derivation;
use crate::core::Expr;
use crate::core::build::{self, Local, arithmetic, block, branch, int, ordinal, test};
use crate::ir::{Comparison, Prim, Ty, Type};
use crate::specialise::Specialiser;

const FUEL: i64 = 48;
const FUEL_BITS: i64 = 8;
const FUEL_MASK: i64 = (1 << FUEL_BITS) - 1;
const RESULT_BITS: i64 = 30;
/// 2⁶⁴ divided by the golden ratio.
const MULTIPLIER: i64 = 0x9E37_79B9_7F4A_7C15_u64 as i64;

impl Specialiser<'_> {
    pub(in crate::specialise) fn hash(&mut self, seed: Expr, value: Expr) -> Expr {
        if value.ty == Ty::STRING {
            let hash = build::routine("string_hash", vec![seed, value], Ty::INT);
            return arithmetic(Prim::And, hash, int((1 << RESULT_BITS) - 1));
        }
        let (mut bindings, [seed, value]) = self.atoms([seed, value]);
        let mixed = if self.is_enumeration(value.ty) {
            arithmetic(Prim::Add, fold(self.name(ordinal(value), &mut bindings)), seed)
        } else {
            let start = arithmetic(Prim::Or, arithmetic(Prim::ShiftLeft, seed, int(FUEL_BITS)), int(FUEL));
            let start = self.name(start, &mut bindings);
            let end = self.absorb(start, value);
            fold(self.name(end, &mut bindings))
        };
        let product = arithmetic(Prim::Mul, mixed, int(MULTIPLIER));
        block(bindings, arithmetic(Prim::ShiftRightLogical, product, int(64 - RESULT_BITS)))
    }

    /// The state after `value`.
    fn absorb(&mut self, state: Local, value: Expr) -> Expr {
        match value.ty {
            Ty::STRING => mix(state, build::routine("string_hash", vec![int(0), value], Ty::INT)),
            ty if self.is_enumeration(ty) => mix(state, ordinal(value)),
            ty => self.call_derived(Derivation::Hash(ty), vec![state.get(), value]),
        }
    }

    pub(super) fn derive_hash(&mut self, state: Local, value: Local) -> Expr {
        match self.tables.types[value.ty] {
            Type::Float => {
                // Adding zero makes a negative zero positive.
                let normal = build::prim(Prim::FloatAdd, vec![value.get(), build::float(0.0)], Ty::FLOAT);
                let bits = self.temporary("bits", Ty::INT);
                let number = block(vec![bits.bind(build::prim(Prim::FloatToBits, vec![normal], Ty::INT))], fold(bits));
                mix(state, branch(test(Comparison::Equal, value.get(), value.get()), number, int(-1)))
            }
            Type::Tuple(_) => self.absorb_all(state.get(), self.fields_of(value)),
            Type::Data(_) => self.spending(state, |this, state| {
                this.take_apart(value, Ty::INT, |this, index, fields| {
                    let tagged =
                        if this.is_product(value.ty) { state.get() } else { mix(state, int(i64::from(index) + 1)) };
                    this.absorb_all(tagged, fields)
                })
            }),
            Type::Array(item) => {
                let start = mix(state, build::array_length(value.get()));
                self.recursion("items", vec![start, int(0)], Ty::INT, |this, function, params| {
                    let (state, index) = (params[0], params[1]);
                    let step = this.spending(state, |this, state| {
                        let state = this.absorb(state, build::array_item(value.get(), index.get(), item));
                        build::apply(function.get(), vec![state, arithmetic(Prim::Add, index.get(), int(1))], Ty::INT)
                    });
                    branch(test(Comparison::Less, index.get(), build::array_length(value.get())), step, state.get())
                })
            }
            _ => state.get(),
        }
    }

    /// Runs `body` with one unit of fuel less, if there is any.
    fn spending(&mut self, state: Local, body: impl FnOnce(&mut Self, Local) -> Expr) -> Expr {
        let spent = self.temporary("state", Ty::INT);
        let body = block(vec![spent.bind(arithmetic(Prim::Sub, state.get(), int(1)))], body(self, spent));
        branch(test(Comparison::Equal, arithmetic(Prim::And, state.get(), int(FUEL_MASK)), int(0)), state.get(), body)
    }

    fn absorb_all(&mut self, state: Expr, fields: Vec<Expr>) -> Expr {
        let mut bindings = Vec::new();
        let end = fields.into_iter().fold(state, |state, field| {
            let state = self.name(state, &mut bindings);
            self.absorb(state, field)
        });
        block(bindings, end)
    }
}

/// Lets the high half of a word bear on the low half, since a product carries only upwards.
fn fold(word: Local) -> Expr {
    arithmetic(Prim::Xor, word.get(), arithmetic(Prim::ShiftRightLogical, word.get(), int(32)))
}

fn mix(state: Local, word: Expr) -> Expr {
    let so_far = arithmetic(Prim::ShiftRightLogical, state.get(), int(FUEL_BITS));
    let product = arithmetic(Prim::Mul, arithmetic(Prim::Xor, so_far, word), int(MULTIPLIER));
    let fuel = arithmetic(Prim::And, state.get(), int(FUEL_MASK));
    arithmetic(Prim::Or, arithmetic(Prim::And, product, int(!FUEL_MASK)), fuel)
}
