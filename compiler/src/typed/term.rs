//! Variables, definitions and expressions.

use cranelift_entity::entity_impl;

use super::{ConstructorId, Name, Pattern, Primitive, TypeId};
use crate::diagnostic::Span;
use crate::ir::Origin;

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
    /// For the `x` of ``(`A None | `B) as x``, the tags whose argument may have another type in `x` than in the value.
    pub retagged: Vec<Retagged>,
}

#[derive(Clone, Debug)]
pub struct Retagged {
    pub tag: Name,
    pub from: TypeId,
    pub to: TypeId,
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
    /// If set, each pattern is a `Var`, and the values are well founded and stand in the order of evaluation.
    pub recursive: bool,
    /// Unless `is_relaxed`, a value whose type has any has no effects, and can be evaluated once for each instance, or
    /// never. The pattern need not be a variable: `let f, g = (fun x -> x), (fun y -> y)`.
    pub quantified: Vec<TypeId>,
    /// Whether the value is computed all the same, and `quantified` are there by the relaxed value restriction.
    pub is_relaxed: bool,
    /// Exactly one unless `recursive`.
    pub bindings: Vec<Binding>,
    /// The library's can stand among the user's items, where a library functor was applied.
    pub origin: Origin,
}

impl Let {
    /// Whether this is a `let rec` of anything but functions.
    pub fn is_knot(&self) -> bool {
        self.recursive && self.bindings.iter().any(|binding| !matches!(binding.value.kind, ExprKind::Function { .. }))
    }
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
    /// `` `A `` or `` `A e ``, whose name has no backquote.
    Tag(Name, Option<Box<Expr>>),
    /// `[a; b; c]`
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// The fields are in the order of evaluation. `base`, evaluated first, gives the others; its type arguments may
    /// differ from the result's.
    Record {
        base: Option<Box<Expr>>,
        fields: Vec<FieldValue>,
    },
    /// The field's index in the record, and what a polymorphic field's `quantified` stand for. If those are left out,
    /// the node's type shows them.
    Field(Box<Expr>, u32, Vec<TypeId>),
    SetField(Box<Expr>, Box<FieldValue>),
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
    /// The `int` that tells apart the evaluations of an extension's declaration, for a package to hold.
    Identity(ConstructorId),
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

/// A constructor with a result type of its own can refine a variable: in the body of `Get -> ..` on a `c eff`, `c` and `int` are used for
/// one another. Where the type that `c` stands for does not fit the `equations`, the case cannot match and its
/// body is not well typed, so it must be dropped. Only a case's pattern may have `rigid` variables or equations.
#[derive(Clone, Debug)]
pub struct Case {
    /// The existential variables of the pattern's constructors, such as the `'a` of `Fork` or `Unhandled`. They are
    /// bound by matching the types of a constructor pattern and its arguments against each constructed instance.
    pub rigid: Vec<TypeId>,
    /// What matching shows of rigid variables, this case's or outer ones: each is equal to that type in the guard and
    /// the body.
    pub equations: Vec<(TypeId, TypeId)>,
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
