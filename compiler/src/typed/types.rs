//! Types, as a table that does not change.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::{DeclId, Name};

/// The most parts that one type may have, written out in full.
pub const MAX_TYPE_SIZE: u32 = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);
entity_impl!(TypeId, "t");

impl TypeId {
    pub const UNIT: TypeId = TypeId(0);
    pub const BOOL: TypeId = TypeId(1);
    pub const CHAR: TypeId = TypeId(2);
    pub const INT: TypeId = TypeId(3);
    pub const FLOAT: TypeId = TypeId(4);
    pub const STRING: TypeId = TypeId(5);
    pub const BYTES: TypeId = TypeId(6);
    pub const INT32: TypeId = TypeId(7);
    pub const INT64: TypeId = TypeId(8);
    pub const EXN: TypeId = TypeId(9);
    /// The first id that means nothing in advance.
    pub const FIRST_FREE: TypeId = TypeId(10);
}

/// The outermost part of a type, which has no labels or answer types. Types share their parts, so a walk must
/// remember the ids that it has seen.
#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    /// The variable's own id, which is the one that lists of quantified or rigid variables hold.
    Var(TypeId),
    /// May be an alias: see the declaration's `representation`.
    Named(DeclId, &'a [TypeId]),
    Tuple(&'a [TypeId]),
    /// An optional parameter has an `option` type.
    Arrow(TypeId, TypeId),
    /// A polymorphic variant type. Only these may hold themselves.
    Row(&'a Row),
}

#[derive(Clone, Debug)]
pub struct Row {
    /// The row's own id. One that is not exact can stand among a declaration's parameters, like a variable.
    pub id: TypeId,
    /// The tags that a value is known to be allowed, each with the type of its argument if it has one.
    pub tags: Vec<(Name, Option<TypeId>)>,
    /// The further types that the arguments must have: the `u` of `` `A of t & u ``.
    pub conjuncts: Vec<TypeId>,
    /// The tags that every instance of the type has: all, but in `[< .. > required ]`.
    pub required: Vec<Name>,
    /// Whether it has no others.
    pub is_closed: bool,
}

impl Row {
    pub fn arguments(&self) -> impl Iterator<Item = TypeId> {
        self.tags.iter().filter_map(|&(_, argument)| argument).chain(self.conjuncts.iter().copied())
    }
}

/// Several ids may stand for one type.
pub struct Types {
    entries: PrimaryMap<TypeId, TypeEntry>,
    parts: Vec<TypeId>,
}

/// A [`Shape`] as it is stored: lists of parts are ranges of one shared list.
pub enum TypeEntry {
    Var(TypeId),
    Named(DeclId, Range<u32>),
    Tuple(Range<u32>),
    Arrow(TypeId, TypeId),
    Row(Box<Row>),
}

impl Types {
    pub fn new(entries: PrimaryMap<TypeId, TypeEntry>, parts: Vec<TypeId>) -> Types {
        Types { entries, parts }
    }

    pub fn shape(&self, ty: TypeId) -> Shape<'_> {
        let parts = |range: &Range<u32>| &self.parts[range.start as usize..range.end as usize];
        match &self.entries[ty] {
            TypeEntry::Var(var) => Shape::Var(*var),
            TypeEntry::Named(decl, args) => Shape::Named(*decl, parts(args)),
            TypeEntry::Tuple(items) => Shape::Tuple(parts(items)),
            TypeEntry::Arrow(param, result) => Shape::Arrow(*param, *result),
            TypeEntry::Row(row) => Shape::Row(row),
        }
    }
}
