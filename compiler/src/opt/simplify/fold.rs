//! Constant folding and algebra. Float operations are folded only on constants, so results stay exact.

use super::facts::Facts;
use crate::cps::{Atom, Let};
use crate::ir::{Comparison, Const, Prim, Tables, Ty};

/// The value of an operation, if it is a constant or an existing variable.
pub fn value(binding: &Let, facts: &Facts, tables: &Tables) -> Option<Atom> {
    const ZERO: Atom = Atom::Const(Const::Int(0));
    const ONE: Atom = Atom::Const(Const::Int(1));
    let truth = |holds: bool| Some(Atom::Const(Const::Bool(holds)));
    match (binding.prim, &binding.args[..]) {
        (Prim::StringLength, &[Atom::Const(Const::String(text))]) => {
            Some(Atom::int(tables.symbols.bytes(text).len() as i64))
        }
        (prim, &[Atom::Const(only)]) => unary(prim, only).map(Atom::Const),
        (prim, &[Atom::Const(left), Atom::Const(right)]) => binary(prim, left, right).map(Atom::Const),
        (Prim::Add | Prim::Or | Prim::Xor, &[ZERO, x] | &[x, ZERO]) | (Prim::Mul, &[ONE, x] | &[x, ONE]) => Some(x),
        (Prim::Sub | Prim::ShiftLeft | Prim::ShiftRightLogical | Prim::ShiftRightArithmetic, &[x, ZERO]) => Some(x),
        (Prim::Div, &[x, ONE]) => Some(x),
        (Prim::Mul | Prim::And, &[ZERO, _] | &[_, ZERO]) => Some(ZERO),
        (Prim::Same, &[left, right]) if left == right => truth(true),
        (Prim::Compare(comparison), &[left, right]) if left == right && left.ty(tables) != Ty::FLOAT => {
            truth(holds(comparison, 0, 0))
        }
        (Prim::Compare(Comparison::Equal), &[x, Atom::Const(Const::Bool(true))]) => Some(x),
        (prim, &[operand]) => match (prim, facts.definition(operand)?) {
            (Prim::Field(index), (Prim::Construct(_), fields))
                if !tables.types.field(operand.ty(tables), index)?.mutable =>
            {
                let field = fields[index as usize];
                Some(field.var().map_or(field, |var| facts.resolve(var)))
            }
            (Prim::Ordinal, (Prim::Construct(constructor), _)) => Some(Atom::int(constructor.into())),
            _ => None,
        },
        _ => None,
    }
}

/// A cheaper operation with the same value.
pub fn rewrite(binding: &Let, facts: &Facts, tables: &Tables) -> Option<(Prim, Vec<Atom>)> {
    let (Prim::Compare(comparison), &[sign, Atom::Const(Const::Int(0))]) = (binding.prim, &binding.args[..]) else {
        return None;
    };
    // `compare x y` is `(x > y) - (x < y)`, so comparing it with zero is comparing `x` with `y`.
    let (Prim::Sub, &[greater, less]) = facts.definition(sign)? else { return None };
    let test = |count: Atom| match facts.definition(count)? {
        (Prim::Ordinal, &[truth]) => facts.definition(truth),
        _ => None,
    };
    match (test(greater)?, test(less)?) {
        ((Prim::Compare(Comparison::Greater), operands), (Prim::Compare(Comparison::Less), same))
            if operands == same && operands[0].ty(tables) != Ty::FLOAT =>
        {
            let operands = operands.iter().map(|&atom| atom.var().map_or(atom, |var| facts.resolve(var)));
            Some((Prim::Compare(comparison), operands.collect()))
        }
        _ => None,
    }
}

fn unary(prim: Prim, operand: Const) -> Option<Const> {
    Some(match (prim, operand) {
        (Prim::Not, Const::Bool(value)) => Const::Bool(!value),
        (Prim::Ordinal, Const::Bool(value)) => Const::Int(value.into()),
        (Prim::Ordinal, Const::Char(value)) => Const::Int(value.into()),
        (Prim::CharOfInt, Const::Int(value)) => Const::Char(value as u8),
        (Prim::IntToFloat, Const::Int(value)) => Const::Float((value as f64).to_bits()),
        (Prim::FloatToInt, Const::Float(bits)) => Const::Int(f64::from_bits(bits) as i64),
        (Prim::FloatToBits, Const::Float(bits)) => Const::Int(bits as i64),
        (Prim::FloatOfBits, Const::Int(bits)) => Const::Float(bits as u64),
        (Prim::FloatNeg, Const::Float(bits)) => Const::Float(bits ^ 1 << 63),
        _ => return None,
    })
}

fn binary(prim: Prim, left: Const, right: Const) -> Option<Const> {
    match (prim, left, right) {
        (Prim::Compare(comparison), Const::Int(a), Const::Int(b)) => Some(Const::Bool(holds(comparison, a, b))),
        (Prim::Compare(comparison), Const::Char(a), Const::Char(b)) => Some(Const::Bool(holds(comparison, a, b))),
        (Prim::Compare(comparison), Const::Bool(a), Const::Bool(b)) => Some(Const::Bool(holds(comparison, a, b))),
        (Prim::Compare(comparison), Const::Float(a), Const::Float(b)) => {
            Some(Const::Bool(holds(comparison, f64::from_bits(a), f64::from_bits(b))))
        }
        (Prim::Below, Const::Int(a), Const::Int(b)) => Some(Const::Bool((a as u64) < b as u64)),
        (_, Const::Int(a), Const::Int(b)) => integer(prim, a, b).map(Const::Int),
        (_, Const::Float(a), Const::Float(b)) => float(prim, f64::from_bits(a), f64::from_bits(b)),
        _ => None,
    }
}

fn integer(prim: Prim, a: i64, b: i64) -> Option<i64> {
    Some(match prim {
        Prim::Add => a.wrapping_add(b),
        Prim::Sub => a.wrapping_sub(b),
        Prim::Mul => a.wrapping_mul(b),
        Prim::Div if b != 0 => a.wrapping_div(b),
        Prim::Rem if b != 0 => a.wrapping_rem(b),
        Prim::And => a & b,
        Prim::Or => a | b,
        Prim::Xor => a ^ b,
        Prim::ShiftLeft => a.wrapping_shl(b as u32),
        Prim::ShiftRightLogical => (a as u64).wrapping_shr(b as u32) as i64,
        Prim::ShiftRightArithmetic => a.wrapping_shr(b as u32),
        _ => return None,
    })
}

fn float(prim: Prim, a: f64, b: f64) -> Option<Const> {
    let result = match prim {
        Prim::FloatAdd => a + b,
        Prim::FloatSub => a - b,
        Prim::FloatMul => a * b,
        Prim::FloatDiv => a / b,
        _ => return None,
    };
    // The sign of a NaN is the target's to choose.
    (!result.is_nan()).then_some(Const::Float(result.to_bits()))
}

fn holds<T: PartialOrd>(comparison: Comparison, a: T, b: T) -> bool {
    match comparison {
        Comparison::Equal => a == b,
        Comparison::NotEqual => a != b,
        Comparison::Less => a < b,
        Comparison::LessOrEqual => a <= b,
        Comparison::Greater => a > b,
        Comparison::GreaterOrEqual => a >= b,
    }
}
