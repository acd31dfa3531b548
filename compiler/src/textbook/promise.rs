//! The type that a translation must have, worked out from the source's type and not by the conversion.

use rustc_hash::FxHashSet;

use crate::core;
use crate::ir::{Ty, Type, Types};

/// Whether `found`, one of `types`, is `¬¬T'` for the type `T` of the answer of `source`.
pub fn keeps_promise(source: &core::Program, types: &Types, found: Ty) -> bool {
    let originals = &source.tables.types;
    let Type::Arrow(answer, _) = &originals[source.finish.ty] else { return false };
    let by_name = source.arguments == core::Arguments::Computations;
    let mut comparison = Comparison { originals, types, by_name, assumed: FxHashSet::default() };
    comparison.is_computation(answer[0], found)
}

struct Comparison<'a> {
    originals: &'a Types,
    types: &'a Types,
    by_name: bool,
    /// The pairs that have been met. One difference anywhere is enough, so none needs a second look.
    assumed: FxHashSet<(Ty, Ty)>,
}

impl Comparison<'_> {
    /// `found = ¬¬T'`
    fn is_computation(&mut self, original: Ty, found: Ty) -> bool {
        self.negated(found).is_some_and(|continuation| self.is_continuation(original, continuation))
    }

    /// `found = ¬T'`
    fn is_continuation(&mut self, original: Ty, found: Ty) -> bool {
        self.negated(found).is_some_and(|value| self.is_value(original, value))
    }

    fn negated(&self, ty: Ty) -> Option<Ty> {
        match &self.types[ty] {
            Type::Not(params) if params.len() == 1 => Some(params[0]),
            _ => None,
        }
    }

    /// `found = T'`
    fn is_value(&mut self, original: Ty, found: Ty) -> bool {
        if !self.assumed.insert((original, found)) {
            return true;
        }
        let (originals, types) = (self.originals, self.types);
        match (&originals[original], &types[found]) {
            (Type::Arrow(params, result), Type::Not(found)) => {
                let argument = if self.by_name { Self::is_computation } else { Self::is_value };
                found.len() == params.len() + 1
                    && params.iter().zip(found).all(|(&param, &found)| argument(self, param, found))
                    && self.is_continuation(*result, found[params.len()])
            }
            (Type::Tuple(_), Type::Tuple(_)) => self.same_constructors(original, found),
            (Type::Data(left), Type::Data(right)) => left == right && self.same_constructors(original, found),
            (Type::Array(element), Type::Array(found)) => self.is_value(*element, *found),
            // An abstract type, which the control mechanism represents by data of its own.
            (Type::Resumption(..), Type::Data(_) | Type::Tuple(_)) => true,
            (Type::Arrow(..) | Type::Resumption(..), _) => false,
            (base, found) => base == found,
        }
    }

    fn same_constructors(&mut self, original: Ty, found: Ty) -> bool {
        let count = self.originals.constructor_count(original);
        count == self.types.constructor_count(found)
            && (0..count as u32).all(|index| {
                let left = self.originals.fields(original, index).unwrap_or_default();
                let right = self.types.fields(found, index).unwrap_or_default();
                left.len() == right.len()
                    && left
                        .iter()
                        .zip(right)
                        .all(|(left, right)| left.mutable == right.mutable && self.is_value(left.ty, right.ty))
            })
    }
}
