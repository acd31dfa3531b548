//! Polymorphic variants. All have the same three tags, so any two rows of one `Type` unify.

use super::Generator;
use super::types::Type;

pub fn text(item: &Type) -> String {
    format!("[ `Idle | `Just of {0} | `Both of int * {0} ]", item.text())
}

impl Generator<'_> {
    pub(super) fn variant(&mut self, item: &Type, size: usize) -> String {
        let (ty, [left, right]) = (Type::Variant(item.clone().into()), self.split(size));
        match self.rng.u8(..8) {
            0 => "`Idle".into(),
            1 if size > 2 => {
                let (old, other) = (self.expression(&ty, left), self.expression(&ty, right));
                format!("(match {old} with (`Just _ | `Idle) as same -> same | `Both _ -> {other})")
            }
            2 if ty.is_closed() && !self.features.shift => {
                let narrow = format!("[ `Just of {} ]", item.text());
                format!("(`Just {} : {narrow} :> {})", self.expression(item, left + right), ty.text())
            }
            3 | 4 => format!("(`Both ({}, {}))", self.expression(&Type::Int, left), self.expression(item, right)),
            _ => format!("(`Just {})", self.expression(item, left + right)),
        }
    }

    pub(super) fn variant_pattern(&mut self, item: &Type, depth: usize) -> String {
        match self.rng.u8(..4) {
            0 => self.pick(&["`Idle", "(`Idle | `Both _)"]).into(),
            1 => format!("(`Both ({}, {}))", self.pattern(&Type::Int, depth), self.pattern(item, depth)),
            _ => format!("(`Just {})", self.pattern(item, depth)),
        }
    }
}
