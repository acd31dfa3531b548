//! What the primitives compute. It shares nothing with the optimiser or the back end, so each can test the others.

use std::cell::RefCell;
use std::rc::Rc;

use cpsc_runtime::abi::{Kind, Routine};
use cpsc_runtime::host::{Host, Operand};
use cpsc_runtime::{Outcome, Streams};
use rustc_hash::FxHashMap;

use super::value::Value;
use crate::ir::{Comparison, Const, Prim, Symbol, Tables, Ty};

/// The longest array or string that a stepper makes.
const LONGEST: usize = 1 << 26;

/// Why a primitive gave no value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stop {
    /// An index is out of bounds, or a divisor is zero.
    Precondition,
    /// An operand is not a value of its type: it stands for a free variable.
    Stuck,
    /// An array or a string is too long to make.
    TooLong,
    /// A routine ended the program; [`World::finish`] tells why.
    Ended,
}

pub fn reads_channel(prim: Prim) -> bool {
    matches!(prim, Prim::Routine(id) if id.routine().name.starts_with("channel_read"))
}

/// All that a program can affect besides its own values.
pub struct World {
    host: Host,
    literals: FxHashMap<Symbol, Rc<RefCell<Vec<u8>>>>,
}

impl World {
    pub fn new(streams: Streams) -> World {
        let host = Host::new(vec![b"step".into()], streams).expect("there is memory for an empty heap");
        World { host, literals: FxHashMap::default() }
    }

    /// What has been written to captured streams since the last time: the output, and the errors.
    pub fn take_output(&mut self) -> (Vec<u8>, Vec<u8>) {
        self.host.take_output()
    }

    /// Flushes the output. There is no status after [`Stop::Ended`].
    pub fn finish(self, status: Option<i32>) -> Outcome {
        self.host.finish(status)
    }

    pub fn constant<F>(&mut self, tables: &Tables, constant: Const) -> Value<F> {
        match constant {
            Const::Unit => Value::Unit,
            Const::Bool(value) => Value::Bool(value),
            Const::Char(code) => Value::Char(code),
            Const::Int(value) => Value::Int(value),
            Const::Float(bits) => Value::Float(f64::from_bits(bits)),
            Const::String(text) => {
                let make = || Rc::new(RefCell::new(tables.symbols.bytes(text).into()));
                Value::String(self.literals.entry(text).or_insert_with(make).clone())
            }
        }
    }

    /// Applies any primitive but those of global slots and closures. Functions are the same if they are equal.
    pub fn apply<F: Clone + PartialEq>(&mut self, prim: Prim, args: &[Value<F>], result: Ty) -> Result<Value<F>, Stop> {
        use Value::{Block, Bool, Char, Float, Int, String, Unit};
        Ok(match (prim, args) {
            (Prim::Construct(constructor), _) => Value::block(result, constructor, args.into()),
            (Prim::ArrayOf, _) => Value::block(result, 0, args.into()),
            (Prim::ArrayMake, [Int(count), fill]) => Value::block(result, 0, vec![fill.clone(); length(*count)?]),
            (Prim::Routine(id), _) => self.call(id.routine(), args)?,
            (Prim::Same, [left, right]) => Bool(same(left, right)),
            (Prim::Compare(comparison), [Float(left), Float(right)]) => Bool(compare(comparison, left, right)),
            (Prim::Compare(comparison), [left, right]) => Bool(compare(comparison, ordinal(left)?, ordinal(right)?)),
            (Prim::Below, [Int(left), Int(right)]) => Bool((*left as u64) < *right as u64),
            (_, [Int(left), Int(right)]) => Int(arithmetic(prim, *left, *right)?),
            (Prim::Not, [Bool(value)]) => Bool(!value),
            (Prim::FloatAdd, [Float(left), Float(right)]) => Float(left + right),
            (Prim::FloatSub, [Float(left), Float(right)]) => Float(left - right),
            (Prim::FloatMul, [Float(left), Float(right)]) => Float(left * right),
            (Prim::FloatDiv, [Float(left), Float(right)]) => Float(left / right),
            (Prim::FloatNeg, [Float(value)]) => Float(-value),
            (Prim::FloatAbs, [Float(value)]) => Float(value.abs()),
            (Prim::FloatSqrt, [Float(value)]) => Float(value.sqrt()),
            (Prim::IntToFloat, [Int(value)]) => Float(*value as f64),
            (Prim::FloatToInt, [Float(value)]) => Int(*value as i64),
            (Prim::FloatToBits, [Float(value)]) => Int(value.to_bits() as i64),
            (Prim::FloatOfBits, [Int(bits)]) => Float(f64::from_bits(*bits as u64)),
            (Prim::Ordinal, [value]) => Int(ordinal(value)?),
            (Prim::CharOfInt, [Int(code)]) => Char(*code as u8),
            (Prim::Field(index), [Block(block)]) => get(&block.fields, index.into())?,
            (Prim::SetField(field) | Prim::Fill { field, .. }, [Block(block), value]) => {
                block.is_filled.set(block.is_filled.get() || matches!(prim, Prim::Fill { .. }));
                set(&block.fields, field.into(), value).map(|()| Unit)?
            }
            (Prim::ArrayLength, [Block(array)]) => Int(array.fields.borrow().len() as i64),
            (Prim::ArrayGet, [Block(array), Int(index)]) => get(&array.fields, *index)?,
            (Prim::ArraySet, [Block(array), Int(index), value]) => set(&array.fields, *index, value).map(|()| Unit)?,
            (Prim::ArrayBlit, [Block(source), Int(from), Block(target), Int(to), Int(count)]) => {
                blit(&source.fields, *from, &target.fields, *to, *count).map(|()| Unit)?
            }
            (Prim::StringMake, [Int(count)]) => Value::string(vec![0; length(*count)?]),
            (Prim::StringLength, [String(bytes)]) => Int(bytes.borrow().len() as i64),
            (Prim::StringGet, [String(bytes), Int(index)]) => Char(get(bytes, *index)?),
            (Prim::StringSet, [String(bytes), Int(index), Char(code)]) => set(bytes, *index, code).map(|()| Unit)?,
            (Prim::StringBlit, [String(source), Int(from), String(target), Int(to), Int(count)]) => {
                blit(source, *from, target, *to, *count).map(|()| Unit)?
            }
            (Prim::Collect, _) => Unit,
            _ => return Err(Stop::Stuck),
        })
    }

