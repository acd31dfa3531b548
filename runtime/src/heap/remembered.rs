//! The remembered set: the slots outside the nursery that may point into it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::slice;

use super::nursery::Young;
use crate::abi::{REMEMBERED_BYTES, WORD};

/// How many slots are kept before repeats are looked for.
const MIN_COMPACTION: usize = 1 << 16;

#[repr(C, align(32768))]
struct Buffer([usize; REMEMBERED_BYTES / WORD]);

const _: () = assert!(align_of::<Buffer>() == REMEMBERED_BYTES);

pub struct Remembered {
    /// What the write barrier of generated code fills.
    buffer: *mut MaybeUninit<Buffer>,
    slots: Vec<*mut usize>,
    /// The elements of large arrays that were filled with a young pointer.
    ranges: Vec<(*mut usize, usize)>,
    compact_at: usize,
}

impl Remembered {
    pub fn new() -> Remembered {
        let buffer = Box::into_raw(Box::new_uninit());
        Remembered { buffer, slots: Vec::new(), ranges: Vec::new(), compact_at: MIN_COMPACTION }
    }

    pub fn buffer(&self) -> *mut usize {
        self.buffer.cast()
    }

    /// Takes the buffer's entries, which end at `next`.
    ///
    /// # Safety
    /// The entries must be addresses of pointer slots in the heap.
    pub unsafe fn drain(&mut self, next: *mut usize, young: Young) {
        // SAFETY: the barrier has written the buffer up to `next`.
        unsafe {
            self.compact(young);
            let count = next.offset_from_unsigned(self.buffer());
            self.slots.extend_from_slice(slice::from_raw_parts(self.buffer.cast(), count));
        }
    }

    /// The barrier for `count` words that are about to be moved from `source` to the old slots at `target`.
    ///
    /// # Safety
    /// Both ranges must be pointer slots in the heap.
    pub unsafe fn note_move(&mut self, source: *const usize, target: *mut usize, count: usize, young: Young) {
        // SAFETY: the caller's promise.
        unsafe {
            self.compact(young);
            for index in 0..count {
                if young.contains(*source.add(index)) && !young.contains(*target.add(index)) {
                    self.slots.push(target.add(index));
                }
            }
        }
    }

    pub fn note_range(&mut self, first: *mut usize, count: usize) {
        self.ranges.push((first, count));
    }

    pub fn slots(&self) -> &[*mut usize] {
        &self.slots
    }

    pub fn ranges(&self) -> &[(*mut usize, usize)] {
        &self.ranges
    }

    pub fn clear(&mut self) {
        self.slots.clear();
        self.ranges.clear();
        self.compact_at = MIN_COMPACTION;
    }

    /// Drops repeated and stale entries once there are many. Without this, a loop that moves young pointers about and
    /// allocates nothing would grow the set for ever.
    unsafe fn compact(&mut self, young: Young) {
        if self.slots.len() < self.compact_at {
            return;
        }
        // SAFETY: only a collection frees a slot, and it clears the set. A pointer is even, so its low bit can say
        // for a moment that its slot has been seen.
        unsafe {
            self.slots.retain(|&slot| young.contains(*slot) && slot.replace(*slot | 1) & 1 == 0);
            self.slots.iter().for_each(|&slot| *slot &= !1);
        }
        self.compact_at = MIN_COMPACTION.max(4 * self.slots.len());
    }
}

impl Drop for Remembered {
    fn drop(&mut self) {
        // SAFETY: the buffer came from a box in `new`.
        drop(unsafe { Box::from_raw(self.buffer) });
    }
}
