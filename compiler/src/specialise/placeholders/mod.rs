//! A harmless value of any type: what `Obj.magic ()` gives, and what a cyclic value holds until it is filled.
//!
//! | Type | Placeholder |
//! | --- | --- |
//! | `int`, `char`, `bool` | zero |
//! | `float` | a NaN that no arithmetic gives |
//! | a string or an array | an empty one |
//! | a function or a continuation | one that raises |
//! | data | its first constant constructor, or else one whose fields have placeholders |
//!
//! Each is one object, so `==` tells it from other values. A use only reserves a variable, which is defined once the
//! program is whole and its types have all their constructors. A type with no finite value is then given one: see
//! `widening`.

mod widening;

use rustc_hash::FxHashMap;

use super::Specialiser;
use crate::core::build::{self, Local, construct};
use crate::core::{Binding, Clause, Control, EffectCase, Expr, ExprKind, Handler, Program};
use crate::ir::{Const, Field, Origin, Prim, Ty, Type, TypeWalk, Types};
use widening::Widening;

const FLOAT_BITS: u64 = 0x7FF8_0000_0BAD_F00D;
const WAS_USED: &str = "Obj.magic: a placeholder was used as a function or a continuation";

#[derive(Default)]
pub struct Placeholders {
    variables: FxHashMap<Ty, Local>,
    /// The types in the order of their first use.
    wanted: Vec<Ty>,
}

impl Specialiser<'_> {
    pub(super) fn placeholder(&mut self, ty: Ty) -> Expr {
        if let Some(constant) = constant_of(ty) {
            return build::constant(constant);
        }
        let Placeholders { variables, wanted } = &mut self.placeholders;
        let local = variables.entry(ty).or_insert_with(|| {
            wanted.push(ty);
            Local { var: self.tables.new_var("placeholder", ty, Origin::Library), ty }
        });
        local.get()
    }

    /// Defines the placeholders at the start of the library. Tells whether it could: an opaque type has no value.
    pub(super) fn define_placeholders(&mut self, program: &mut Program) -> bool {
        let finite = finite_constructors(&self.tables.types, &self.placeholders.wanted);
        let (defined, code, widening) = Default::default();
        let mut definer = Definer { specialiser: self, finite, defined, code, widening };
        let mut done = 0;
        while let Some(&ty) = definer.specialiser.placeholders.wanted.get(done) {
            if definer.define(ty).is_none() {
                return false;
            }
            done += 1;
        }
        let Definer { code, widening, .. } = definer;
        widening.rewrite(self, program);
        program.library.splice(..0, code);
        true
    }
}

fn constant_of(ty: Ty) -> Option<Const> {
    match ty {
        Ty::UNIT => Some(Const::Unit),
        Ty::BOOL => Some(Const::Bool(false)),
        Ty::CHAR => Some(Const::Char(0)),
        Ty::INT => Some(Const::Int(0)),
        Ty::FLOAT => Some(Const::Float(FLOAT_BITS)),
        _ => None,
    }
}

/// The types among those that `roots` reach that have a finite value, each with a constructor that gives one. A type
/// with no constructors counts, as it can gain one.
fn finite_constructors(types: &Types, roots: &[Ty]) -> FxHashMap<Ty, u32> {
    let mut walk = TypeWalk::default();
    roots.iter().for_each(|&root| walk.start(root));
    let reached: Vec<Ty> = std::iter::from_fn(|| walk.next(types)).collect();
    let mut finite = FxHashMap::default();
    loop {
        let known = finite.len();
        for &ty in reached.iter().rev() {
            if finite.contains_key(&ty) {
                continue;
            }
            let count = types.constructor_count(ty) as u32;
            let fields = |index: u32| types.fields(ty, index).unwrap_or_default();
            let has_finite_fields = |index: &u32| fields(*index).iter().all(|field| finite.contains_key(&field.ty));
            let best = (0..count.max(1)).filter(has_finite_fields).min_by_key(|&index| fields(index).len());
            finite.extend(best.map(|index| (ty, index)));
        }
        if finite.len() == known {
            return finite;
        }
    }
}

