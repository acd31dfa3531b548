//! What a name can stand for.

use std::cell::Cell;
use std::rc::Rc;

use super::modules::{Module, Signature};
use crate::diagnostic::Span;
use crate::typed::{Constructor, ConstructorId, DeclId, Instantiation, Name, Primitive, TypeId, ValueId};
use crate::typing::answers::Carried;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Constructor,
    Field,
    Type,
    Module,
    ModuleType,
}

impl Namespace {
    pub fn noun(self) -> &'static str {
        match self {
            Namespace::Value => "value",
            Namespace::Constructor => "constructor",
            Namespace::Field => "field",
            Namespace::Type => "type",
            Namespace::Module => "module",
            Namespace::ModuleType => "module type",
        }
    }
}

#[derive(Clone)]
pub enum Entry {
    Value(Rc<ValueEntry>),
    Constructor(Rc<ConstructorEntry>),
    /// A field of this record type.
    Field(DeclId),
    Type(DeclId),
    /// The `a` of `(type a)`.
    Rigid(TypeId),
    Module(Module),
    ModuleType(Rc<Signature>),
}

impl Entry {
    pub fn namespace(&self) -> Namespace {
        match self {
            Entry::Value(_) => Namespace::Value,
            Entry::Constructor(_) => Namespace::Constructor,
            Entry::Field(_) => Namespace::Field,
            Entry::Type(_) | Entry::Rigid(_) => Namespace::Type,
            Entry::Module(_) => Namespace::Module,
            Entry::ModuleType(_) => Namespace::ModuleType,
        }
    }
}

#[derive(Clone)]
pub struct ValueEntry {
    pub ty: TypeId,
    /// The constraints that go with `ty`.
    pub carried: Carried,
    pub target: Target,
    /// If `ty` is not the type that the target was defined with: the target's instantiation, in the variables of `ty`.
    pub target_instance: Option<Instantiation>,
    pub span: Span,
}

impl ValueEntry {
    pub fn new(ty: TypeId, target: Target, span: Span) -> ValueEntry {
        ValueEntry { ty, carried: Carried::default(), target, target_instance: None, span }
    }
}

#[derive(Clone)]
pub enum Target {
    Var(ValueId),
    Primitive { primitive: Primitive, arity: u32 },
}

/// A constructor as the checker sees it, with the types that its signature gives it.
#[derive(Clone)]
pub struct ConstructorEntry {
    pub name: Name,
    /// That of a signature's constructor changes when the signature is matched.
    pub tag: Cell<Tag>,
    pub args: Vec<TypeId>,
    pub result: TypeId,
    pub inline_record: Option<DeclId>,
    pub kind: ConstructorKind,
    /// Declared as `C : .. -> result`, with variables of its own, so that matching it may refine types.
    pub has_own_type: bool,
    pub private: bool,
    /// An extension that follows another in one `+=`.
    pub joined: bool,
}

impl ConstructorEntry {
    pub fn is_extension(&self) -> bool {
        !matches!(self.kind, ConstructorKind::Variant(_))
    }

    /// What later stages know of this constructor.
    pub fn lower(&self, decl: DeclId, index: u32, vars: Vec<TypeId>) -> Constructor {
        Constructor {
            name: self.name.clone(),
            prefix: Name::default(),
            decl,
            index,
            vars,
            args: self.args.clone(),
            result: self.result,
            inline_record: self.inline_record.is_some(),
            local: false,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Tag {
    Unit,
    Bool(bool),
    Id(ConstructorId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConstructorKind {
    Variant(DeclId),
    Extension,
}
