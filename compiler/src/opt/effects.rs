//! What the optimiser may assume of each primitive.

use crate::cps::Let;
use crate::ir::{Prim, Tables};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// The same operands always give the same value.
    Pure,
    /// Gives a new object each time.
    Allocates,
    /// Depends on mutable state.
    Reads,
    /// Must happen, and in order.
    Writes,
}

pub fn effect(binding: &Let, tables: &Tables) -> Effect {
    let reads_if = |mutable: bool| if mutable { Effect::Reads } else { Effect::Pure };
    match binding.prim {
        Prim::Add | Prim::Sub | Prim::Mul | Prim::Div | Prim::Rem | Prim::And | Prim::Or | Prim::Xor => Effect::Pure,
        Prim::ShiftLeft | Prim::ShiftRightLogical | Prim::ShiftRightArithmetic => Effect::Pure,
        Prim::Compare(_) | Prim::Below | Prim::Not | Prim::Same | Prim::Ordinal | Prim::CharOfInt => Effect::Pure,
        Prim::FloatAdd | Prim::FloatSub | Prim::FloatMul | Prim::FloatDiv => Effect::Pure,
        Prim::FloatNeg | Prim::FloatAbs | Prim::FloatSqrt => Effect::Pure,
        Prim::IntToFloat | Prim::FloatToInt | Prim::FloatToBits | Prim::FloatOfBits => Effect::Pure,
        Prim::ArrayLength | Prim::StringLength | Prim::Pack => Effect::Pure,
        Prim::Construct(_) | Prim::ArrayOf => Effect::Allocates,
        Prim::Field(index) => {
            reads_if(tables.types.field(binding.args[0].ty(tables), index).is_some_and(|f| f.mutable))
        }
        Prim::GetGlobal(global) => reads_if(tables.globals[global].mutable),
        Prim::ArrayGet | Prim::StringGet => Effect::Reads,
        Prim::Routine(id) if id.routine().removable => Effect::Reads,
        // Making an array can end the program, by exhausting the heap.
        Prim::ArrayMake | Prim::StringMake | Prim::Routine(_) | Prim::Collect => Effect::Writes,
        Prim::SetField(_) | Prim::Fill { .. } | Prim::SetGlobal(_) => Effect::Writes,
        Prim::ArraySet | Prim::ArrayBlit | Prim::StringSet | Prim::StringBlit => Effect::Writes,
    }
}
