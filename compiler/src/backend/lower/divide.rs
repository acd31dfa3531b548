//! Division and remainder. A constant divisor becomes a multiplication, after Granlund and Montgomery (1994).

use cpsc_runtime::abi::Fault;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Lowering;
use crate::cps::Atom;
use crate::ir::{Const, Prim};

impl Lowering<'_> {
    pub(super) fn divide(&mut self, prim: Prim, dividend: Atom, divisor: Atom) -> Value {
        let left = self.word(dividend);
        if let Atom::Const(Const::Int(constant @ 2..)) = divisor {
            let quotient = self.divide_by(left, constant);
            if prim == Prim::Div {
                return quotient;
            }
            let whole = self.multiply_by(quotient, constant);
            return self.emit.ins().isub(left, whole);
        }
        let right = self.word(divisor);
        if self.unit.guarded {
            self.emit.guard(right, Fault::Division);
        }
        if prim == Prim::Rem {
            return self.emit.ins().srem(left, right);
        }
        // The machine's division traps on `min_int / -1`.
        let done = self.emit.block();
        let quotient = self.emit.builder.append_block_param(done, I64);
        let (is_minus_one, negated) = (self.emit.ins().icmp_imm_s(IntCC::Equal, right, -1), self.emit.ins().ineg(left));
        self.emit.leave_if(is_minus_one, done, &[negated]);
        let divided = self.emit.ins().sdiv(left, right);
        self.emit.jump(done, &[divided]);
        self.emit.enter(done);
        quotient
    }

    pub(super) fn multiply_by(&mut self, value: Value, factor: i64) -> Value {
        if factor > 0 && factor.count_ones() == 1 {
            self.emit.ins().ishl_imm_u(value, i64::from(factor.trailing_zeros()))
        } else {
            self.emit.ins().imul_imm_s(value, factor)
        }
    }

    /// Rounds towards zero. The divisor is at least 2.
    fn divide_by(&mut self, dividend: Value, divisor: i64) -> Value {
        if divisor.count_ones() == 1 {
            let bits = i64::from(divisor.trailing_zeros());
            let sign = if bits == 1 { dividend } else { self.emit.ins().sshr_imm_u(dividend, 63) };
            let bias = self.emit.ins().ushr_imm_u(sign, 64 - bits);
            let biased = self.emit.ins().iadd(dividend, bias);
            return self.emit.ins().sshr_imm_u(biased, bits);
        }
        let (multiplier, shift) = reciprocal(divisor as u128);
        let factor = self.emit.int(multiplier as i64);
        let mut quotient = self.emit.ins().smulhi(factor, dividend);
        if (multiplier as i64) < 0 {
            quotient = self.emit.ins().iadd(quotient, dividend);
        }
        if shift > 0 {
            quotient = self.emit.ins().sshr_imm_u(quotient, i64::from(shift));
        }
        let is_negative = self.emit.ins().ushr_imm_u(dividend, 63);
        self.emit.ins().iadd(quotient, is_negative)
    }
}

/// The least `shift` for which `multiplier / 2^(64 + shift)` is close enough to `1 / divisor` for every dividend.
fn reciprocal(divisor: u128) -> (u64, u32) {
    let exact_enough = |shift: u32| {
        let multiplier = (1u128 << (64 + shift)).div_ceil(divisor);
        (multiplier * divisor - (1 << (64 + shift)) <= 2 << shift).then_some((multiplier as u64, shift))
    };
    (0..63).find_map(exact_enough).expect("the divisor's own width is a shift that works")
}
