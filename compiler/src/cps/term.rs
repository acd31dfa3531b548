//! The terms of the CPS language. No function returns, and a continuation is a function like any other.

use crate::ir::{Const, Place, Prim, Tables, Ty, Var};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Stage {
    Cps,
    Opt,
    /// Every function is closed: it names only its own variables, code and statics. `Type::Not` is the type of code.
    Closure,
    /// As `Closure`, and no function is nested in another.
    Hoist,
}

/// Runs as `main(halt)`. The functions and statics all see one another.
#[derive(Clone)]
pub struct Program {
    pub stage: Stage,
    pub tables: Tables,
    pub functions: Vec<Function>,
    /// From `Closure` on: data laid out at compile time. Each is a `Construct` without mutable fields or a `Pack`,
    /// of constants, code and other statics.
    pub statics: Vec<Let>,
    /// One of `functions`, of type `¬¬T`. Its type is the program's type.
    pub main: Var,
    /// The last continuation, of type `¬T`: one of `functions`, or from `Closure` on a static closure.
    pub halt: Var,
    /// The variables of an open term, which can be shown and checked but not run.
    pub free: Vec<Var>,
    /// Whether a function of kind `Continuation` may be entered twice after being made once. Assume so when unsure.
    pub reentrant: bool,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Of type `Not` of the parameters' types.
    pub name: Var,
    pub kind: FunctionKind,
    /// By convention, a source function's continuation comes last.
    pub params: Vec<Var>,
    pub body: Term,
}

/// What a function was made from. Both kinds are typed and called alike.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FunctionKind {
    /// A function of the source, whose identity `Same` can observe.
    Function,
    /// A return point, join point, loop or exception handler. Unless it is at top level, it may be allocated anew
    /// wherever it is used as a value.
    Continuation,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub bindings: Vec<Binding>,
    pub end: End,
}

#[derive(Clone, Debug)]
pub enum Binding {
    Let(Let),
    /// Functions that may call one another.
    Functions(Vec<Function>),
    /// From `Closure` on: `Construct`s of environments and `Pack`s, which may name one another.
    Knot(Vec<Let>),
    /// From `Closure` on: opens a `Closure(Ts)`. `environment` has type `Hidden(environment)`, and `code` has type
    /// `Not(Hidden(environment), Ts)`.
    Unpack {
        code: Var,
        environment: Var,
        closure: Atom,
    },
}

#[derive(Clone, Debug)]
pub struct Let {
    pub var: Var,
    pub prim: Prim,
    pub args: Vec<Atom>,
}

#[derive(Clone, Debug)]
pub enum End {
    /// A call that a pass has made up has no place.
    Call(Var, Vec<Atom>, Option<Place>),
    If(Atom, Box<Term>, Box<Term>),
    /// Branches on a data type's constructor. There is a default unless every constructor has an arm.
    Case {
        scrutinee: Var,
        arms: Vec<Arm>,
        default: Option<Box<Term>>,
    },
    /// Branches on an `int` or a `char`. The keys are distinct.
    Switch {
        scrutinee: Atom,
        arms: Vec<(i64, Term)>,
        default: Box<Term>,
    },
    /// Flushes the output and ends the program with this status.
    Exit(Atom),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub constructor: u32,
    /// One for each of the constructor's fields.
    pub fields: Vec<Var>,
    pub body: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Atom {
    Var(Var),
    Const(Const),
}

impl Atom {
    pub const UNIT: Atom = Atom::Const(Const::Unit);

    pub fn int(value: i64) -> Atom {
        Atom::Const(Const::Int(value))
    }

    pub fn var(self) -> Option<Var> {
        match self {
            Atom::Var(var) => Some(var),
            Atom::Const(_) => None,
        }
    }

    pub fn ty(self, tables: &Tables) -> Ty {
        match self {
            Atom::Var(var) => tables.ty(var),
            Atom::Const(constant) => constant.ty(),
        }
    }
}

impl From<Var> for Atom {
    fn from(var: Var) -> Atom {
        Atom::Var(var)
    }
}

impl From<End> for Term {
    fn from(end: End) -> Term {
        Term { bindings: Vec::new(), end }
    }
}
