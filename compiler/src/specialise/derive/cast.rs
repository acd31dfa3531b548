//! `Obj.repr`, `Obj.obj` and `Obj.magic`, which are one primitive. It knows both types, and never reinterprets memory.
//!
//! | From | To | Gives |
//! | --- | --- | --- |
//! | a type | the same | the value |
//! | any | `Obj.t` | a box: `Obj.t` is an open type, with a constructor for each type that is put in |
//! | `Obj.t` | any | the cast of what is in the box |
//! | `int`, `char` | the other | the character or its code |
//! | immutable data, or a function | one that differs only by `Obj.t` in some parts | a copy, with those parts cast |
//! | `()`, `0`, or a `None` or `[]` whose items nothing constrains | any | the placeholder |
//! | any other | | `Invalid_argument`, and a warning |
//!
//! In a program that casts, a type that nothing constrains is `Obj.t`, so a value that passes through one is not lost.

use rustc_hash::FxHashSet;

use super::Derivation;
use crate::core::build::{self, Local, arm, block, boolean, branch, case, int, test};
use crate::core::{Expr, ExprKind};
use crate::diagnostic::Diagnostic;
use crate::ir::{Comparison, Const, Prim, Ty, Type};
use crate::specialise::Specialiser;
use crate::specialise::open::Tag;
use crate::typed::{self, DeclId, Primitive, Representation, walk};

const WRONG_TYPE: &str = "Obj: a value was used at another type than its own";

/// Which values of one type can be cast to another.
#[derive(Clone, Copy, PartialEq)]
enum Castable {
    All,
    /// The one that is zero in OCaml's memory: the number, or the constant constructor with this index.
    Zero(u32),
    None,
}

pub fn has_casts(program: &typed::Program) -> bool {
    let mut found = false;
    walk::user_expressions(program, &mut |expr| {
        found |= matches!(expr.kind, typed::ExprKind::Primitive { primitive: Primitive::Cast, .. });
    });
    found
}

