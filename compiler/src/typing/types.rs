//! The types of inference: a graph of nodes that unification links together.
//!
//! Each node has a level, which bounds those of the variables in it (Rémy's ranks), so that walks skip the parts
//! that cannot concern them.

use cranelift_entity::{PrimaryMap, entity_impl};

use super::typed::DeclId;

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
}

/// A finished type as later stages see it: without labels or answer types. Types share their parts, so a walk must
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
}

enum Node {
    Var,
    Link(TypeId),
    Named(DeclId, Vec<TypeId>),
    Tuple(Vec<TypeId>),
    Arrow(TypeId, TypeId),
}

pub struct Types {
    nodes: PrimaryMap<TypeId, Node>,
}

impl Types {
    pub fn shape(&self, ty: TypeId) -> Shape<'_> {
        match &self.nodes[ty] {
            Node::Var => Shape::Var(ty),
            Node::Link(target) => self.shape(*target),
            Node::Named(decl, args) => Shape::Named(*decl, args),
            Node::Tuple(parts) => Shape::Tuple(parts),
            Node::Arrow(param, result) => Shape::Arrow(*param, *result),
        }
    }
}
