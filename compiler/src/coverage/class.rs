//! Classes of values, and examples of them.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::typed::{ConstructorId, DeclId, Name, Program, Representation, TypeId};

/// The outermost part of a class of values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Head {
    Any,
    Tuple(usize),
    /// With the indices of the fields that some pattern names.
    Fields(TypeId, Vec<u32>),
    /// With all its fields, as it stands in an example.
    Record(DeclId),
    Lazy,
    Constructor(ConstructorId),
    Tag {
        name: Name,
        has_argument: bool,
    },
    Array(usize),
    Bool(bool),
    Int(i64),
    /// Stands for the characters from this one to the next at which a pattern begins or ends.
    Char(u8),
    Float(u64),
    String(Rc<[u8]>),
}

impl Head {
    pub fn arity(&self, program: &Program) -> usize {
        match self {
            Head::Tuple(count) | Head::Array(count) => *count,
            Head::Fields(_, named) => named.len(),
            Head::Record(decl) => match &program.decls[*decl].representation {
                Representation::Record(fields) => fields.len(),
                _ => unreachable!("a record's head has a record's declaration"),
            },
            Head::Lazy => 1,
            Head::Constructor(id) => program.constructors[*id].args.len(),
            Head::Tag { has_argument, .. } => usize::from(*has_argument),
            Head::Any | Head::Bool(_) | Head::Int(_) | Head::Char(_) | Head::Float(_) | Head::String(_) => 0,
        }
    }
}

/// A class is a list of steps, in the order in which a pattern is written. Whatever comes after its end is free.
pub enum Step {
    /// The steps for the head's parts follow.
    Is(Head),
    /// Any of the heads that no pattern has, for which this one stands. Its parts are free.
    Like(Head),
    /// Any constructor or tag but these, with free parts.
    OtherThan(FxHashSet<Head>),
}

/// Each head is followed by its parts.
pub type Example = Vec<Head>;

pub struct OverBudget;

pub struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, amount: usize) -> Result<(), OverBudget> {
        self.0 = self.0.checked_sub(amount).ok_or(OverBudget)?;
        Ok(())
    }
}
