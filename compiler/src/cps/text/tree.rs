//! A `.cps` text as it is written, before its names are resolved.

use crate::cps::{FunctionKind, Stage};
use crate::diagnostic::Span;
use crate::ir::Const;

pub struct File<'t> {
    pub header: Span,
    pub stage: Stage,
    pub reentrant: bool,
    pub opaques: Vec<Name<'t>>,
    pub abbreviations: Vec<Typed<'t>>,
    pub data: Vec<Data<'t>>,
    /// With whether each is mutable.
    pub globals: Vec<(Typed<'t>, bool)>,
    pub free: Vec<Typed<'t>>,
    pub statics: Vec<Let<'t>>,
    pub functions: Vec<Function<'t>>,
}

#[derive(Clone, Copy)]
pub struct Name<'t> {
    pub text: &'t str,
    pub span: Span,
}

/// `int`, `not(int, t)`, or a tuple, whose head is its opening parenthesis.
pub struct Type<'t> {
    pub head: Name<'t>,
    pub args: Option<Vec<Type<'t>>>,
}

pub struct Typed<'t> {
    pub name: Name<'t>,
    pub ty: Type<'t>,
}

pub struct Data<'t> {
    pub name: Name<'t>,
    pub environment_of: Option<Name<'t>>,
    pub constructors: Vec<(Name<'t>, Vec<Field<'t>>)>,
}

pub struct Field<'t> {
    pub label: Option<Name<'t>>,
    pub mutable: bool,
    pub ty: Type<'t>,
}

pub struct Function<'t> {
    pub kind: FunctionKind,
    pub name: Name<'t>,
    pub params: Vec<Typed<'t>>,
    pub body: Term<'t>,
}

pub struct Term<'t> {
    pub bindings: Vec<Binding<'t>>,
    pub end: Box<End<'t>>,
}

pub enum Binding<'t> {
    Let(Let<'t>),
    Functions(Vec<Function<'t>>),
    Knot(Vec<Let<'t>>),
    Unpack { code: Name<'t>, environment: Name<'t>, closure: Atom<'t> },
}

pub struct Let<'t> {
    /// `_` for a `do`.
    pub name: Name<'t>,
    pub annotation: Option<Type<'t>>,
    pub operation: Operation<'t>,
    pub args: Vec<Atom<'t>>,
    /// All that follows `=` or `do`.
    pub span: Span,
}

pub enum Operation<'t> {
    Named(Name<'t>),
    Tuple,
    Construct(Name<'t>),
    /// By label or by number, as are the next two.
    Field(Name<'t>),
    SetField(Name<'t>),
    Fill(Option<Name<'t>>, Name<'t>),
    GetGlobal(Name<'t>),
    SetGlobal(Name<'t>),
}

pub enum End<'t> {
    Call(Name<'t>, Vec<Atom<'t>>),
    If(Atom<'t>, Term<'t>, Term<'t>),
    Case { scrutinee: Name<'t>, arms: Vec<Arm<'t>>, default: Option<Term<'t>> },
    Switch { scrutinee: Atom<'t>, arms: Vec<(Atom<'t>, Term<'t>)>, default: Term<'t> },
    Exit(Atom<'t>),
}

pub struct Arm<'t> {
    pub constructor: Name<'t>,
    pub fields: Vec<Name<'t>>,
    pub body: Term<'t>,
}

pub enum Atom<'t> {
    Var(Name<'t>),
    Const(Const, Span),
    String(Box<[u8]>, Span),
}

impl Atom<'_> {
    pub fn span(&self) -> Span {
        match self {
            Atom::Var(Name { span, .. }) | Atom::Const(_, span) | Atom::String(_, span) => *span,
        }
    }
}
