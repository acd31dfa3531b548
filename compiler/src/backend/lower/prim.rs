//! The primitives, and the guards on their preconditions.

use cpsc_runtime::abi::{CONTENTS_OFFSET, Fault, IMMEDIATE_LIMIT, Kind, LENGTH_OFFSET};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::emit::machine_type;
use super::{Lowering, Rest};
use crate::backend::layout::{Repr, Shape};
use crate::backend::stubs::Service;
use crate::cps::{Atom, Let};
use crate::ir::{Const, Global, Prim, RoutineId, Ty, Type};

impl Lowering<'_> {
    /// The result, unless it takes no room.
    pub(super) fn prim(&mut self, binding: &Let, rest: Rest) -> Option<Value> {
        let Let { var, prim, ref args } = *binding;
        let tables = &self.unit.program.tables;
        let result = machine_type(self.repr(var.into()));
        match prim {
            Prim::Add | Prim::Sub | Prim::Mul | Prim::And | Prim::Or | Prim::Xor => self.binary(prim, args),
            Prim::ShiftLeft | Prim::ShiftRightLogical | Prim::ShiftRightArithmetic => self.binary(prim, args),
            Prim::FloatAdd | Prim::FloatSub | Prim::FloatMul | Prim::FloatDiv => self.binary(prim, args),
            Prim::FloatNeg | Prim::FloatAbs | Prim::FloatSqrt | Prim::CharOfInt => self.unary(prim, args[0]),
            Prim::IntToFloat | Prim::FloatToInt | Prim::FloatToBits | Prim::FloatOfBits => self.unary(prim, args[0]),
            Prim::Div | Prim::Rem => Some(self.divide(prim, args[0], args[1])),
            Prim::Compare(_) | Prim::Below | Prim::Same | Prim::Not => unreachable!("a test is made where it is used"),
            Prim::Ordinal => {
                let value = self.word(args[0]);
                Some(self.ordinal(value, self.unit.layouts.shapes(args[0].ty(tables))))
            }
            Prim::Construct(constructor) => self.construct(binding, constructor, rest),
            Prim::Field(index) => {
                let (object, offset) = (self.word(args[0]), self.field_offset(args[0], 0, index)?);
                Some(self.emit.load(result?, object, offset))
            }
            Prim::SetField(index) => self.set_field(args, 0, index),
            Prim::Fill { constructor, field } => {
                self.guard_fill(args[0], constructor);
                self.set_field(args, constructor, field)
            }
            Prim::ArrayOf => Some(self.array_of(args, self.element_repr(tables.ty(var)), rest)),
            Prim::ArrayMake => Some(self.make_array(args[0], args[1], rest)),
            Prim::StringMake => Some(self.make_string(args[0], rest)),
            Prim::ArrayLength | Prim::StringLength => Some(self.length(args[0])),
            Prim::ArrayGet => {
                let address = self.element(args[0], args[1], 3);
                Some(self.emit.load(result?, address, CONTENTS_OFFSET))
            }
            Prim::ArraySet => {
                let address = self.element(args[0], args[1], 3);
                self.write(address, CONTENTS_OFFSET, args[2]);
                None
            }
            Prim::StringGet => {
                let address = self.element(args[0], args[1], 0);
                Some(self.emit.ins().uload8(I64, MemFlagsData::trusted(), address, CONTENTS_OFFSET as i32))
            }
            Prim::StringSet => {
                let (address, value) = (self.element(args[0], args[1], 0), self.word(args[2]));
                self.emit.ins().istore8(MemFlagsData::trusted(), value, address, CONTENTS_OFFSET as i32);
                None
            }
            Prim::ArrayBlit => self.blit(args, 3, self.element_repr(args[0].ty(tables)) == Repr::Pointer),
            Prim::StringBlit => self.blit(args, 0, false),
            Prim::Routine(id) => self.routine(id, args),
            Prim::Collect => {
                let full = self.word(args[0]);
                self.force_collection(full, rest);
                None
            }
            Prim::GetGlobal(global) => {
                let (ty, machine) = (result?, self.emit.address(0));
                let value = self.emit.load(ty, machine, self.unit.image.globals[global]);
                self.guard_global(global, value);
                Some(value)
            }
            Prim::SetGlobal(global) => {
                let (value, machine) = (self.atom(args[0])?, self.emit.address(0));
                self.emit.store(value, machine, self.unit.image.globals[global]);
                None
            }
            // An environment's header already names its code.
            Prim::Pack => self.atom(args[1]),
        }
    }

    fn binary(&mut self, prim: Prim, args: &[Atom]) -> Option<Value> {
        match (prim, args) {
            (Prim::Mul, &[value, Atom::Const(Const::Int(factor))] | &[Atom::Const(Const::Int(factor)), value]) => {
                let value = self.word(value);
                return Some(self.multiply_by(value, factor));
            }
            // An addition can leave its operand intact.
            (Prim::Sub, &[value, Atom::Const(Const::Int(amount))]) => {
                return self.binary(Prim::Add, &[value, Atom::int(amount.wrapping_neg())]);
            }
            _ => {}
        }
        let (left, right) = (self.word(args[0]), self.word(args[1]));
        let ins = self.emit.ins();
        Some(match prim {
            Prim::Add => ins.iadd(left, right),
            Prim::Sub => ins.isub(left, right),
            Prim::Mul => ins.imul(left, right),
            Prim::And => ins.band(left, right),
            Prim::Or => ins.bor(left, right),
            Prim::Xor => ins.bxor(left, right),
            Prim::ShiftLeft => ins.ishl(left, right),
            Prim::ShiftRightLogical => ins.ushr(left, right),
            Prim::ShiftRightArithmetic => ins.sshr(left, right),
            Prim::FloatAdd => ins.fadd(left, right),
            Prim::FloatSub => ins.fsub(left, right),
            Prim::FloatMul => ins.fmul(left, right),
            Prim::FloatDiv => ins.fdiv(left, right),
            _ => unreachable!("{prim:?} is not a binary operator"),
        })
    }

    fn unary(&mut self, prim: Prim, arg: Atom) -> Option<Value> {
        let value = self.word(arg);
        let ins = self.emit.ins();
        Some(match prim {
            Prim::FloatNeg => ins.fneg(value),
            Prim::FloatAbs => ins.fabs(value),
            Prim::FloatSqrt => ins.sqrt(value),
            Prim::CharOfInt => ins.band_imm_u(value, 0xff),
            Prim::IntToFloat => ins.fcvt_from_sint(F64, value),
            Prim::FloatToInt => ins.fcvt_to_sint_sat(I64, value),
            Prim::FloatToBits => ins.bitcast(I64, MemFlagsData::new(), value),
            Prim::FloatOfBits => ins.bitcast(F64, MemFlagsData::new(), value),
            _ => unreachable!("{prim:?} is not a unary operator"),
        })
    }

    /// Any value as a word.
    pub(super) fn bits(&mut self, atom: Atom) -> Value {
        match self.atom(atom) {
            Some(value) if self.repr(atom) == Repr::Float => self.emit.ins().bitcast(I64, MemFlagsData::new(), value),
            Some(value) => value,
            None => self.emit.int(0),
        }
    }

    fn field_offset(&self, object: Atom, constructor: u32, index: u32) -> Option<usize> {
        match self.unit.layouts.shape(object.ty(&self.unit.program.tables), constructor) {
            Shape::Boxed(record) => record.offsets[index as usize].map(|offset| offset as usize),
            Shape::Constant | Shape::Unboxed => None,
        }
    }

    fn set_field(&mut self, args: &[Atom], constructor: u32, index: u32) -> Option<Value> {
        let (object, offset) = (self.word(args[0]), self.field_offset(args[0], constructor, index)?);
        self.write(object, offset, args[1]);
        None
    }

    fn element_repr(&self, array: Ty) -> Repr {
        match self.unit.program.tables.types[array] {
            Type::Array(element) => self.unit.layouts.repr(element),
            _ => unreachable!("an array operation on another type"),
        }
    }

    fn length(&mut self, sequence: Atom) -> Value {
        let object = self.word(sequence);
        self.emit.load(I64, object, LENGTH_OFFSET)
    }

    /// The address of an element, less `CONTENTS_OFFSET`.
    fn element(&mut self, sequence: Atom, index: Atom, log_size: i64) -> Value {
        if self.unit.guarded {
            let (length, index) = (self.length(sequence), self.word(index));
            let inside = self.emit.ins().icmp(IntCC::UnsignedLessThan, index, length);
            self.emit.guard(inside, Fault::Index);
        }
        self.position(sequence, index, log_size)
    }

    fn position(&mut self, sequence: Atom, index: Atom, log_size: i64) -> Value {
        if let Atom::Const(Const::Int(index)) = index {
            let object = self.word(sequence);
            return self.emit.ins().iadd_imm_s(object, index << log_size);
        }
        let (object, index) = (self.word(sequence), self.word(index));
        let offset = if log_size == 0 { index } else { self.emit.ins().ishl_imm_u(index, log_size) };
        self.emit.ins().iadd(object, offset)
    }

    fn blit(&mut self, args: &[Atom], log_size: i64, pointers: bool) -> Option<Value> {
        let count = self.word(args[4]);
        let [source, target] = [(args[0], args[1]), (args[2], args[3])].map(|(sequence, start)| {
            if self.unit.guarded {
                let (length, start) = (self.length(sequence), self.word(start));
                let room = self.emit.ins().isub(length, start);
                for (value, most) in [(start, length), (count, room)] {
                    let fits = self.emit.ins().icmp(IntCC::UnsignedLessThanOrEqual, value, most);
                    self.emit.guard(fits, Fault::Index);
                }
            }
            let position = self.position(sequence, start, log_size);
            self.emit.ins().iadd_imm_s(position, CONTENTS_OFFSET as i64)
        });
        if pointers {
            self.emit.service(Service::BlitPointers, &[source, target, count]);
        } else {
            let bytes = self.emit.ins().ishl_imm_u(count, log_size);
            self.emit.service(Service::MoveBytes, &[source, target, bytes]);
        }
        None
    }

    fn routine(&mut self, id: RoutineId, args: &[Atom]) -> Option<Value> {
        let args: Vec<Value> = args.iter().filter_map(|&arg| self.atom(arg)).collect();
        let result = match id.routine().result {
            Kind::Unit => None,
            Kind::Float => Some(F64),
            Kind::Bool | Kind::Char | Kind::Int | Kind::String => Some(I64),
        };
        self.emit.call_runtime(self.unit.routine_ids[&id], &args, result.as_slice()).pop()
    }

    /// A slot starts as zero, which is a value of some types only.
    fn guard_global(&mut self, global: Global, value: Value) {
        let tables = &self.unit.program.tables;
        let ty = tables.globals[global].ty;
        let zero_is_a_value = matches!(tables.types[ty], Type::Bool | Type::Char | Type::Int | Type::Float)
            || matches!(self.unit.layouts.shapes(ty).first(), Some(Shape::Constant));
        if self.unit.guarded && !zero_is_a_value {
            self.emit.guard(value, Fault::UnsetGlobal);
        }
    }

    fn guard_fill(&mut self, target: Atom, constructor: u32) {
        if !self.unit.guarded {
            return;
        }
        let (object, ty) = (self.word(target), target.ty(&self.unit.program.tables));
        let is_object = self.emit.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, object, IMMEDIATE_LIMIT as i64);
        self.emit.guard(is_object, Fault::Fill);
        let image = self.emit.address(0);
        let (distance, size) = (self.emit.ins().isub(object, image), self.unit.image.bytes.len() as i64);
        let in_heap = self.emit.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, distance, size);
        self.emit.guard(in_heap, Fault::Fill);
        let (tag, wanted) = (self.tag(object), self.unit.image.tag(self.unit.program, ty, constructor));
        let matches = self.emit.ins().icmp_imm_s(IntCC::Equal, tag, i64::from(wanted));
        self.emit.guard(matches, Fault::Fill);
    }
}
