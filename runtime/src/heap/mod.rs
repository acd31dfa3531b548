//! The heap and its collector: precise, generational and free of recursion.
//!
//! Objects are born in the nursery. A minor collection copies its survivors to the end of the old space; a major one
//! then compacts the old space. Big arrays and strings are born old and never move.

mod compact;
mod copy;
mod counters;
mod large;
mod nursery;
mod object;
mod old;
mod old_generation;
mod pacing;
mod placement;
mod remembered;
mod sizing;
mod stress;
#[cfg(test)]
mod tests;

use core::slice;

use self::copy::Roots;
pub use self::counters::Counters;
use self::large::Room;
use self::nursery::Nursery;
use self::object::LARGE;
use self::old_generation::OldGeneration;
use self::placement::Placement;
use self::remembered::Remembered;
use self::sizing::Sizing;
use self::stress::Stress;
use crate::abi::{Extended, WORD, extended_header};
use crate::os;

/// No address space is larger, and sums of a few such sizes cannot wrap.
pub const MAX_LIMIT: usize = 1 << 48;

/// Why a program cannot have the memory that it needs.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OutOfHeap {
    /// The heap may take only this many bytes.
    Limit(usize),
    /// The system gives no more, although the limit allows it.
    Refused,
}

/// A new object and the allocation pointer after it, returned in two registers.
#[repr(C)]
pub struct Allocated {
    pub object: *mut usize,
    pub hp: usize,
}

pub struct Heap {
    limit: usize,
    timed: bool,
    placement: Placement,
    /// Made when it is first needed, which in a short program is never. It is dropped before the nursery, whose
    /// mapping holds its place.
    old_generation: Option<OldGeneration>,
    nursery: Nursery,
    remembered: Remembered,
    stress: Option<Stress>,
    counters: Counters,
}

impl Heap {
    /// A heap of at most `limit` bytes, itself at most [`MAX_LIMIT`]. Unless `stress` is zero, it collects at every so
    /// many chances.
    pub fn new(limit: usize, stress: usize, timed: bool) -> Result<Heap, OutOfHeap> {
        let stress = (stress > 0).then(|| Stress::new(stress));
        let size = if stress.is_some() { 0 } else { Sizing::least_nursery(limit) };
        let address_space = os::address_space_limit();
        let greatest = Sizing::greatest_nursery(limit.min(address_space));
        let (nursery, placement) = Nursery::new(size, greatest, address_space).ok_or(OutOfHeap::Refused)?;
        let remembered = Remembered::new();
        Ok(Heap {
            limit,
            timed,
            placement,
            old_generation: None,
            nursery,
            remembered,
            stress,
            counters: Counters::default(),
        })
    }

    /// Where allocation starts, at first and after each collection.
    pub fn allocation_pointer(&self) -> usize {
        self.nursery.start()
    }

    pub fn counters(&self) -> Counters {
        self.counters
    }

    pub fn barrier_buffer(&self) -> *mut usize {
        self.remembered.buffer()
    }

    /// Takes the barrier's entries, which end at `next`, and returns where the next one goes.
    ///
    /// # Safety
    /// The entries must be addresses of pointer slots in this heap.
    pub unsafe fn drain_barrier_buffer(&mut self, next: *mut usize) -> *mut usize {
        // SAFETY: the caller's promise.
        unsafe { self.remembered.drain(next, self.nursery.young()) };
        self.remembered.buffer()
    }

    /// Moves `count` pointers, with the write barrier.
    ///
    /// # Safety
    /// Both ranges must be elements of pointer arrays.
    pub unsafe fn blit_pointers(&mut self, source: *const usize, target: *mut usize, count: usize) {
        let young = self.nursery.young();
        // SAFETY: the caller's promise.
        unsafe {
            if !young.contains(target as usize) {
                self.remembered.note_move(source, target, count, young);
            }
            source.copy_to(target, count);
        }
    }

    /// # Safety
    /// `hp` must be the allocation pointer, and `fill` a pointer if `pointers` says so.
    #[inline]
    pub unsafe fn make_array(
        &mut self,
        hp: usize,
        length: usize,
        fill: usize,
        pointers: bool,
    ) -> Result<Allocated, OutOfHeap> {
        let kind = if pointers { Extended::PointerArray } else { Extended::ScalarArray };
        // SAFETY: the caller's promise.
        unsafe { self.make(hp, kind, length, length, fill) }
    }

    /// # Safety
    /// `hp` must be the allocation pointer.
    #[inline]
    pub unsafe fn make_string(&mut self, hp: usize, length: usize) -> Result<Allocated, OutOfHeap> {
        // SAFETY: the caller's promise.
        unsafe { self.make(hp, Extended::String, length, length.div_ceil(WORD), 0) }
    }

