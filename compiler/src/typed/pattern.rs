//! Patterns.

use super::{Constant, ConstructorId, Name, TypeId, ValueId};
use crate::diagnostic::Span;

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
    /// `#t` is an `Or` of these.
    Tag(Name, Option<Box<Pattern>>),
    Array(Vec<Pattern>),
    /// The fields that are named, by index.
    Record(Vec<(u32, Pattern)>),
    Or(Vec<Pattern>),
    Lazy(Box<Pattern>),
}
