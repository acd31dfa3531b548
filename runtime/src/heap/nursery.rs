//! The nursery, where generated code allocates.
//!
//! It sits in an aligned region of address space that holds nothing else, so one comparison tells a young pointer. It
//! ends in the middle of the region, where the allocation pointer's full bit turns on, and grows downwards. The last
//! objects before a collection may overshoot that end.

use super::placement::{self, Placement};
use crate::abi::{FULL_BIT, REGION_BITS, SLACK};
use crate::os::{HUGE_PAGE, Mapping};

/// The biggest object that is allocated young, in bytes.
pub const MAX_OBJECT: usize = 64 << 10;
/// How far past its end the nursery may be filled.
pub const OVERSHOOT: usize = MAX_OBJECT + 4 * SLACK;
pub const MAX_SIZE: usize = 32 << 20;

const END_OFFSET: usize = 1 << FULL_BIT;

/// Tells young pointers from all other words.
#[derive(Clone, Copy)]
pub struct Young(usize);

impl Young {
    #[inline(always)]
    pub fn contains(self, word: usize) -> bool {
        word.wrapping_sub(self.0) < 1 << REGION_BITS
    }
}

pub struct Nursery {
    /// All of the region, or the part of it that may be used.
    mapping: Mapping,
    end: usize,
    /// Where allocation began after the last collection.
    start: usize,
    /// Bytes that were passed over to force a collection.
    skipped: usize,
    /// The greatest size since memory was last given back.
    touched: usize,
    /// Whether the top has a huge page too.
    is_huge: bool,
}

impl Nursery {
    /// It has room for `size` bytes, and may grow to `greatest`. Where it lies decides where the old space does.
    pub fn new(size: usize, greatest: usize, address_space: usize) -> Option<(Nursery, Placement)> {
        let (mapping, end, placement) = placement::map_nursery(greatest, address_space)?;
        let nursery = Nursery { mapping, end, start: end - size, skipped: 0, touched: size, is_huge: false };
        // The top has ordinary pages at first, so that a short program touches only what it uses.
        nursery.mapping.prefer_huge_pages(0, nursery.offset_of_top(HUGE_PAGE));
        Some((nursery, placement))
    }

    /// Where the last `bytes` before the end start in the mapping.
    fn offset_of_top(&self, bytes: usize) -> usize {
        self.end - bytes - self.mapping.start()
    }

    pub fn young(&self) -> Young {
        Young(self.end - END_OFFSET)
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn end(&self) -> usize {
        self.end
    }

    #[cfg(test)]
    pub fn size(&self) -> usize {
        self.end().saturating_sub(self.start)
    }

    /// The bytes allocated since the last collection.
    pub fn used(&self, hp: usize) -> usize {
        hp - self.start - self.skipped
    }

    /// Whether an object of this size may be allocated at `hp`. Code has tested the full bit at most [`SLACK`] bytes
    /// ago, and may allocate as much again after the object.
    pub fn has_room(&self, hp: usize, bytes: usize) -> bool {
        bytes <= MAX_OBJECT && hp + bytes + SLACK <= self.end() + OVERSHOOT
    }

    /// An allocation pointer whose next test of the full bit starts a collection.
    pub fn exhaust(&mut self, hp: usize) -> usize {
        self.skipped += self.end().saturating_sub(hp);
        hp.max(self.end())
    }

    /// Starts afresh with room for `size` bytes, and gives back the memory of all but `retained`.
    pub fn restart(&mut self, size: usize, retained: usize) {
        if retained < self.touched {
            self.mapping.release(0, self.offset_of_top(retained));
        }
        self.touched = self.touched.min(retained).max(size);
        if !self.is_huge {
            // A program that has filled the nursery once is likely to do so many times.
            self.is_huge = true;
            self.mapping.renew_as_huge_page(self.offset_of_top(HUGE_PAGE));
        }
        self.restart_at(self.end() - size);
    }

    pub fn restart_at(&mut self, start: usize) {
        (self.start, self.skipped) = (start, 0);
    }
}
