//! Calls, all of which are jumps.
//!
//! A group is entered with the tag of the wanted code block and its arguments: words and floats each in their own
//! registers while those last, the rest in the scratch buffer. A caller passes only the registers that it fills.

use std::cmp::Reverse;

use cpsc_runtime::abi::WORD;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Signature, Type, Value};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashMap;

use super::{Location, Lowering, param_types, signature};
use crate::backend::flow::Code;
use crate::backend::module::Unit;
use crate::cps::Atom;
use crate::ir::Var;

/// With the tag, these fit the argument registers of both targets, so no call touches the stack.
const WORD_REGISTERS: usize = 5;
const FLOAT_REGISTERS: usize = 8;
/// A call with more targets than this in its group shares one dispatch with the calls like it.
const MOST_TESTED_IN_PLACE: usize = 4;

#[derive(Clone, Copy)]
enum Slot {
    Word(usize),
    Float(usize),
    Scratch(usize),
}

fn slots(types: impl IntoIterator<Item = Type>) -> Vec<Slot> {
    let (mut words, mut floats, mut scratch) = (0..WORD_REGISTERS, 0..FLOAT_REGISTERS, 0..);
    let slot = |ty: Type| {
        let register = if ty == F64 { floats.next().map(Slot::Float) } else { words.next().map(Slot::Word) };
        register.or_else(|| scratch.next().map(Slot::Scratch))
    };
    types.into_iter().filter_map(slot).collect()
}

pub fn group_signature(unit: &Unit, group: usize) -> Signature {
    let (mut words, mut floats) = (0, 0);
    for slot in unit.groups.groups[group].entries.iter().flat_map(|&code| slots(param_types(unit, code))) {
        match slot {
            Slot::Word(index) => words = words.max(index + 1),
            Slot::Float(index) => floats = floats.max(index + 1),
            Slot::Scratch(_) => {}
        }
    }
    signature(CallConv::Tail, std::iter::repeat_n(I64, 1 + words).chain(std::iter::repeat_n(F64, floats)), [])
}

/// The targets of a set, as seen from one group.
#[derive(Clone)]
struct Targets {
    inside: Vec<Code>,
    outside: Outside,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outside {
    None,
    One(Code),
    Several,
}

#[derive(Default)]
pub struct Dispatchers {
    targets: FxHashMap<usize, Targets>,
    /// For a set of targets, a block that takes the tag and the arguments.
    shared: Vec<(usize, Block)>,
}

impl Lowering<'_> {
    /// Sends the group's arguments to the code block that the tag names.
    pub(super) fn prologue(&mut self, params: &[Value]) {
        let unit = self.unit;
        let first_float = params.iter().position(|&param| self.emit.type_of(param) == F64).unwrap_or(params.len());
        let mut entries = unit.groups.groups[self.group].entries.clone();
        entries.sort_by_key(|&code| Reverse(unit.groups.placements[code].frequency.depth));
        let cases: Vec<(i64, Block)> = entries.iter().map(|&code| (self.tag_of(code), self.emit.block())).collect();
        self.emit.switch(params[0], &cases, None);
        for (code, (_, block)) in entries.into_iter().zip(cases) {
            self.emit.enter(block);
            let types = param_types(unit, code);
            let mut args = Vec::new();
            for (slot, ty) in slots(types.clone()).into_iter().zip(types) {
                args.push(match slot {
                    Slot::Word(index) => params[1 + index],
                    Slot::Float(index) => params[first_float + index],
                    Slot::Scratch(index) => {
                        let scratch = self.emit.address(unit.image.scratch);
                        self.emit.load(ty, scratch, index * WORD)
                    }
                });
            }
            self.emit.jump(self.blocks[&code], &args);
        }
    }

    pub(super) fn call(&mut self, callee: Var, args: &[Atom]) {
        let args: Vec<Value> = args.iter().filter_map(|&arg| self.atom(arg)).collect();
        self.commit_allocations();
        if let Some(code) = self.unit.flow.code_of[callee] {
            return self.jump_to_code(code, &args);
        }
        let set = self.unit.flow.set_of[&callee];
        if let [only] = self.unit.flow.sets[set][..] {
            return self.jump_to_code(only, &args);
        }
        let tag = match self.locations.get(&callee) {
            Some(&Location::Tag { closure }) => self.tag(closure),
            _ => {
                let code = self.word(callee.into());
                self.emit.ins().ireduce(I32, code)
            }
        };
        let mut targets = self.targets(set);
        if targets.inside.len() > MOST_TESTED_IN_PLACE {
            let args = [&[tag], &args[..]].concat();
            let block = self.shared_dispatcher(set, &args);
            return self.emit.jump(block, &args);
        }
        targets.inside.sort_by_key(|&code| Reverse(self.likelihood_of(code)));
        let last = if targets.outside == Outside::None { targets.inside.pop() } else { None };
        for code in targets.inside {
            let key = self.tag_of(code);
            let found = self.emit.ins().icmp_imm_s(IntCC::Equal, tag, key);
            self.emit.leave_if(found, self.blocks[&code], &args);
        }
        match last {
            Some(code) => self.jump_to_code(code, &args),
            None => self.jump_outside(targets.outside, tag, &args),
        }
    }