impl Specialiser<'_> {
    pub(in crate::specialise) fn obj(&mut self) -> Ty {
        self.applied(DeclId::OBJ, Vec::new())
    }

    pub(in crate::specialise) fn is_obj(&self, ty: Ty) -> bool {
        matches!(self.types.declaration(ty), Some((DeclId::OBJ, _)))
    }

    /// A cast that the program asks for.
    pub(in crate::specialise) fn written_cast(&mut self, value: Expr, to: Ty) -> Expr {
        match (self.castable(value.ty, to), &value.kind) {
            (Castable::All, _) => {}
            (Castable::Zero(_), ExprKind::Const(Const::Int(0))) => return self.placeholder(to),
            (Castable::Zero(zero), &ExprKind::Prim(Prim::Construct(index), _)) if index == zero => {
                return self.placeholder(to);
            }
            (Castable::Zero(_) | Castable::None, _) => self.warn_of_cast(value.ty, to),
        }
        self.cast(value, to)
    }

    pub(super) fn cast(&mut self, value: Expr, to: Ty) -> Expr {
        let from = value.ty;
        if from == to {
            return value;
        }
        if self.is_obj(to) {
            return self.construct_open(Tag::Boxed, vec![value], to);
        }
        if self.is_obj(from) {
            return self.call_derived(Derivation::Unbox(to), vec![value]);
        }
        let mut bindings = Vec::new();
        let value = self.atom(value, &mut bindings);
        let result = match (self.castable(from, to), from, to) {
            (Castable::All, Ty::INT, Ty::CHAR) => build::prim(Prim::CharOfInt, vec![value], to),
            (Castable::All, Ty::CHAR, Ty::INT) => build::ordinal(value),
            (Castable::All, Ty::UNIT, _) => self.placeholder(to),
            (Castable::All, ..) => self.rebuilt(value, to),
            (Castable::Zero(zero), ..) => {
                let is_zero = test(Comparison::Equal, build::ordinal(value), int(zero.into()));
                branch(is_zero, self.placeholder(to), self.raise_invalid_argument(WRONG_TYPE, to))
            }
            (Castable::None, ..) => self.raise_invalid_argument(WRONG_TYPE, to),
        };
        block(bindings, result)
    }

    fn castable(&self, from: Ty, to: Ty) -> Castable {
        let is_primitive = matches!((from, to), (Ty::UNIT, _) | (Ty::INT, Ty::CHAR) | (Ty::CHAR, Ty::INT));
        if is_primitive || self.can_rebuild(from, to, &mut FxHashSet::default()) {
            return Castable::All;
        }
        if from == Ty::INT {
            return Castable::Zero(0);
        }
        match self.tables.types.data_def(from) {
            Some(def) if !self.is_open(from) && self.mentions_obj(from) => {
                let constant = def.constructors.iter().position(|constructor| constructor.fields.is_empty());
                constant.map_or(Castable::None, |index| Castable::Zero(index as u32))
            }
            _ => Castable::None,
        }
    }

    /// Whether a copy of any `from` can stand as a `to`. The pairs in `assumed` are being looked at already.
    fn can_rebuild(&self, from: Ty, to: Ty, assumed: &mut FxHashSet<(Ty, Ty)>) -> bool {
        if from == to || self.is_obj(from) || self.is_obj(to) || !assumed.insert((from, to)) {
            return true;
        }
        let types = &self.tables.types;
        let declaration = |ty| self.types.declaration(ty).map(|(decl, _)| decl);
        let is_alike = match (&types[from], &types[to]) {
            (Type::Arrow(from_params, from_result), Type::Arrow(to_params, to_result)) => {
                return self.can_rebuild(to_params[0], from_params[0], assumed)
                    && self.can_rebuild(*from_result, *to_result, assumed);
            }
            (Type::Tuple(from), Type::Tuple(to)) => from.len() == to.len(),
            _ => declaration(from).is_some() && declaration(from) == declaration(to),
        };
        if !is_alike || self.is_open(from) || self.is_open(to) {
            return is_alike && self.is_unconstrained_witness(from);
        }
        (0..types.constructor_count(from) as u32).all(|index| {
            let mut fields = self.field_types(from, index).into_iter().zip(self.field_types(to, index));
            !types.is_mutable(from, index) && fields.all(|(from, to)| self.can_rebuild(from, to, assumed))
        })
    }

    /// As in `Obj.magic Refl`. The copy raises unless the constructor has the new type too.
    fn is_unconstrained_witness(&self, ty: Ty) -> bool {
        let Some(Representation::Variant(ids)) = self.representation(ty) else { return false };
        self.mentions_obj(ty) && ids.iter().all(|&id| self.source.constructors[id].args.is_empty())
    }

    /// Whether `Obj.t` is in the type as it would be written.
    fn mentions_obj(&self, ty: Ty) -> bool {
        let any = |parts: &[Ty]| parts.iter().any(|&part| self.mentions_obj(part));
        match &self.tables.types[ty] {
            Type::Data(id) => self.is_obj(ty) || any(&self.tables.types.data[*id].args),
            Type::Tuple(parts) => any(parts),
            Type::Array(item) => any(&[*item]),
            Type::Arrow(params, result) => any(params) || any(&[*result]),
            _ => false,
        }
    }

    fn warn_of_cast(&mut self, from: Ty, to: Ty) {
        let Some(span) = self.blamed else { return };
        let message = format!("a cast from `{}` to `{}`", self.tables.show(from), self.tables.show(to));
        let unless = if from == Ty::INT { " unless the number is 0" } else { "" };
        let warning = Diagnostic::warning(span, message).label(format!("this raises `Invalid_argument`{unless}"));
        let warning = warning.note("`Obj` is checked: a value keeps its type, but `()` and `0` stand in for any");
        self.warnings.entry((span.file, span.start)).or_insert(warning);
    }

    pub(super) fn derive_unbox(&mut self, boxed: Local, to: Ty) -> Expr {
        let mut arms = Vec::new();
        for (index, contents) in self.box_contents(boxed.ty) {
            if self.castable(contents.ty, to) != Castable::None {
                arms.push(arm(index, &[contents], self.cast(contents.get(), to)));
            }
        }
        case(boxed.get(), arms, Some(self.raise_invalid_argument(WRONG_TYPE, to)), to)
    }

    /// `==` looks through boxes. What is zero in OCaml's memory is the same whatever its type.
    pub(super) fn derive_same_contents(&mut self, a: Local, b: Local) -> Expr {
        let label = self.label("at_two_types");
        let at_two_types = || Some(build::jump(label, Vec::new(), Ty::BOOL));
        let mut arms = Vec::new();
        for (index, left) in self.box_contents(a.ty) {
            let right = self.temporary("y", left.ty);
            let same = arm(index, &[right], self.same(left.get(), right.get()));
            arms.push(arm(index, &[left], case(b.get(), vec![same], at_two_types(), Ty::BOOL)));
        }
        let [a_is_zero, b_is_zero] = [a, b].map(|boxed| self.call_derived(Derivation::IsZero, vec![boxed.get()]));
        let both_are_zero = branch(a_is_zero, b_is_zero, boolean(false));
        build::join(label, &[], both_are_zero, case(a.get(), arms, at_two_types(), Ty::BOOL))
    }

    pub(super) fn derive_is_zero(&mut self, boxed: Local) -> Expr {
        let mut arms = Vec::new();
        for (index, contents) in self.box_contents(boxed.ty) {
            let is_zero = vec![contents.get(), self.placeholder(contents.ty)];
            arms.push(arm(index, &[contents], build::prim(Prim::Same, is_zero, Ty::BOOL)));
        }
        case(boxed.get(), arms, Some(boolean(true)), Ty::BOOL)
    }

    /// Each constructor of `Obj.t` so far, with a variable for what it holds.
    fn box_contents(&mut self, obj: Ty) -> Vec<(u32, Local)> {
        let count = self.tables.types.constructor_count(obj) as u32;
        (0..count).map(|index| (index, self.field_locals(obj, index)[0])).collect()
    }
}