    #[inline(always)]
    unsafe fn make(
        &mut self,
        hp: usize,
        kind: Extended,
        length: usize,
        words: usize,
        fill: usize,
    ) -> Result<Allocated, OutOfHeap> {
        let bytes = words.saturating_add(2).saturating_mul(WORD);
        let mut header = extended_header(kind, 0) as usize;
        let (Room { object, zeroed }, hp) = if self.nursery.has_room(hp, bytes) {
            (Room { object: hp as *mut usize, zeroed: false }, hp + bytes)
        } else {
            header |= LARGE;
            self.allocate_large(hp, bytes, kind == Extended::PointerArray && self.nursery.young().contains(fill))?
        };
        // SAFETY: there is room for `words` words after the header and the length.
        unsafe {
            object.cast::<[usize; 2]>().write([header, length]);
            if !(zeroed && fill == 0) {
                slice::from_raw_parts_mut(object.add(2), words).fill(fill);
            }
        }
        Ok(Allocated { object, hp })
    }

    #[cold]
    fn allocate_large(&mut self, hp: usize, bytes: usize, young_fill: bool) -> Result<(Room, usize), OutOfHeap> {
        let generation = OldGeneration::get(&mut self.old_generation, self.limit, self.placement)?;
        let room = generation.allocate_large(bytes)?;
        self.counters.allocated_bytes += bytes;
        if young_fill {
            self.remembered.note_range(room.object.wrapping_add(2), bytes / WORD - 2);
        }
        let hp = if generation.sizing.major_is_due(generation.usage()) { self.nursery.exhaust(hp) } else { hp };
        Ok((room, hp))
    }

    /// Empties the nursery, and collects the whole heap if that is due or `full` asks for it. Returns the new
    /// allocation pointer.
    ///
    /// # Safety
    /// `roots` must be all of the program's pointers, and the barrier's buffer must have been drained.
    pub unsafe fn collect(&mut self, hp: usize, roots: Roots, full: bool) -> Result<usize, OutOfHeap> {
        if !full && self.stress.as_mut().is_some_and(|stress| stress.passes(&self.nursery, hp)) {
            return Ok(hp);
        }
        let allocated = self.nursery.used(hp);
        let generation = OldGeneration::get(&mut self.old_generation, self.limit, self.placement)?;
        generation.make_room(allocated)?;
        let usage = generation.usage();
        self.counters.allocated_bytes += allocated;
        let thorough = self.stress.as_mut().is_some_and(|stress| stress.affords(usage.total()));
        let [locals, globals] = roots;

        // SAFETY: the caller's promise; after a minor collection the nursery is dead.
        unsafe {
            self.minor([&mut *locals, &mut *globals], allocated);
            if thorough {
                self.verify(&[&mut *locals, &mut *globals]);
            }
            let generation = self.old_generation();
            if full || thorough || generation.sizing.major_is_due(generation.usage()) {
                self.major([locals, globals])?;
            }
            match self.stress {
                Some(_) => stress::recycle(&mut self.nursery, hp),
                None => {
                    let pacing = &self.old_generation().sizing.nursery;
                    let (size, retained) = (pacing.size(), pacing.retained());
                    self.nursery.restart(size, retained);
                }
            }
        }
        self.counters.heap_bytes = self.old_generation().usage().total();
        self.counters.peak_heap_bytes = self.counters.peak_heap_bytes.max(self.counters.heap_bytes);
        Ok(self.nursery.start())
    }

    fn old_generation(&mut self) -> &mut OldGeneration {
        self.old_generation.as_mut().expect("a collection makes the old space first")
    }

    unsafe fn minor(&mut self, roots: Roots, allocated: usize) {
        let started = self.timed.then(os::now);
        let slots = roots[0].len() + roots[1].len() + self.remembered.slots().len();
        let before = self.old_generation().old.top;
        // SAFETY: `collect` has made room in the old space for all that the nursery holds.
        let top = unsafe { copy::minor(self.nursery.young(), roots, &self.remembered, before) };
        self.remembered.clear();
        let generation = self.old_generation();
        generation.old.top = top;
        generation.sizing.after_minor(allocated, top - before + slots * WORD, generation.usage());

        self.counters.minor_collections += 1;
        self.counters.promoted_bytes += top - before;
        self.counters.minor_time += started.map(|started| os::now() - started).unwrap_or_default();
    }

    unsafe fn major(&mut self, roots: Roots) -> Result<(), OutOfHeap> {
        let started = self.timed.then(os::now);
        let stressed = self.stress.is_some();
        let generation = self.old_generation();
        let objects = generation.old.objects();
        // SAFETY: a minor collection has just emptied the nursery.
        unsafe {
            generation.old.shorten(compact::major(objects.clone(), &generation.large, roots));
            if stressed {
                stress::poison(generation.old.top..objects.end);
            }
        }
        generation.large.sweep();
        let after = generation.usage();
        let can_go_on = generation.sizing.after_major(after);
        let room = generation.sizing.room(after);
        generation.old.trim(room);
        generation.large.trim(room);
        let when_full = generation.when_full;

        self.counters.major_collections += 1;
        self.counters.live_bytes = after.total();
        self.counters.major_time += started.map(|started| os::now() - started).unwrap_or_default();
        if can_go_on { Ok(()) } else { Err(when_full) }
    }

    unsafe fn verify(&mut self, roots: &[&mut [usize]]) {
        let young = self.nursery.young();
        let generation = self.old_generation();
        // SAFETY: a collection has just filled the old space.
        if let Err(flaw) = unsafe { stress::verify(young, generation.old.objects(), &generation.large, roots) } {
            panic!("the heap is corrupt: {flaw}");
        }
    }
}
