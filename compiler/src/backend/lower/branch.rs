//! Conditionals, and branches on constructors and on integers.

use cpsc_runtime::abi::IMMEDIATE_LIMIT;
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Location, Lowering};
use crate::backend::flow::Code;
use crate::backend::layout::{Repr, Shape};
use crate::cps::{Arm, Atom, End, Let, Term};
use crate::ir::{Comparison, Prim, Var};

#[derive(Clone, Copy)]
pub enum Test {
    Int(IntCC, Value, Value),
    Float(FloatCC, Value, Value),
}

impl Test {
    fn opposite(self) -> Test {
        match self {
            Test::Int(code, left, right) => Test::Int(code.complement(), left, right),
            Test::Float(code, left, right) => Test::Float(code.complement(), left, right),
        }
    }
}

/// The likelihood of a path that only fails.
const NEVER: u32 = 0;
/// The likelihood of a path that leaves the current loop or returns.
const ONCE: u32 = 1;

/// How many of a branch's paths are looked at.
const MOST_CONSIDERED: usize = 64;

impl<'a> Lowering<'a> {
    /// The comparison that a binding makes, if it makes one.
    pub(super) fn test(&mut self, Let { prim, args, .. }: &Let) -> Option<Test> {
        let (int, float) = match prim {
            Prim::Not => return Some(self.truth(args[0]).opposite()),
            Prim::Same => return Some(Test::Int(IntCC::Equal, self.bits(args[0]), self.bits(args[1]))),
            Prim::Below => (IntCC::UnsignedLessThan, FloatCC::LessThan),
            Prim::Compare(Comparison::Equal) => (IntCC::Equal, FloatCC::Equal),
            Prim::Compare(Comparison::NotEqual) => (IntCC::NotEqual, FloatCC::NotEqual),
            Prim::Compare(Comparison::Less) => (IntCC::SignedLessThan, FloatCC::LessThan),
            Prim::Compare(Comparison::LessOrEqual) => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Prim::Compare(Comparison::Greater) => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Prim::Compare(Comparison::GreaterOrEqual) => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
            _ => return None,
        };
        let (left, right) = (self.word(args[0]), self.word(args[1]));
        Some(if self.repr(args[0]) == Repr::Float {
            Test::Float(float, left, right)
        } else {
            Test::Int(int, left, right)
        })
    }

    fn truth(&mut self, boolean: Atom) -> Test {
        match boolean.var().and_then(|var| self.locations.get(&var)) {
            Some(&Location::Test(test)) => test,
            _ => Test::Int(IntCC::NotEqual, self.word(boolean), self.emit.int(0)),
        }
    }

    pub(super) fn compare(&mut self, test: Test) -> Value {
        match test {
            Test::Int(code, left, right) => self.emit.ins().icmp(code, left, right),
            Test::Float(code, left, right) => self.emit.ins().fcmp(code, left, right),
        }
    }

    /// How likely the current code is to go on to `code`, as a rank.
    pub(super) fn likelihood_of(&self, code: Code) -> u32 {
        let [own, other] = [self.code, code].map(|code| self.unit.groups.placements[code].frequency);
        match other {
            _ if other.fails => NEVER,
            _ if other.cycle == own.cycle => ONCE + 1 + other.depth.min(own.depth),
            _ => ONCE,
        }
    }

    fn likelihood(&self, term: &Term) -> u32 {
        let mut likelihood = NEVER;
        let of_label = |label: Var| self.unit.flow.code_of[label].map_or(ONCE, |code| self.likelihood_of(code));
        let mut terms = vec![term];
        for _ in 0..MOST_CONSIDERED {
            let Some(term) = terms.pop() else { return likelihood };
            let frames = term.lets().filter(|binding| binding.prim == Prim::Pack).filter_map(|pack| pack.args[0].var());
            let callee = if let End::Call(callee, _, _) = term.end { Some(callee) } else { None };
            likelihood = frames.chain(callee).map(of_label).fold(likelihood, u32::max);
            terms.extend(term.end.branches());
        }
        likelihood.max(ONCE)
    }

    /// A block for `term`, out of the way if the term only fails.
    fn block_for(&mut self, term: &Term) -> Block {
        if self.likelihood(term) == NEVER { self.emit.cold_block() } else { self.emit.block() }
    }

    /// Cranelift lays out a branch's second target first, so that is where the likelier one goes.
    fn branch(&mut self, test: Test, yes: Block, no: Block, yes_is_likelier: bool) {
        let (test, taken, next) = if yes_is_likelier { (test.opposite(), no, yes) } else { (test, yes, no) };
        let holds = self.compare(test);
        self.emit.branch(holds, taken, next);
    }

    fn fill(&mut self, block: Block, term: &'a Term) {
        self.emit.enter(block);
        self.scoped(|this| this.term(term));
    }

    pub(super) fn conditional(&mut self, test: Atom, yes: &'a Term, no: &'a Term) {
        let test = self.truth(test);
        let is_bounds_check = matches!(test, Test::Int(IntCC::UnsignedLessThan, ..));
        let (yes_block, no_block) = (self.block_for(yes), self.block_for(no));
        self.branch(test, yes_block, no_block, is_bounds_check || self.likelihood(yes) >= self.likelihood(no));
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
        let tables = &self.unit.program.tables;
        let shapes = self.unit.layouts.shapes(tables.ty(scrutinee));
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
                    Shape::Unboxed => this.bind(arm.fields[0], Location::Value(value)),
                    Shape::Boxed(record) => {
                        for (&field, &offset) in arm.fields.iter().zip(&record.offsets) {
                            let Some(offset) = offset else { continue };
                            this.bind(field, Location::Field { object: value, offset });
                            // A field is loaded where it is first used, unless it may have changed by then.
                            if tables.types.is_mutable(tables.ty(scrutinee), arm.constructor) {
                                let loaded = this.word(field.into());
                                this.bind(field, Location::Value(loaded));
                            }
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
                [only] => Test::Int(IntCC::NotEqual, value, self.emit.int(only)),
                _ => Test::Int(IntCC::UnsignedGreaterThanOrEqual, value, self.emit.int(IMMEDIATE_LIMIT as i64)),
            };
            self.branch(is_object, object, constant, true);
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
