//! The values that the steppers compute with.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::ir::Ty;

/// `F` is a stepper's own idea of a function or a continuation.
#[derive(Clone)]
pub enum Value<F> {
    Unit,
    Bool(bool),
    Char(u8),
    Int(i64),
    Float(f64),
    String(Rc<RefCell<Vec<u8>>>),
    Block(Rc<Block<F>>),
    Function(F),
}

/// A tuple, a record, a variant or an array.
pub struct Block<F> {
    pub ty: Ty,
    pub constructor: u32,
    pub fields: RefCell<Vec<Value<F>>>,
    /// Whether a `Fill` has written to it, so that it may hold itself.
    pub is_filled: Cell<bool>,
}

impl<F> Value<F> {
    pub fn string(bytes: Vec<u8>) -> Self {
        Value::String(Rc::new(RefCell::new(bytes)))
    }

    pub fn block(ty: Ty, constructor: u32, fields: Vec<Self>) -> Self {
        Value::Block(Rc::new(Block { ty, constructor, fields: RefCell::new(fields), is_filled: Cell::new(false) }))
    }

    /// An integer, a character's code, a boolean as 0 or 1, or a constructor's index.
    pub fn ordinal(&self) -> Option<i64> {
        match self {
            Value::Bool(value) => Some((*value).into()),
            Value::Char(code) => Some((*code).into()),
            Value::Int(value) => Some(*value),
            Value::Block(block) => Some(block.constructor.into()),
            Value::Unit | Value::Float(_) | Value::String(_) | Value::Function(_) => None,
        }
    }
}