struct Definer<'s, 'a> {
    specialiser: &'s mut Specialiser<'a>,
    finite: FxHashMap<Ty, u32>,
    defined: FxHashMap<Ty, Expr>,
    code: Vec<Binding>,
    widening: Widening,
}

impl Definer<'_, '_> {
    /// The placeholder of `ty`, whose definition is in `code` afterwards.
    fn define(&mut self, ty: Ty) -> Option<Expr> {
        if let Some(known) = self.defined.get(&ty) {
            return Some(known.clone());
        }
        let placeholder = self.specialiser.placeholder(ty);
        if let ExprKind::Var(var) = placeholder.kind {
            let value = self.value(ty)?;
            self.code.push(Binding::Strict(var, value));
        }
        self.defined.insert(ty, placeholder.clone());
        Some(placeholder)
    }

    fn value(&mut self, ty: Ty) -> Option<Expr> {
        Some(match self.specialiser.tables.types[ty] {
            Type::String => build::prim(Prim::StringMake, vec![build::int(0)], ty),
            Type::Array(_) => build::prim(Prim::ArrayOf, Vec::new(), ty),
            Type::Arrow(..) => {
                let (param, result) = self.specialiser.split_arrow(ty);
                let param = self.specialiser.temporary("_", param);
                let body = self.specialiser.raise_invalid_argument(WAS_USED, result);
                self.specialiser.lambda(&[param], body)
            }
            Type::Resumption(takes, gives) => self.continuation(takes, gives, ty),
            Type::Tuple(_) | Type::Data(_) => self.data(ty)?,
            _ => return None,
        })
    }

    fn data(&mut self, ty: Ty) -> Option<Expr> {
        if self.specialiser.tables.types.constructor_count(ty) == 0 {
            self.widening.add_constructor(self.specialiser, ty, Vec::new());
        }
        let constructor = self.finite.get(&ty).copied().unwrap_or(0);
        // A tuple cannot be widened, and need not be: every cycle passes through a data type.
        let is_tuple = self.specialiser.tables.types.data_def(ty).is_none();
        let mut fields = Vec::new();
        for (index, field) in (0..).zip(self.specialiser.field_types(ty, constructor)) {
            fields.push(if is_tuple || self.finite.contains_key(&field) {
                self.define(field)?
            } else {
                self.widening.make_optional(self.specialiser, ty, constructor, index)
            });
        }
        Some(construct(constructor, fields, ty))
    }

    /// Only a handler makes a continuation: `match[@shallow] perform Placeholder; raise .. with effect _, k -> k`.
    fn continuation(&mut self, takes: Ty, gives: Ty, ty: Ty) -> Expr {
        let this = &mut *self.specialiser;
        let only = this.constructor("Placeholder", Vec::new());
        let operation = this.new_data("placeholder", &[], vec![only]);
        let exn = this.exn();
        let unhandled = self.widening.add_constructor(this, exn, vec![Field::plain(operation)]);
        let perform = ExprKind::Control(Control::Perform { unhandled }, vec![construct(0, Vec::new(), operation)]);
        let refusal = this.raise_invalid_argument(WAS_USED, gives);
        let body = build::block(vec![Binding::Do(Expr::new(takes, perform))], refusal);
        let on_return = Clause { var: this.temporary("_", gives).var, body: this.raise_invalid_argument(WAS_USED, ty) };
        let (operation, k) = (this.temporary("_", operation), this.temporary("k", ty));
        let cases = vec![EffectCase { operation: operation.var, resumption: k.var, body: k.get() }];
        Expr::new(ty, ExprKind::Handle(Box::new(Handler { body, on_return, on_raise: None, cases, shallow: true })))
    }
}
