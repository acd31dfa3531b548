//! The stress mode, which makes a lost root or a missing barrier show at once.
//!
//! The nursery is always full, so generated code calls the collector at every chance. What a collection leaves behind
//! is overwritten, and the whole heap is compacted and verified as often as a fixed effort for each chance allows.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::large::LargeObjects;
use super::nursery::{MAX_OBJECT, Nursery, Young};
use super::object::{LARGE, MARKED, is_header, shape};
use crate::abi::{IMMEDIATE_LIMIT, SLACK, WORD};

/// Neither a header nor an address that can be read.
const POISON: usize = 0xdead_dead_dead_dea0;
/// How many bytes of heap may be verified and compacted for each chance to collect.
const EFFORT: usize = 64;

pub struct Stress {
    period: usize,
    chances: usize,
    credit: usize,
}

impl Stress {
    pub fn new(period: usize) -> Stress {
        Stress { period, chances: 0, credit: 0 }
    }

    /// Whether to let this chance to collect go by.
    pub fn passes(&mut self, nursery: &Nursery, hp: usize) -> bool {
        self.chances += 1;
        let passes = self.chances < self.period && nursery.has_room(hp, SLACK);
        if !passes {
            self.chances = 0;
        }
        passes
    }

    /// Whether this collection can afford to go over a heap of this size.
    pub fn affords(&mut self, heap_bytes: usize) -> bool {
        self.credit += EFFORT * self.period.min(SLACK);
        let affords = self.credit >= heap_bytes;
        if affords {
            self.credit = 0;
        }
        affords
    }
}

/// Poisons the nursery, and restarts it past its end at fresh addresses, so that a stale pointer finds the poison.
///
/// # Safety
/// Nothing in the nursery may be alive.
pub unsafe fn recycle(nursery: &mut Nursery, hp: usize) {
    // SAFETY: the caller's promise.
    unsafe { poison(nursery.start()..hp) };
    nursery.restart_at(if hp < nursery.end() + MAX_OBJECT / 2 { hp } else { nursery.end() });
}

/// # Safety
/// The addresses must be mapped, and hold nothing that is alive.
pub unsafe fn poison(addresses: Range<usize>) {
    // SAFETY: the caller's promise.
    unsafe { core::slice::from_raw_parts_mut(addresses.start as *mut usize, addresses.len() / WORD).fill(POISON) };
}

/// Checks that after a collection every pointer leads to the start of an old, large or static object.
///
/// # Safety
/// `old` must be filled with objects. A pointer that leads nowhere at all crashes the check.
pub unsafe fn verify(
    young: Young,
    old: Range<usize>,
    large: &LargeObjects,
    roots: &[&mut [usize]],
) -> Result<(), &'static str> {
    let mut starts = vec![false; old.len() / WORD];
    let mut objects: Vec<*mut usize> = large.objects().collect();
    objects.sort_unstable();
    let large_count = objects.len();
    let mut address = old.start;
    while address < old.end {
        let object = address as *mut usize;
        // SAFETY: the walk has stayed inside the old space.
        if !is_header(unsafe { *object }) {
            return Err("an old object has no header");
        }
        starts[(address - old.start) / WORD] = true;
        objects.push(object);
        address += unsafe { shape(object) }.words * WORD;
    }
    if address != old.end {
        return Err("an old object overruns the old space");
    }

    let check = |word: usize| {
        let sound = if word < IMMEDIATE_LIMIT {
            true
        } else if young.contains(word) {
            return Err("a pointer into the nursery has outlived a collection");
        } else if !word.is_multiple_of(WORD) || word == POISON {
            false
        } else if old.contains(&word) {
            starts[(word - old.start) / WORD]
        } else {
            // SAFETY: see above.
            let header = unsafe { *(word as *const usize) };
            let is_large = objects[..large_count].binary_search(&(word as *mut usize)).is_ok();
            is_header(header) && header & MARKED == 0 && (header & LARGE != 0) == is_large
        };
        if sound { Ok(()) } else { Err("a pointer does not lead to an object") }
    };
    roots.iter().flat_map(|slots| slots.iter()).try_for_each(|&word| check(word))?;
    // SAFETY: each of these has a header, which says where its pointers are.
    objects
        .iter()
        .try_for_each(|&object| unsafe { shape(object).pointers.try_for_each(|index| check(*object.add(index))) })
}
