//! The typed tree: what inference hands to specialisation.
//!
//! Modules, labels, formats and binding operators are gone: functors have been applied, arguments are positional, and
//! every name is an id. Operands stand in the order in which they were written. Types are read with
//! [`Types::shape`], and may hold variables of three kinds:
//!
//! - those that an enclosing [`Let`] or [`FieldValue`] quantifies, which each use instantiates;
//! - the `rigid` variables of an enclosing [`Case`], which take their meaning from the constructor that is matched;
//! - any other, which nothing constrains, so that any one type will do for it.

mod primitive;
pub mod walk;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::ir::Origin;
pub use crate::syntax::ast::Name;
pub use crate::typing::types::{MAX_TYPE_SIZE, Shape, TypeId, Types};
pub use primitive::{Connective, Delimited, Primitive};

pub struct Program {
    pub types: Types,
    pub values: PrimaryMap<ValueId, ValueInfo>,
    pub decls: PrimaryMap<DeclId, TypeDecl>,
    pub constructors: PrimaryMap<ConstructorId, Constructor>,
    /// Every library module that was mentioned, each after those it needs.
    pub library: Vec<Item>,
    /// The user's other files, each after those it needs, and then the main file.
    pub phrases: Vec<Item>,
    /// The bodies of the user's functors, as checked against abstract parameters: for warnings, never to be run.
    pub unapplied: Vec<Item>,
    /// The main file's last phrase, if that is an expression. It is not in `phrases`.
    pub result: Option<Expr>,
    /// The type of the program's answer: that of `result`, or `unit`, unless a `shift` or `abort` changes it.
    pub answer: TypeId,
    /// The unbound variables of an open term. They are monomorphic.
    pub free: Vec<ValueId>,
    /// The top-level `let`s of `stdlib.ml`, internal ones included. An `external` is not a `let`.
    pub stdlib: FxHashMap<Name, ValueId>,
}

/// A variable. It has one binder, but for the alternatives of an or-pattern, which bind the same ids, and a case such
/// as `None | exception Not_found -> e`, which becomes two cases with the same body.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(u32);
entity_impl!(ValueId, "value");

#[derive(Clone, Debug)]
pub struct ValueInfo {
    pub name: Name,
    /// `List.` for a value of that library module; otherwise empty.
    pub qualifier: Name,
    pub ty: TypeId,
    pub span: Span,
    /// Whose text binds it. What a library functor defines is the library's, wherever it is applied.
    pub origin: Origin,
    /// Made up by inference to fix the order of evaluation, so bound by value under every strategy.
    pub temporary: bool,
}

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
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub mutable: bool,
    /// The `'c` of the library's `effc : 'c. ..`. Empty for every other field.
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
}

/// A constructor has the type `∀ vars. args -> result`. For a closed variant, `vars` are the type's parameters. For an
/// extension they are its own: `Choose : 'a list -> 'a eff`, `Fork : (unit -> 'a) -> unit eff`. Their instance at an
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

#[derive(Clone, Debug)]
pub enum Item {
    Let(Let),
    /// Names the operands of one operation, which stand as they were written. Each pattern is a `Var`. Inference does
    /// not know in which order they are evaluated.
    Operands(Vec<Binding>),
    /// Evaluates an expression of any type and drops its value.
    Do(Expr),
    /// Declares a `local` constructor.
    Extension(ConstructorId),
}

