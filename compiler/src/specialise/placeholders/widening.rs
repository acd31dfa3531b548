//! Gives a finite value to a data type that has none, and rewrites the program to match.
//!
//! ```text
//! type ring = { next : ring }          type ring = { next : Absent | Present of ring }
//! { next = r }                  ==>    { next = Present r }
//! r.next                               match r.next with Present v -> v | Absent -> placeholder
//! ```
//!
//! Only a placeholder holds `Absent`, so to the program it is the ring that leads back to itself. `Present` of a type
//! without constant constructors takes no room. A type with no constructors at all gains one.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::build::{self, arm, construct};
use crate::core::{Arm, Binding, Expr, ExprKind, Program};
use crate::ir::{Field, Prim, Ty};
use crate::specialise::Specialiser;

const ABSENT: u32 = 0;
const PRESENT: u32 = 1;

#[derive(Default)]
pub struct Widening {
    /// The new type of each optional field, by the data type, the constructor and the field's index.
    optional: FxHashMap<(Ty, u32, u32), Ty>,
    /// The types that have gained a constructor.
    grown: FxHashSet<Ty>,
}

impl Widening {
    pub fn add_constructor(&mut self, specialiser: &mut Specialiser, ty: Ty, fields: Vec<Field>) -> u32 {
        self.grown.insert(ty);
        let constructor = specialiser.constructor("Placeholder", fields);
        let constructors = &mut specialiser.data_mut(ty).constructors;
        constructors.push(constructor);
        constructors.len() as u32 - 1
    }

    /// Gives the field's value in a placeholder.
    pub fn make_optional(&mut self, specialiser: &mut Specialiser, ty: Ty, constructor: u32, index: u32) -> Expr {
        let old = specialiser.field_types(ty, constructor)[index as usize];
        // Reading the field will need this one.
        specialiser.placeholder(old);
        let absent = specialiser.constructor("Absent", Vec::new());
        let present = specialiser.constructor("Present", vec![Field::plain(old)]);
        let new = specialiser.new_data("optional", &[old], vec![absent, present]);
        specialiser.data_mut(ty).constructors[constructor as usize].fields[index as usize].ty = new;
        self.optional.insert((ty, constructor, index), new);
        construct(ABSENT, Vec::new(), new)
    }

    pub fn rewrite(&self, specialiser: &mut Specialiser, program: &mut Program) {
        if self.optional.is_empty() && self.grown.is_empty() {
            return;
        }
        for binding in program.library.iter_mut().chain(&mut program.phrases) {
            binding.children_mut(&mut |child| self.expr(specialiser, child));
        }
        for root in [&mut program.result, &mut program.finish, &mut program.uncaught] {
            self.expr(specialiser, root);
        }
    }

    fn expr(&self, specialiser: &mut Specialiser, expr: &mut Expr) {
        expr.children_mut(&mut |child| self.expr(specialiser, child));
        let ty = expr.ty;
        match &mut expr.kind {
            ExprKind::Prim(Prim::Construct(constructor), fields) => {
                (0..).zip(fields).for_each(|(index, field)| self.store((ty, *constructor, index), field));
            }
            ExprKind::Prim(Prim::SetField(index), operands) => {
                self.store((operands[0].ty, 0, *index), &mut operands[1])
            }
            ExprKind::Prim(Prim::Fill { constructor, field }, operands) => {
                self.store((operands[0].ty, *constructor, *field), &mut operands[1]);
            }
            ExprKind::Prim(Prim::Field(index), operands) => {
                if let Some(&optional) = self.optional.get(&(operands[0].ty, 0, *index)) {
                    let stored = Expr { ty: optional, ..std::mem::replace(expr, build::unit()) };
                    *expr = contents(specialiser, stored, ty);
                }
            }
            ExprKind::Case { scrutinee, arms, default } => {
                arms.iter_mut().for_each(|arm| self.arm(specialiser, scrutinee.ty, arm));
                if default.is_none() && self.grown.contains(&scrutinee.ty) {
                    let refusal = specialiser.raise_invalid_argument("Obj.magic: a placeholder was taken apart", ty);
                    *default = Some(Box::new(refusal));
                }
            }
            _ => {}
        }
    }

    fn store(&self, field: (Ty, u32, u32), value: &mut Expr) {
        if let Some(&optional) = self.optional.get(&field) {
            *value = construct(PRESENT, vec![std::mem::replace(value, build::unit())], optional);
        }
    }

    fn arm(&self, specialiser: &mut Specialiser, matched: Ty, arm: &mut Arm) {
        let mut bindings = Vec::new();
        for (index, field) in (0..).zip(&mut arm.fields) {
            if let Some(&optional) = self.optional.get(&(matched, arm.constructor, index)) {
                let stored = specialiser.temporary("stored", optional);
                let value = contents(specialiser, stored.get(), specialiser.tables.ty(*field));
                bindings.push(Binding::Strict(std::mem::replace(field, stored.var), value));
            }
        }
        arm.body = build::block(bindings, std::mem::replace(&mut arm.body, build::unit()));
    }
}

fn contents(specialiser: &mut Specialiser, stored: Expr, ty: Ty) -> Expr {
    let value = specialiser.temporary("v", ty);
    build::case(stored, vec![arm(PRESENT, &[value], value.get())], Some(specialiser.placeholder(ty)), ty)
}
