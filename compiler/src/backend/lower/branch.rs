//! Conditionals, and branches on constructors and on integers.

use cpsc_runtime::abi::IMMEDIATE_LIMIT;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Lowering, Place};
use crate::backend::layout::Shape;
use crate::cps::{Arm, Atom, End, Term};
use crate::ir::Var;

impl<'a> Lowering<'a> {
    /// A block for `term`, out of the way if the term only fails.
    fn block_for(&mut self, term: &Term) -> Block {
        let fails = match term.end {
            End::Call(callee, _) => {
                self.unit.flow.code_of[callee].is_some_and(|c| self.unit.groups.placements[c].fails)
            }
            End::Exit(_) => true,
            End::If(..) | End::Case { .. } | End::Switch { .. } => false,
        };
        if fails { self.emit.cold_block() } else { self.emit.block() }
    }

    fn fill(&mut self, block: Block, term: &'a Term) {
        self.emit.enter(block);
        self.scoped(|this| this.term(term));
    }

    pub(super) fn conditional(&mut self, test: Atom, yes: &'a Term, no: &'a Term) {
        let test = self.word(test);
        let (yes_block, no_block) = (self.block_for(yes), self.block_for(no));
        self.emit.branch(test, yes_block, no_block);
        self.fill(yes_block, yes);
        self.fill(no_block, no);
    }

    pub(super) fn switch(&mut self, scrutinee: Atom, arms: &'a [(i64, Term)], default: &'a Term) {
        let value = self.word(scrutinee);
        let cases: Vec<(i64, Block)> = arms.iter().map(|(key, body)| (*key, self.block_for(body))).collect();
        let otherwise = self.block_for(default);
        self.emit.switch(value, &cases, Some(otherwise));
        arms.iter().zip(cases).for_each(|((_, body), (_, block))| self.fill(block, body));
        self.fill(otherwise, default);
    }

    pub(super) fn case(&mut self, scrutinee: Var, arms: &'a [Arm], default: Option<&'a Term>) {
        let shapes = self.unit.layouts.shapes(self.unit.program.tables.ty(scrutinee));
        let value = self.word(scrutinee.into());
        let blocks: Vec<Block> = arms.iter().map(|arm| self.block_for(&arm.body)).collect();
        let otherwise = default.map(|body| self.block_for(body));
        let cases = arms.iter().zip(&blocks).map(|(arm, &block)| (i64::from(arm.constructor), block));
        self.dispatch_constructor(value, shapes, cases.collect(), otherwise);
        for (arm, block) in arms.iter().zip(blocks) {
            self.emit.enter(block);
            self.scoped(|this| {
                match &shapes[arm.constructor as usize] {
                    Shape::Constant => {}
                    Shape::Unboxed => this.bind(arm.fields[0], Place::Value(value)),
                    Shape::Boxed(record) => {
                        for (&field, &offset) in arm.fields.iter().zip(&record.offsets) {
                            offset
                                .into_iter()
                                .for_each(|offset| this.bind(field, Place::Field { object: value, offset }));
                        }
                    }
                }
                this.term(&arm.body);
            });
        }
        otherwise.zip(default).into_iter().for_each(|(block, body)| self.fill(block, body));
    }

    fn dispatch_constructor(
        &mut self,
        value: Value,
        shapes: &[Shape],
        cases: Vec<(i64, Block)>,
        default: Option<Block>,
    ) {
        let is_constant = |index: i64| matches!(shapes[index as usize], Shape::Constant);
        let constants: Vec<i64> = (0..shapes.len() as i64).filter(|&index| is_constant(index)).collect();
        let (constant_cases, object_cases): (Vec<_>, Vec<_>) =
            cases.into_iter().partition(|&(key, _)| is_constant(key));
        let object_default = default.filter(|_| object_cases.len() < shapes.len() - constants.len());
        let constant_default = default.filter(|_| constant_cases.len() < constants.len());
        if object_cases.is_empty() {
            // No address is a constant's number, so objects need no test of their own.
            return self.emit.switch(value, &constant_cases, default);
        }
        if !constants.is_empty() {
            let (constant, object) = (self.emit.block(), self.emit.block());
            let is_object = match constants[..] {
                [only] => self.emit.ins().icmp_imm_s(IntCC::NotEqual, value, only),
                _ => self.emit.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, value, IMMEDIATE_LIMIT as i64),
            };
            self.emit.branch(is_object, object, constant);
            self.emit.enter(constant);
            self.emit.switch(value, &constant_cases, constant_default);
            self.emit.enter(object);
        }
        match (&object_cases[..], object_default) {
            (&[(_, only)], None) => self.emit.jump(only, &[]),
            _ => {
                let tag = self.tag(value);
                self.emit.switch(tag, &object_cases, object_default);
            }
        }
    }

    /// The index of the constructor that built `value`.
    pub(super) fn ordinal(&mut self, value: Value, shapes: &[Shape]) -> Value {
        use cranelift_codegen::ir::types::I64;
        if shapes.iter().all(|shape| matches!(shape, Shape::Constant)) {
            return value;
        }
        let done = self.emit.block();
        let ordinal = self.emit.builder.append_block_param(done, I64);
        let is_constant = self.emit.ins().icmp_imm_s(IntCC::UnsignedLessThan, value, IMMEDIATE_LIMIT as i64);
        self.emit.leave_if(is_constant, done, &[value]);
        let index = match shapes.iter().position(|shape| matches!(shape, Shape::Unboxed)) {
            Some(index) => self.emit.int(index as i64),
            None => {
                let tag = self.tag(value);
                self.emit.ins().uextend(I64, tag)
            }
        };
        self.emit.jump(done, &[index]);
        self.emit.enter(done);
        ordinal
    }
}