/// `let p = e`, or a group `let rec f = .. and g = ..`.
#[derive(Clone, Debug)]
pub struct Let {
    /// If set, each pattern is a `Var` and each value a `Function`.
    pub recursive: bool,
    /// If there are any, the values have no effects and can be evaluated once for each instance, or never. The
    /// pattern need not be a variable: `let f, g = (fun x -> x), (fun y -> y)`.
    pub quantified: Vec<TypeId>,
    /// Exactly one unless `recursive`.
    pub bindings: Vec<Binding>,
    /// The library's can stand among the user's items, where a library functor was applied.
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub struct Binding {
    /// If it does not match, `Match_failure` is raised with its place.
    pub pattern: Pattern,
    pub value: Expr,
}

/// What a use gives to quantified variables of the variable's [`Let`]: `(variable, type at this use)`. A variable that
/// is left out keeps its current meaning if the use is inside that `let rec`, and is unconstrained otherwise. Only
/// annotated polymorphic recursion gives a use inside its own group a non-empty instantiation.
pub type Instantiation = Vec<(TypeId, TypeId)>;

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Unit,
    Bool(bool),
    /// Also an `int32`, sign-extended, or an `int64`.
    Int(i64),
    Float(f64),
    Char(u8),
    String(std::rc::Rc<[u8]>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),
    Var(ValueId, Instantiation),
    /// A library `external`, applied or not, at the node's type. Answer types are not in a
    /// [`Shape`], so `reset` is `(unit -> S) -> R`, `shift` is `((A -> R) -> S) -> A` and `abort` is `R -> A`.
    Primitive {
        primitive: Primitive,
        arity: u32,
    },
    /// Curried, with one parameter or more. The patterns are matched once all the arguments have come, and a failure
    /// has the pattern's place. `function` is a `Function` of a variable around a `Match`.
    Function {
        params: Vec<Pattern>,
        body: Box<Expr>,
    },
    /// Evaluates the function, then all the arguments, then applies it to one at a time.
    Apply(Box<Expr>, Vec<Expr>),
    /// Nested `let`s and sequences are one flat block.
    Block(Vec<Item>, Box<Expr>),
    Tuple(Vec<Expr>),
    /// With as many arguments as the constructor has.
    Construct(ConstructorId, Vec<Expr>),
    /// `[a; b; c]`
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// The fields are in the order of evaluation. `base`, evaluated first, gives the others; its type arguments may
    /// differ from the result's.
    Record {
        base: Option<Box<Expr>>,
        fields: Vec<FieldValue>,
    },
    /// The field's index in the record. For a polymorphic field, the node's type is the instance that is wanted.
    Field(Box<Expr>, u32),
    SetField(Box<Expr>, u32, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Match(Box<Match>),
    While(Box<Expr>, Box<Expr>),
    For {
        counter: ValueId,
        from: Box<Expr>,
        to: Box<Expr>,
        upwards: bool,
        body: Box<Expr>,
    },
    /// Of type `unit`, but for `assert false`, which has any type.
    Assert(Box<Expr>),
    Lazy(Box<Expr>),
    /// The `.` of a refutation case, or what follows `while true`.
    Unreachable,
}

#[derive(Clone, Debug)]
pub struct FieldValue {
    pub index: u32,
    /// For a polymorphic field: the variables of `value` that stand for the field's `quantified`, in order.
    pub quantified: Vec<TypeId>,
    pub value: Expr,
}

/// `match` and `try`. An exception or effect that no case takes is passed on; a value that none takes raises
/// `Match_failure` with the node's place.
#[derive(Clone, Debug)]
pub struct Match {
    pub scrutinee: Expr,
    /// Empty in a `try`, whose result is the scrutinee's value.
    pub cases: Vec<Case>,
    pub exceptions: Vec<Case>,
    pub effects: Vec<EffectCase>,
    pub shallow: bool,
}

/// A constructor of `eff` can refine a variable: in the body of `Get -> ..` on a `c eff`, `c` and `int` are used for
/// one another. Where the type that `c` stands for does not fit the constructor's `result`, the case cannot match and
/// its body is not well typed, so it must be dropped.
#[derive(Clone, Debug)]
pub struct Case {
    /// The existential variables of the pattern's constructors, such as the `'a` of `Fork` or `Unhandled`. They are
    /// bound by matching the types of a constructor pattern and its arguments against each constructed instance.
    pub rigid: Vec<TypeId>,
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// `effect pattern, continuation -> body`, for each performed type in turn.
#[derive(Clone, Debug)]
pub struct EffectCase {
    /// The variable `c` for which the pattern is a `c eff` and the continuation a `(c, _) continuation`.
    pub performed: TypeId,
    /// A `Var` or `Any`.
    pub continuation: Pattern,
    pub case: Case,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Var(ValueId),
    /// The variable's type can differ from the pattern's in arguments that the pattern shows to be unused: in
    /// `(None | Error _) as x` the value must then be rebuilt at the variable's type.
    Alias(Box<Pattern>, ValueId),
    Constant(Constant),
    /// Both ends included.
    CharRange(u8, u8),
    Tuple(Vec<Pattern>),
    /// With as many arguments as the constructor has. List patterns are made of `CONS` and `NIL`.
    Construct(ConstructorId, Vec<Pattern>),
    Array(Vec<Pattern>),
    /// The fields that are named, by index.
    Record(Vec<(u32, Pattern)>),
    Or(Vec<Pattern>),
    Lazy(Box<Pattern>),
}
