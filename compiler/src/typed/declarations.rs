//! Declared types and their constructors.

use cranelift_entity::entity_impl;

use super::{Name, TypeId, Witness};
use crate::diagnostic::Span;

/// A type constructor. Each application of a functor makes its own, unless it repeats an earlier application.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DeclId(u32);
entity_impl!(DeclId, "decl");

impl DeclId {
    pub const UNIT: DeclId = DeclId(0);
    pub const BOOL: DeclId = DeclId(1);
    pub const CHAR: DeclId = DeclId(2);
    pub const INT: DeclId = DeclId(3);
    pub const FLOAT: DeclId = DeclId(4);
    pub const STRING: DeclId = DeclId(5);
    pub const BYTES: DeclId = DeclId(6);
    pub const INT32: DeclId = DeclId(7);
    pub const INT64: DeclId = DeclId(8);
    pub const ARRAY: DeclId = DeclId(9);
    pub const LAZY: DeclId = DeclId(10);
    /// `('a, 'b) continuation`, the last of the types whose representation is `Primitive`.
    pub const CONTINUATION: DeclId = DeclId(11);
    pub const LIST: DeclId = DeclId(12);
    pub const OPTION: DeclId = DeclId(13);
    pub const EXN: DeclId = DeclId(14);
    pub const EFF: DeclId = DeclId(15);
    /// `Obj.t`: extensible, but only by [`Primitive::Cast`](super::Primitive::Cast).
    pub const OBJ: DeclId = DeclId(16);
}

#[derive(Clone, Debug)]
pub struct TypeDecl {
    pub name: Name,
    /// The variables that stand for the arguments in `representation`.
    pub params: Vec<TypeId>,
    /// Variables of enclosing definitions that the representation depends on, directly or through other declarations.
    /// Only a type that is declared inside an expression has any: `fun (type a) .. -> let module S = ..`.
    pub captured: Vec<TypeId>,
    pub representation: Representation,
    /// Whether a signature or the library hides the representation from the user.
    pub hidden: bool,
    /// Whether this is a `(module S)`, whose representation is `hidden`.
    pub is_package: bool,
    /// The `t` of `private t`, which this type is not equal to. Under a signature, the `Alias` may say more.
    pub private: Option<TypeId>,
    /// For each parameter, whether even those who cannot see the representation know that it tells types apart.
    pub injective: Vec<bool>,
    /// The text from the declaration to the end of its `struct` or file. A type of a signature has none.
    pub scope: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum Representation {
    /// One of the constants of [`DeclId`] up to `CONTINUATION`.
    Primitive,
    /// Declared with no definition, so without values.
    Empty,
    /// An abbreviation, a re-exported type, or what a signature hides. Never cyclic.
    Alias(TypeId),
    Record(Vec<Field>),
    /// A constructor's `index` is its place here.
    Variant(Vec<ConstructorId>),
    /// Its constructors are those whose `decl` is this type.
    Extensible,
    Witness(Witness),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub mutable: bool,
    /// The `'a` of a polymorphic field, `f : 'a. ..`.
    pub quantified: Vec<TypeId>,
    pub ty: TypeId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ConstructorId(u32);
entity_impl!(ConstructorId, "constructor");

/// The built-in constructors. `()`, `false` and `true` are [`Constant`]s.
impl ConstructorId {
    pub const NIL: ConstructorId = ConstructorId(0);
    pub const CONS: ConstructorId = ConstructorId(1);
    pub const NONE: ConstructorId = ConstructorId(2);
    pub const SOME: ConstructorId = ConstructorId(3);
    /// Has one argument, a `string * int * int`, as has `ASSERT_FAILURE`.
    pub const MATCH_FAILURE: ConstructorId = ConstructorId(4);
    pub const ASSERT_FAILURE: ConstructorId = ConstructorId(5);
    pub const INVALID_ARGUMENT: ConstructorId = ConstructorId(6);
    pub const DIVISION_BY_ZERO: ConstructorId = ConstructorId(7);
    pub const ANSWER_TYPE_MISMATCH: ConstructorId = ConstructorId(8);
    pub const MISSING_PROMPT: ConstructorId = ConstructorId(9);
    pub const LAZY_UNDEFINED: ConstructorId = ConstructorId(10);
    /// `'a eff -> exn`
    pub const UNHANDLED_EFFECT: ConstructorId = ConstructorId(11);
    /// Has one argument, like `MATCH_FAILURE`.
    pub const UNDEFINED_RECURSIVE_MODULE: ConstructorId = ConstructorId(19);
}

/// A constructor has the type `∀ vars. args -> result`. For an ordinary variant, `vars` are the type's parameters. For an
/// extension, and for a constructor of a GADT, they are its own: `Choose : 'a list -> 'a eff`, `Fork : (unit -> 'a) -> unit eff`. Their instance at an
/// expression or pattern is found by matching `args` and `result` against the types there.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    /// The modules around an extension, for printing: `Stdlib.Queue.` for `Empty`, `Main.` in `main.src`.
    pub prefix: Name,
    /// A `Variant` or `Extensible` type, never an alias.
    pub decl: DeclId,
    pub index: u32,
    pub vars: Vec<TypeId>,
    /// An inline record is one argument, of a record type of its own. Those of a `local` extension may hold
    /// variables of the enclosing definitions.
    pub args: Vec<TypeId>,
    pub result: TypeId,
    pub inline_record: bool,
    /// An extension that is declared inside an expression, by an [`Item::Extension`]: each evaluation of that
    /// makes a different constructor.
    pub local: bool,
}
