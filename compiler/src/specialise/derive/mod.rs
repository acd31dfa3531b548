//! Code that is generated for each type, and joins the library as ordinary functions.

mod across;
mod cast;
mod compare;
mod describe;
mod hash;
mod identity;
mod lazy;
mod rebuild;
mod reshape;
mod show;
mod text;
mod token;
mod update;
mod view;

use rustc_hash::FxHashMap;

use super::Specialiser;
use crate::core::build::{self, Local};
use crate::core::{Binding, Expr};
use crate::ir::{Field, Prim, Ty, Type};
pub use cast::has_casts;
use compare::Order;
pub use describe::Wording;
use view::{View, Views};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derivation {
    /// `T → T → bool`
    Equal(Ty),
    /// `T → T → bool`, for `==`.
    Same(Ty),
    /// `T → T → int`
    Compare(Ty, Order),
    /// `A → B → int`, where existential types differ.
    Across(Ty, Ty, Order),
    /// `T → int`: the place of a value's constructor in the order of comparison.
    Rank(Ty),
    /// `int → T → int`: adds a value to the state of a hash.
    Hash(Ty),
    /// `T → string`, for an open type.
    Describe(Ty, Wording),
    /// `T → string`, as OCaml's top level prints. The flag is set for a constructor's argument.
    Show(Ty, View, bool),
    /// `T lazy → T`, for a suspension that has no value yet.
    Force(Ty),
    /// `T list → T list → T list`: the first list reversed, and then the second.
    ReverseOnto(Ty),
    /// `int → T list → T array`, given the length, which is not zero.
    ArrayOfReversed(Ty),
    /// `A → B`, for a value that uses no part in which the two types differ.
    Rebuild(Ty, Ty),
    /// `A → B`, for two records with the same fields.
    Copy(Ty, Ty),
    /// `Obj.t → T`
    Unbox(Ty),
    /// `Obj.t → bool`: whether it holds its type's placeholder.
    IsZero,
    /// `T → int`, for the tokens of a parser.
    TokenNumber(Ty),
    /// `T → Obj.t`, likewise.
    TokenValue(Ty),
    /// `unit → int`: a number that it has not given before.
    NextIdentity,
    /// A cell of an `int` that starts at zero.
    Counter(Counter),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Counter {
    Identities,
    ValuesShown,
}

#[derive(Default)]
pub struct Derived {
    /// Each one's index in the library.
    members: FxHashMap<Derivation, usize>,
    /// Those for an open type: the index, the type, and how many constructors it had then.
    provisional: Vec<(usize, Ty, usize)>,
    views: Views,
    /// The mutable twin of each wide record that is updated.
    drafts: FxHashMap<Ty, Ty>,
}

impl Specialiser<'_> {
    pub(super) fn call_derived(&mut self, derivation: Derivation, arguments: Vec<Expr>) -> Expr {
        let member = match self.derived.members.get(&derivation) {
            Some(&member) => member,
            None => {
                let (name, params, result) = self.signature(derivation);
                let ty = self.curried(&params, result);
                let member = self.add_derived(derivation, name, ty);
                self.derived.members.insert(derivation, member);
                member
            }
        };
        let function = self.use_derived(member);
        let result = arguments.iter().fold(function.ty, |ty, _| self.split_arrow(ty).1);
        build::apply(function.get(), arguments, result)
    }

    fn signature(&mut self, derivation: Derivation) -> (&'static str, Vec<Ty>, Ty) {
        match derivation {
            Derivation::Equal(ty) => ("equal", vec![ty, ty], Ty::BOOL),
            Derivation::Same(ty) => ("same", vec![ty, ty], Ty::BOOL),
            Derivation::Compare(ty, _) => ("compare", vec![ty, ty], Ty::INT),
            Derivation::Across(left, right, _) => ("compare", vec![left, right], Ty::INT),
            Derivation::Rank(ty) => ("rank", vec![ty], Ty::INT),
            Derivation::Hash(ty) => ("hash", vec![Ty::INT, ty], Ty::INT),
            Derivation::Describe(ty, _) => ("describe", vec![ty], Ty::STRING),
            Derivation::Show(ty, ..) => ("show", vec![ty], Ty::STRING),
            Derivation::Force(ty) => ("force", vec![ty], self.type_argument(ty)),
            Derivation::ReverseOnto(ty) => ("reverse_onto", vec![ty, ty], ty),
            Derivation::ArrayOfReversed(ty) => {
                ("array_of_reversed", vec![Ty::INT, ty], self.compound(Type::Array(self.type_argument(ty))))
            }
            Derivation::Rebuild(from, to) => ("rebuild", vec![from], to),
            Derivation::Copy(from, to) => ("copy", vec![from], to),
            Derivation::Unbox(ty) => ("unbox", vec![self.obj()], ty),
            Derivation::IsZero => ("is_zero", vec![self.obj()], Ty::BOOL),
            Derivation::TokenNumber(ty) => ("token_number", vec![ty], Ty::INT),
            Derivation::TokenValue(ty) => ("token_value", vec![ty], self.obj()),
            Derivation::NextIdentity => ("next_identity", vec![Ty::UNIT], Ty::INT),
            Derivation::Counter(_) => {
                let count = Field { name: Some(self.tables.symbols.intern("count")), ty: Ty::INT, mutable: true };
                let record = self.constructor("counter", vec![count]);
                ("counter", Vec::new(), self.new_data("counter", &[], vec![record]))
            }
        }
    }

    /// The code of `derivation`, which has the index `member` in the library and the type `ty`.
    pub(super) fn derive(&mut self, derivation: Derivation, member: usize, ty: Ty) -> Expr {
        if let Derivation::Counter(_) = derivation {
            return build::construct(0, vec![build::int(0)], ty);
        }
        let (_, params, result) = self.signature(derivation);
        let mut open: Vec<Ty> = params.iter().copied().filter(|&ty| self.is_open(ty)).collect();
        open.dedup();
        for ty in open {
            self.derived.provisional.push((member, ty, self.tables.types.constructor_count(ty)));
        }
        if let Derivation::Equal(ty) | Derivation::Compare(ty, _) | Derivation::Hash(ty) = derivation {
            self.require_an_instance(ty);
        }
        let params: Vec<Local> = params.iter().zip(["a", "b"]).map(|(&ty, name)| self.temporary(name, ty)).collect();
        let body = match derivation {
            Derivation::Equal(_) => self.derive_equal(params[0], params[1]),
            Derivation::Same(_) => self.derive_same(params[0], params[1]),
            Derivation::Compare(_, order) => self.derive_compare(order, params[0], params[1]),
            Derivation::Across(.., order) => self.derive_across(order, params[0], params[1]),
            Derivation::Rank(_) => self.derive_rank(params[0]),
            Derivation::Hash(_) => self.derive_hash(params[0], params[1]),
            Derivation::Describe(_, wording) => self.derive_describe(params[0], wording),
            Derivation::Show(_, view, is_argument) => self.derive_show(params[0], view, is_argument),
            Derivation::Force(_) => self.derive_force(params[0]),
            Derivation::ReverseOnto(_) => self.derive_reverse_onto(params[0], params[1]),
            Derivation::ArrayOfReversed(_) => self.derive_array_of_reversed(params[0], params[1], result),
            Derivation::Rebuild(..) => self.derive_rebuild(params[0], result),
            Derivation::Copy(..) => self.derive_copy(params[0], result),
            Derivation::Unbox(_) => self.derive_unbox(params[0], result),
            Derivation::IsZero => self.derive_is_zero(params[0]),
            Derivation::TokenNumber(_) => self.derive_token_number(params[0]),
            Derivation::TokenValue(_) => self.derive_token_value(params[0], result),
            Derivation::NextIdentity | Derivation::Counter(_) => self.count(Counter::Identities),
        };
        self.lambda(&params, body)
    }

    /// The members of the library that were derived for a type that has gained constructors since.
    pub(super) fn outdated_derivations(&mut self) -> Vec<usize> {
        let types = &self.tables.types;
        let outdated =
            self.derived.provisional.extract_if(.., |&mut (_, ty, count)| types.constructor_count(ty) > count);
        outdated.map(|(member, ..)| member).collect()
    }

    fn counter_value(&mut self, counter: Counter) -> Expr {
        build::field(self.call_derived(Derivation::Counter(counter), Vec::new()), 0, Ty::INT)
    }

    /// Adds one to a counter, and gives the sum.
    fn count(&mut self, counter: Counter) -> Expr {
        let cell = self.call_derived(Derivation::Counter(counter), Vec::new());
        build::block(vec![Binding::Do(self.step_reference(cell, Prim::Add))], self.counter_value(counter))
    }

    /// Whether the values of `ty` differ in nothing but their [`build::ordinal`].
    fn is_enumeration(&self, ty: Ty) -> bool {
        match self.tables.types.data_def(ty) {
            Some(_) if self.instance_records.contains(ty) => false,
            Some(def) => !self.is_open(ty) && def.constructors.iter().all(|case| case.fields.is_empty()),
            None => matches!(ty, Ty::INT | Ty::CHAR | Ty::BOOL),
        }
    }

    fn field_locals(&mut self, ty: Ty, constructor: u32) -> Vec<Local> {
        self.field_types(ty, constructor).into_iter().map(|ty| self.temporary("x", ty)).collect()
    }

    /// Whether `ty` is a tuple or a record, or a variant that can be read like one.
    fn is_product(&self, ty: Ty) -> bool {
        !self.is_open(ty) && self.tables.types.constructor_count(ty) == 1
    }

    /// Gives `body` the constructor and the fields of a tuple, record or variant. It must evaluate each field at most once.
    fn take_apart(&mut self, value: Local, ty: Ty, mut body: impl FnMut(&mut Self, u32, Vec<Expr>) -> Expr) -> Expr {
        if self.is_product(value.ty) {
            let fields = self.fields_of(value);
            return body(self, 0, fields);
        }
        let count = self.tables.types.constructor_count(value.ty) as u32;
        if count == 0 {
            return self.raise_invalid_argument("a value of an empty type", ty);
        }
        let arm = |index: u32| {
            let fields = self.field_locals(value.ty, index);
            build::arm(index, &fields, body(self, index, build::values(&fields)))
        };
        build::case(value.get(), (0..count).map(arm).collect(), None, ty)
    }
}