    fn tag_of(&self, code: Code) -> i64 {
        self.unit.groups.placements[code].tag.into()
    }

    fn targets(&mut self, set: usize) -> Targets {
        let (unit, group) = (self.unit, self.group);
        let targets = self.dispatchers.targets.entry(set).or_insert_with(|| {
            let codes = &unit.flow.sets[set];
            let members = unit.groups.groups[group].members.iter().copied();
            let inside: Vec<Code> = members.filter(|code| codes.binary_search(code).is_ok()).collect();
            let outside = match codes.iter().find(|code| inside.binary_search(code).is_err()) {
                None => Outside::None,
                Some(&code) if inside.len() + 1 == codes.len() => Outside::One(code),
                Some(_) => Outside::Several,
            };
            Targets { inside, outside }
        });
        targets.clone()
    }

    fn shared_dispatcher(&mut self, set: usize, args: &[Value]) -> Block {
        if let Some(&(_, block)) = self.dispatchers.shared.iter().find(|&&(known, _)| known == set) {
            return block;
        }
        let block = self.emit.block();
        for &arg in args {
            let ty = self.emit.type_of(arg);
            self.emit.builder.append_block_param(block, ty);
        }
        self.dispatchers.shared.push((set, block));
        block
    }

    pub(super) fn emit_dispatchers(&mut self) {
        for (set, block) in std::mem::take(&mut self.dispatchers.shared) {
            let Targets { inside, outside } = self.targets(set);
            self.emit.enter(block);
            let params = self.emit.builder.block_params(block).to_vec();
            let (tag, args) = (params[0], &params[1..]);
            let cases: Vec<(i64, Block)> = inside.iter().map(|&code| (self.tag_of(code), self.emit.block())).collect();
            let default = (outside != Outside::None).then(|| self.emit.block());
            self.emit.switch(tag, &cases, default);
            for (code, (_, block)) in inside.into_iter().zip(cases) {
                self.emit.enter(block);
                self.jump_to_code(code, args);
            }
            if let Some(default) = default {
                self.emit.enter(default);
                self.jump_outside(outside, tag, args);
            }
        }
    }

    fn jump_to_code(&mut self, code: Code, args: &[Value]) {
        if let Some(&block) = self.blocks.get(&code) {
            return self.emit.jump(block, args);
        }
        let placement = self.unit.groups.placements[code];
        let tag = self.emit.int(placement.tag.into());
        let (signature, args) = self.marshal(tag, args);
        let callee = self.emit.import(self.unit.group_ids[placement.group], signature, true);
        self.emit.ins().return_call(callee, &args);
    }

    fn jump_outside(&mut self, outside: Outside, tag: Value, args: &[Value]) {
        match outside {
            Outside::None => self.emit.unreachable(),
            Outside::One(code) => self.jump_to_code(code, args),
            Outside::Several => {
                let tag = self.emit.ins().uextend(I64, tag);
                let (table, offset) =
                    (self.emit.address(self.unit.image.code_table), self.emit.ins().ishl_imm_u(tag, 3));
                let entry = self.emit.ins().iadd(table, offset);
                let target = self.emit.load(I64, entry, 0);
                let (signature, args) = self.marshal(tag, args);
                let signature = self.emit.builder.import_signature(signature);
                self.emit.ins().return_call_indirect(signature, target, &args);
            }
        }
    }

    /// Stores the arguments that do not fit in registers, and gives the others in order.
    fn marshal(&mut self, tag: Value, args: &[Value]) -> (Signature, Vec<Value>) {
        let (mut words, mut floats) = (vec![tag], Vec::new());
        for (slot, &arg) in slots(args.iter().map(|&arg| self.emit.type_of(arg))).into_iter().zip(args) {
            match slot {
                Slot::Word(_) => words.push(arg),
                Slot::Float(_) => floats.push(arg),
                Slot::Scratch(index) => {
                    let scratch = self.emit.address(self.unit.image.scratch);
                    self.emit.store(arg, scratch, index * WORD);
                }
            }
        }
        words.append(&mut floats);
        (self.emit.signature_for(CallConv::Tail, &words, &[]), words)
    }
}
