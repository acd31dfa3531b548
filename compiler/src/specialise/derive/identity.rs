//! `==`, for the types where one value of OCaml's may be several objects here.
//!
//! | Value | Is made anew by | Is told by |
//! | --- | --- | --- |
//! | an empty array | each `[||]` | its length |
//! | a constructor with a mutable inline record | `C r`, which wraps the record again | the record |
//! | a constant constructor that is declared inside an expression | each mention | its declaration's number |
//! | an `Obj.t` | each `Obj.repr` | what it holds |

use super::Derivation;
use crate::core::Expr;
use crate::core::build::{self, Local, arithmetic, arm, array_length, boolean, branch, case, int, test};
use crate::ir::{Comparison, Prim, Ty, Type};
use crate::specialise::Specialiser;
use crate::typed::{ConstructorId, Representation, Shape};

impl Specialiser<'_> {
    pub(in crate::specialise) fn same(&mut self, left: Expr, right: Expr) -> Expr {
        if self.is_obj(left.ty) || self.has_several_objects(left.ty) {
            return self.call_derived(Derivation::Same(left.ty), vec![left, right]);
        }
        same_object(left, right)
    }

    pub(super) fn derive_same(&mut self, a: Local, b: Local) -> Expr {
        if self.is_obj(a.ty) {
            return self.derive_same_contents(a, b);
        }
        if let Type::Array(_) = self.tables.types[a.ty] {
            let lengths = arithmetic(Prim::Or, array_length(a.get()), array_length(b.get()));
            return branch(same_object(a.get(), b.get()), boolean(true), test(Comparison::Equal, lengths, int(0)));
        }
        let mut arms = Vec::new();
        for (index, id) in (0..).zip(self.declared_constructors(a.ty)) {
            if self.is_told_by_first_field(id) {
                let (left, right) = (self.field_locals(a.ty, index), self.field_locals(a.ty, index));
                let same = arm(index, &right, same_object(left[0].get(), right[0].get()));
                let otherwise = (!self.is_complete(a.ty, 1)).then(|| boolean(false));
                arms.push(arm(index, &left, case(b.get(), vec![same], otherwise, Ty::BOOL)));
            }
        }
        if arms.is_empty() {
            return same_object(a.get(), b.get());
        }
        let others = (!self.is_complete(a.ty, arms.len())).then(|| same_object(a.get(), b.get()));
        case(a.get(), arms, others, Ty::BOOL)
    }

    fn has_several_objects(&self, ty: Ty) -> bool {
        let Some((decl, _)) = self.types.declaration(ty) else {
            return matches!(self.tables.types[ty], Type::Array(_));
        };
        match &self.source.decls[decl].representation {
            Representation::Variant(constructors) => constructors.iter().any(|&id| self.is_told_by_first_field(id)),
            // The type may gain any of these later.
            Representation::Extensible => {
                let mut constructors = self.source.constructors.iter();
                constructors.any(|(id, constructor)| constructor.decl == decl && self.is_told_by_first_field(id))
            }
            Representation::Primitive
            | Representation::Empty
            | Representation::Alias(_)
            | Representation::Witness(_)
            | Representation::Record(_) => false,
        }
    }

    fn is_told_by_first_field(&self, id: ConstructorId) -> bool {
        let constructor = &self.source.constructors[id];
        if !constructor.inline_record {
            return constructor.local && constructor.args.is_empty();
        }
        let Shape::Named(record, _) = self.source.types.shape(constructor.args[0]) else { return false };
        match &self.source.decls[record].representation {
            Representation::Record(fields) => fields.iter().any(|field| field.mutable),
            _ => false,
        }
    }
}

fn same_object(left: Expr, right: Expr) -> Expr {
    build::prim(Prim::Same, vec![left, right], Ty::BOOL)
}
