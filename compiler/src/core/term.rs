//! The terms of the core language.
//!
//! A term says how it is evaluated, by [`Order`], [`ExprKind::ByName`] and [`Arguments`]. The front ends leave those
//! at their defaults, for `core_passes::order` to set.

use super::Scaffolding;
use crate::ir::{Const, Place, Prim, Tables, Ty, Var};

#[derive(Clone)]
pub struct Program {
    pub tables: Tables,
    /// What the program uses of the library, and the functions derived from its types. Runs first, and once.
    pub library: Vec<Binding>,
    /// The user's top-level phrases.
    pub phrases: Vec<Binding>,
    /// The last phrase if that is an expression, otherwise `()`. Its type is the program's type.
    pub result: Expr,
    /// A function to `unit` from the program's answer: prints it unless it is `()`, then runs the exit hooks. The
    /// answer has `result`'s type unless an unnamed `shift` or `abort` changes it. Sees only `library`.
    pub finish: Expr,
    /// A function `exn → unit` that runs the exit hooks and reports an uncaught exception. Sees only `library`.
    pub uncaught: Expr,
    /// The variables of an open term, which can be shown and translated but not run.
    pub free: Vec<Var>,
    pub exceptions: Exceptions,
    pub arguments: Arguments,
    pub scaffolding: Scaffolding,
}

/// What a function is given once it is translated, which decides the translation of its type.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Arguments {
    #[default]
    Values,
    /// Any argument may be [`ExprKind::ByName`], so all are passed as computations.
    Computations,
}

/// The type `exn`, and the indices of the constructors that core terms raise of their own accord.
#[derive(Clone, Copy)]
pub struct Exceptions {
    pub ty: Ty,
    pub division_by_zero: u32,
    /// Has one field, a string.
    pub invalid_argument: u32,
    pub missing_prompt: u32,
    pub answer_type_mismatch: u32,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    /// For the operands of an `Apply`, a `Prim`, a `Checked`, a `Jump` or a `Control`.
    pub order: Order,
    /// Without one of its own, an expression has the place of the one around it.
    pub place: Option<Place>,
}