    fn call<F>(&mut self, routine: &Routine, args: &[Value<F>]) -> Result<Value<F>, Stop> {
        assert_eq!(routine.params.len(), args.len(), "the arity of {}", routine.name);
        let passed = || routine.params.iter().zip(args).filter(|(kind, _)| **kind != Kind::Unit);
        let operands = passed().map(|(kind, arg)| match (kind, arg) {
            (Kind::Float, Value::Float(value)) => Ok(Operand::Float(*value)),
            (Kind::String, Value::String(bytes)) => Ok(Operand::String(bytes.borrow().clone())),
            (Kind::Float | Kind::String, _) => Err(Stop::Stuck),
            _ => ordinal(arg).map(Operand::Word),
        });
        let mut operands = operands.collect::<Result<Vec<_>, _>>()?;
        // SAFETY: the routine is the runtime's own, and each operand has just been matched with its kind.
        let bits = unsafe { self.host.call(routine, &mut operands) }.ok_or(Stop::Ended)?;
        for ((_, arg), operand) in passed().zip(operands) {
            if let (Value::String(bytes), Operand::String(written)) = (arg, operand) {
                bytes.replace(written);
            }
        }
        Ok(match routine.result {
            Kind::Unit => Value::Unit,
            Kind::Bool => Value::Bool(bits != 0),
            Kind::Char => Value::Char(bits as u8),
            Kind::Int => Value::Int(bits as i64),
            Kind::Float => Value::Float(f64::from_bits(bits)),
            Kind::String => unreachable!("routines do not allocate"),
        })
    }
}

fn ordinal<F>(value: &Value<F>) -> Result<i64, Stop> {
    value.ordinal().ok_or(Stop::Stuck)
}

fn arithmetic(prim: Prim, left: i64, right: i64) -> Result<i64, Stop> {
    Ok(match prim {
        Prim::Add => left.wrapping_add(right),
        Prim::Sub => left.wrapping_sub(right),
        Prim::Mul => left.wrapping_mul(right),
        Prim::Div | Prim::Rem if right == 0 => return Err(Stop::Precondition),
        Prim::Div => left.wrapping_div(right),
        Prim::Rem => left.wrapping_rem(right),
        Prim::And => left & right,
        Prim::Or => left | right,
        Prim::Xor => left ^ right,
        Prim::ShiftLeft => left.wrapping_shl(right as u32),
        Prim::ShiftRightLogical => (left as u64).wrapping_shr(right as u32) as i64,
        Prim::ShiftRightArithmetic => left.wrapping_shr(right as u32),
        _ => return Err(Stop::Stuck),
    })
}

fn compare<T: PartialOrd>(comparison: Comparison, left: T, right: T) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::Less => left < right,
        Comparison::LessOrEqual => left <= right,
        Comparison::Greater => left > right,
        Comparison::GreaterOrEqual => left >= right,
    }
}

fn same<F: PartialEq>(left: &Value<F>, right: &Value<F>) -> bool {
    match (left, right) {
        (Value::Float(left), Value::Float(right)) => left.to_bits() == right.to_bits(),
        (Value::String(left), Value::String(right)) => Rc::ptr_eq(left, right),
        (Value::Block(left), Value::Block(right)) => {
            let are_constant = left.fields.borrow().is_empty() && right.fields.borrow().is_empty();
            Rc::ptr_eq(left, right) || are_constant && left.constructor == right.constructor
        }
        (Value::Function(left), Value::Function(right)) => left == right,
        _ => left.ordinal() == right.ordinal(),
    }
}

fn length(count: i64) -> Result<usize, Stop> {
    usize::try_from(count).ok().filter(|&count| count <= LONGEST).ok_or(Stop::TooLong)
}

fn get<T: Clone>(items: &RefCell<Vec<T>>, index: i64) -> Result<T, Stop> {
    items.borrow().get(index as usize).cloned().ok_or(Stop::Precondition)
}

fn set<T: Clone>(items: &RefCell<Vec<T>>, index: i64, value: &T) -> Result<(), Stop> {
    items.borrow_mut().get_mut(index as usize).map(|item| *item = value.clone()).ok_or(Stop::Precondition)
}

fn blit<T: Clone>(
    source: &RefCell<Vec<T>>,
    from: i64,
    target: &RefCell<Vec<T>>,
    to: i64,
    count: i64,
) -> Result<(), Stop> {
    let range = |start: i64| start as usize..(start as usize).wrapping_add(count as usize);
    let copied = source.borrow().get(range(from)).ok_or(Stop::Precondition)?.to_vec();
    target.borrow_mut().get_mut(range(to)).ok_or(Stop::Precondition)?.clone_from_slice(&copied);
    Ok(())
}
