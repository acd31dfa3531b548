//! The untyped calculus, with its names resolved. Its variables are the core's, of the universal type.

use super::builtins::Operation;
use crate::core::Control;
use crate::diagnostic::Span;
use crate::ir::{Const, Var};

pub struct Program {
    pub phrases: Vec<Binding>,
    /// The last phrase, if that is an expression.
    pub result: Option<Term>,
    pub free: Vec<Var>,
}

pub struct Term {
    pub kind: TermKind,
    /// The place to name if the term's value has the wrong tag.
    pub span: Span,
}

pub enum TermKind {
    Var(Var),
    Const(Const),
    Lambda(Var, Box<Term>),
    Apply(Box<Term>, Vec<Term>),
    Block(Vec<Binding>, Box<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    /// Takes its operands' values under every strategy.
    Operation(Operation, Vec<Term>),
    Control(Box<ControlTerm>),
}

pub enum Binding {
    Let(Var, Term),
    Strict(Var, Term),
    /// Names the operands of one operation, as they are written.
    Operands(Vec<(Var, Term)>),
    Do(Term),
    /// Each is a function's name, its parameter and its body.
    Rec(Vec<(Var, Var, Term)>),
}

/// A control operator, with the functions that it takes written out as variables and bodies.
pub struct ControlTerm {
    pub operator: Control,
    /// Absent for `callcc` and for the unnamed operators.
    pub prompt: Option<Term>,
    /// What an abort passes.
    pub value: Option<Term>,
    /// The `fun () -> body` of a delimiter.
    pub delimited: Option<(Var, Term)>,
    pub receiver: Option<Receiver>,
}

/// `fun continuation -> body`, or a prompt's handler, `fun continuation value -> body`.
pub struct Receiver {
    pub continuation: Var,
    pub value: Option<Var>,
    pub body: Term,
}

impl Term {
    /// Whether evaluating it by value does nothing.
    pub fn is_value(&self) -> bool {
        matches!(self.kind, TermKind::Var(_) | TermKind::Const(_) | TermKind::Lambda(..))
    }
}