impl Expr {
    pub fn new(ty: Ty, kind: ExprKind) -> Expr {
        Expr { kind, ty, order: Order::LeftToRight, place: None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Order {
    LeftToRight,
    RightToLeft,
}

impl Order {
    /// Turns the order in which operands are written into that in which they are evaluated, and back.
    pub fn arrange<T>(self, mut operands: Vec<T>) -> Vec<T> {
        if self == Order::RightToLeft {
            operands.reverse();
        }
        operands
    }
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Var(Var),
    Const(Const),
    Lambda(Box<Lambda>),
    /// Evaluates the function and all the arguments, then applies it to as many at a time as its type takes.
    Apply(Box<Expr>, Vec<Expr>),
    /// An argument of an `Apply`, or the value of a `Let`, that is evaluated at each use of its variable.
    ByName(Box<Expr>),
    Prim(Prim, Vec<Expr>),
    /// `Div`, `Rem`, or a read or write of an array or string, which raises `Division_by_zero` or
    /// `Invalid_argument "index out of bounds"` where the primitive's precondition fails.
    Checked(Prim, Vec<Expr>),
    Block(Vec<Binding>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Branches on a data type's constructor. There is a default unless every constructor has an arm.
    Case {
        scrutinee: Box<Expr>,
        arms: Vec<Arm>,
        default: Option<Box<Expr>>,
    },
    /// Branches on an `int` or a `char`. The keys are distinct.
    Switch {
        scrutinee: Box<Expr>,
        arms: Vec<(i64, Expr)>,
        default: Box<Expr>,
    },
    /// Evaluates `body`, which may end in a `Jump` to `label`; `target` then gives the result. The label is a
    /// variable of type `unit` that is used in no other way.
    Join {
        label: Var,
        params: Vec<Var>,
        target: Box<Expr>,
        body: Box<Expr>,
    },
    /// Stands in tail position of its `Join`'s body: under nothing but blocks, branches, joins and the handler
    /// of a `Try`.
    Jump(Var, Vec<Expr>),
    While(Box<Expr>, Box<Expr>),
    For {
        counter: Var,
        from: Box<Expr>,
        to: Box<Expr>,
        upwards: bool,
        body: Box<Expr>,
    },
    Raise(Box<Expr>),
    /// Evaluates `body`, then `on_return` outside the handler. Without one, the body's value is the result.
    /// Tail positions are in `on_return` and `on_raise`.
    Try {
        body: Box<Expr>,
        on_return: Option<Box<Clause>>,
        on_raise: Box<Clause>,
    },
    Control(Control, Vec<Expr>),
    Handle(Box<Handler>),
    /// In tail position of an [`EffectCase`]: passes the operation on to the next handler.
    Forward,
    /// Flushes the output and ends the program with this status.
    Exit(Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Binding {
    /// The source's `let x = e`, which a strategy may pass by name.
    Let(Var, Expr),
    /// By value under every strategy: what patterns and the compiler's own temporaries bind.
    Strict(Var, Expr),
    /// Evaluates an expression of any type and drops its value.
    Do(Expr),
    Rec(Vec<(Var, Lambda)>),
    /// Only in a front end's output: `core_passes::order` leaves none.
    Group(Group),
}

/// Bindings that stand for one thing of the source.
#[derive(Clone, Debug)]
pub enum Group {
    /// What evaluates each operand of one operation, as they are written. None uses another's variables.
    Operands(Vec<Vec<Binding>>),
    /// The copies of one polymorphic `let`, which may be none or many.
    Copies(Vec<Binding>),
}

#[derive(Clone, Debug)]
pub struct Lambda {
    /// Exactly one until uncurrying.
    pub params: Vec<Var>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub constructor: u32,
    /// One for each of the constructor's fields.
    pub fields: Vec<Var>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub var: Var,
    pub body: Expr,
}

/// The control operators, with the types of their operands and results.
///
/// A prompt is an `int`, and [`UNNAMED_PROMPT`] is that of the unnamed operators, one of which encloses the
/// program. Core types do not track answer types: a delimiter that is given a value of another type than its own
/// raises `Answer_type_mismatch`, which the source's typing rules make rare.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Control {
    /// `(A → B) → A` gives `A`.
    Callcc,
    /// `prompt, unit → S` gives `R`.
    Reset,
    /// `prompt, (A → R) → S` gives `A`: `shift`, `control`, `shift0` or `control0`.
    Capture { body_delimited: bool, resumption_delimited: bool },
    /// `prompt, R` gives any type.
    Abort,
    /// `prompt, unit → R, (A → R) → V → R` gives `R`.
    CallWithPrompt,
    /// `prompt, V` gives `A`. It reaches the `CallWithPrompt` of that prompt, whose `R` is `answer`.
    AbortToPrompt { answer: Ty },
    /// An operation, of the data type that stands for `A Effect.t`, gives `A`. With no handler it raises the
    /// constructor `unhandled` of `exn`, whose one field is the operation.
    Perform { unhandled: u32 },
    /// `Resumption(A, R), A` gives `R`.
    Continue,
    /// `Resumption(A, R), exn` gives `R`.
    Discontinue,
}

pub const UNNAMED_PROMPT: i64 = 0;

/// An effect handler. Every clause runs outside it and has the handler's type `R`; no `Jump` leaves a clause.
#[derive(Clone, Debug)]
pub struct Handler {
    pub body: Expr,
    pub on_return: Clause,
    pub on_raise: Option<Clause>,
    /// At most one for each type of operation. Operations of other types are forwarded.
    pub cases: Vec<EffectCase>,
    /// A deep handler's resumptions bring it back and give `R`. A shallow one's do not, and give the body's type.
    pub shallow: bool,
}

#[derive(Clone, Debug)]
pub struct EffectCase {
    /// Of the data type that stands for `A Effect.t`.
    pub operation: Var,
    /// Of type `Resumption(A, _)`.
    pub resumption: Var,
    pub body: Expr,
}
