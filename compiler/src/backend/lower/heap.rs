//! Allocation, the test for a full nursery, and the write barrier.

use cpsc_runtime::abi::{
    CONTENTS_OFFSET, Extended, FULL_BIT, LENGTH_OFFSET, Machine, REGION_BITS, REMEMBERED_BYTES, SLACK, WORD,
    extended_header,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use rustc_hash::FxHashSet;

use super::emit::block_args;
use super::{Location, Lowering, Rest};
use crate::backend::layout::{Repr, Shape};
use crate::backend::stubs::{Service, Stub};
use crate::cps::{Atom, Let};
use crate::ir::{Prim, Var};

/// The state of allocation along one path through a code block.
#[derive(Clone, Copy, Default)]
pub struct Allocation {
    /// The allocation pointer as of the last test for a full nursery, if that test still counts.
    base: Option<Value>,
    /// What has been allocated since, and not yet added to the pinned register.
    used: usize,
}

impl<'a> Lowering<'a> {
    /// Brings the pinned register up to date.
    pub(super) fn commit_allocations(&mut self) {
        if let Allocation { base: Some(base), used: used @ 1.. } = self.heap {
            let pointer = self.emit.ins().iadd_imm_s(base, used as i64);
            self.emit.ins().set_pinned_reg(pointer);
        }
        self.heap = Allocation::default();
    }

    /// The variables that the collector must know of. Loads all that is pending, as objects are about to move.
    fn roots(&mut self, rest: Rest) -> Vec<Var> {
        let mut seen = FxHashSet::default();
        let mut live = Vec::new();
        let mut note = |var: Var| {
            if self.locations.get(&var).is_some() && seen.insert(var) {
                live.push(var);
            }
        };
        for binding in rest.bindings {
            binding.each_operand(&mut note);
            // The members of a knot are completed after they have all been allocated.
            binding.lets().iter().for_each(|binding| note(binding.var));
        }
        rest.end.each_operand(&mut note);
        rest.end.branches().into_iter().for_each(|branch| branch.each_use(&mut note));
        for &var in &live {
            self.atom(var.into());
        }
        live.retain(|&var| self.repr(var.into()) == Repr::Pointer);
        live
    }

    /// Runs `collect` with the roots stored at `buffer`, and gives their new values. The buffer lies beyond both the
    /// nursery's end and the allocation pointer, where no collection writes.
    fn with_roots(&mut self, roots: &[Value], buffer: Value, collect: impl FnOnce(&mut Self, Value)) -> Vec<Value> {
        roots.iter().enumerate().for_each(|(index, &root)| self.emit.store(root, buffer, index * WORD));
        let count = self.emit.int(roots.len() as i64);
        collect(self, count);
        (0..roots.len()).map(|index| self.emit.load(I64, buffer, index * WORD)).collect()
    }

    pub(super) fn force_collection(&mut self, full: Value, rest: Rest) {
        self.commit_allocations();
        let roots = self.roots(rest);
        let values: Vec<Value> = roots.iter().map(|&var| self.word(var.into())).collect();
        let pointer = self.emit.ins().get_pinned_reg(I64);
        let region = self.emit.ins().band_imm_s(pointer, -1 << REGION_BITS);
        let end = self.emit.ins().bor_imm_u(region, 1 << FULL_BIT);
        let buffer = self.emit.ins().umax(pointer, end);
        let moved = self.with_roots(&values, buffer, |this, count| this.emit.collect(buffer, count, full));
        roots.into_iter().zip(moved).for_each(|(var, value)| self.bind(var, Location::Value(value)));
    }

    /// Makes sure that `bytes` more can be allocated. Objects may move, so operands are fetched afterwards.
    fn reserve(&mut self, bytes: usize, rest: Rest) -> Value {
        if let Some(base) = self.heap.base.filter(|_| self.heap.used + bytes <= SLACK) {
            return base;
        }
        self.commit_allocations();
        let roots = self.roots(rest);
        let mut values: Vec<Value> = roots.iter().map(|&var| self.word(var.into())).collect();
        let originals = values.clone();
        values.sort_unstable();
        values.dedup();
        let (full, ready) = (self.emit.cold_block(), self.emit.block());
        let pointer = self.emit.ins().get_pinned_reg(I64);
        let is_full = self.emit.ins().band_imm_u(pointer, 1 << FULL_BIT);
        self.emit.ins().brif(is_full, full, &[], ready, &block_args(&[&[pointer], &values[..]].concat()));
        self.emit.enter(full);
        let buffer = self.emit.ins().get_pinned_reg(I64);
        let moved = self.with_roots(&values, buffer, |this, count| this.emit.call_stub(Stub::Collect, &[count]));
        let emptied = self.emit.ins().get_pinned_reg(I64);
        self.emit.jump(ready, &[&[emptied], &moved[..]].concat());
        let base = self.emit.builder.append_block_param(ready, I64);
        let merged: Vec<Value> = values.iter().map(|_| self.emit.builder.append_block_param(ready, I64)).collect();
        self.emit.enter(ready);
        for (var, original) in roots.into_iter().zip(originals) {
            self.bind(var, Location::Value(merged[values.partition_point(|&value| value < original)]));
        }
        self.heap = Allocation { base: Some(base), used: 0 };
        base
    }

    /// Builds an object of `header` followed by fields, given with their offsets. A field that has no value yet is zero.
    fn object(&mut self, header: &[u64], fields: &[(usize, Atom)], bytes: usize, rest: Rest) -> Value {
        if bytes > SLACK {
            return self.large_object(header, fields, bytes, rest);
        }
        let base = self.reserve(bytes, rest);
        let start = self.heap.used;
        self.heap.used += bytes;
        for (index, &word) in header.iter().enumerate() {
            let word = self.emit.int(word as i64);
            self.emit.store(word, base, start + index * WORD);
        }
        for &(offset, field) in fields {
            let value = self.atom(field).unwrap_or_else(|| self.emit.int(0));
            self.emit.store(value, base, start + offset);
        }
        if start == 0 { base } else { self.emit.ins().iadd_imm_s(base, start as i64) }
    }

    /// Has the runtime make an array of the right size, and rewrites it.
    fn large_object(&mut self, header: &[u64], fields: &[(usize, Atom)], bytes: usize, rest: Rest) -> Value {
        self.reserve(0, rest);
        let pointers = fields.iter().any(|&(_, field)| self.repr(field) == Repr::Pointer);
        let args = [(bytes - CONTENTS_OFFSET) / WORD, 0, pointers.into()].map(|arg| self.emit.int(arg as i64));
        let object = self.allocate_in_runtime(Service::MakeArray, &args);
        // The header's top bits are the collector's.
        let made = extended_header(if pointers { Extended::PointerArray } else { Extended::ScalarArray }, 0);
        let old = self.emit.load(I64, object, 0);
        let new = self.emit.ins().bxor_imm_u(old, (made ^ header[0]) as i64);
        self.emit.store(new, object, 0);
        let second = self.emit.int(header[1] as i64);
        self.emit.store(second, object, LENGTH_OFFSET);
        fields.iter().for_each(|&(offset, field)| self.write(object, offset, field));
        object
    }

    fn allocate_in_runtime(&mut self, service: Service, args: &[Value]) -> Value {
        self.commit_allocations();
        let pointer = self.emit.ins().get_pinned_reg(I64);
        let results = self.emit.service(service, &[&[pointer], args].concat());
        self.emit.ins().set_pinned_reg(results[1]);
        results[0]
    }

    pub(super) fn construct(&mut self, binding: &Let, constructor: u32, rest: Rest) -> Option<Value> {
        let ty = self.unit.program.tables.ty(binding.var);
        match self.unit.layouts.shape(ty, constructor) {
            Shape::Constant => Some(self.emit.int(constructor.into())),
            Shape::Unboxed => self.atom(binding.args[0]),
            Shape::Boxed(record) => {
                let header = record.header(self.unit.image.tag(self.unit.program, ty, constructor));
                Some(self.object(&header, &placed(&record.offsets, &binding.args), record.bytes(), rest))
            }
        }
    }

    /// Allocates every environment, and then writes the fields that name members of the knot.
    pub(super) fn knot(&mut self, knot: &'a [Let], rest: Rest<'a>) {
        let (packs, environments): (Vec<&Let>, Vec<&Let>) = knot.iter().partition(|member| member.prim == Prim::Pack);
        for member in environments.iter().chain(&packs) {
            if let Some(value) = self.prim(member, rest) {
                self.bind(member.var, Location::Value(value));
            }
        }
        let members: FxHashSet<Var> = knot.iter().map(|member| member.var).collect();
        for Let { var, args, .. } in environments {
            let Shape::Boxed(record) = self.unit.layouts.shape(self.unit.program.tables.ty(*var), 0) else { continue };
            let object = self.word((*var).into());
            for (offset, field) in placed(&record.offsets, args) {
                if field.var().is_some_and(|field| members.contains(&field)) {
                    self.write(object, offset, field);
                }
            }
        }
    }

    pub(super) fn array_of(&mut self, elements: &[Atom], element: Repr, rest: Rest) -> Value {
        let kind = if element == Repr::Pointer { Extended::PointerArray } else { Extended::ScalarArray };
        let fields: Vec<(usize, Atom)> = (CONTENTS_OFFSET..).step_by(WORD).zip(elements.iter().copied()).collect();
        let header = [extended_header(kind, 0), elements.len() as u64];
        self.object(&header, &fields, CONTENTS_OFFSET + elements.len() * WORD, rest)
    }

    pub(super) fn make_array(&mut self, length: Atom, fill: Atom, rest: Rest) -> Value {
        self.commit_allocations();
        self.reserve(0, rest);
        let (length, bits) = (self.word(length), self.bits(fill));
        let pointers = self.emit.int((self.repr(fill) == Repr::Pointer).into());
        self.allocate_in_runtime(Service::MakeArray, &[length, bits, pointers])
    }

    pub(super) fn make_string(&mut self, length: Atom, rest: Rest) -> Value {
        self.commit_allocations();
        self.reserve(0, rest);
        let length = self.word(length);
        self.allocate_in_runtime(Service::MakeString, &[length])
    }

    /// Writes a slot of an object that may be old.
    pub(super) fn write(&mut self, object: Value, offset: usize, field: Atom) {
        let Some(value) = self.atom(field) else { return };
        let may_be_young =
            self.repr(field) == Repr::Pointer && field.var().is_some_and(|v| self.locations.get(&v).is_some());
        if may_be_young {
            self.barrier(object, offset, value);
        }
        self.emit.store(value, object, offset);
    }

    /// Records the slot if it is old, is about to point to a young object, and does not already.
    fn barrier(&mut self, object: Value, offset: usize, value: Value) {
        let done = self.emit.block();
        let pointer = self.emit.ins().get_pinned_reg(I64);
        let skip_if = |this: &mut Self, word: Value, young: bool| {
            let apart = this.emit.ins().bxor(word, pointer);
            let code = if young { IntCC::UnsignedLessThan } else { IntCC::UnsignedGreaterThanOrEqual };
            let skip = this.emit.ins().icmp_imm_s(code, apart, 1 << REGION_BITS);
            this.emit.leave_if(skip, done, &[]);
        };
        skip_if(self, object, true);
        skip_if(self, value, false);
        let previous = self.emit.load(I64, object, offset);
        skip_if(self, previous, true);
        // The slot is written first because draining the buffer may look at it.
        self.emit.store(value, object, offset);
        let cursor = self.emit.address(std::mem::offset_of!(Machine, remembered));
        let (entry, slot) = (self.emit.load(I64, cursor, 0), self.emit.ins().iadd_imm_s(object, offset as i64));
        self.emit.store(slot, entry, 0);
        let next = self.emit.ins().iadd_imm_s(entry, WORD as i64);
        self.emit.store(next, cursor, 0);
        let (has_room, drain) = (self.emit.ins().band_imm_u(next, REMEMBERED_BYTES as i64 - 1), self.emit.cold_block());
        self.emit.branch(has_room, done, drain);
        self.emit.enter(drain);
        self.emit.call_stub(Stub::Drain, &[]);
        self.emit.jump(done, &[]);
        self.emit.enter(done);
    }
}

/// The fields that take room, with their offsets.
fn placed(offsets: &[Option<i32>], fields: &[Atom]) -> Vec<(usize, Atom)> {
    offsets.iter().zip(fields).filter_map(|(&offset, &field)| Some((offset? as usize, field))).collect()
}
