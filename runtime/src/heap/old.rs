//! The old space: one stretch of address space, filled from its start.

use core::ops::Range;

use super::placement::Placement;
use crate::os::{self, HUGE_PAGE, Mapping};

/// The copier writes a few words past the last object.
const OVERRUN: usize = 64;
/// All of the old space is written to, so even with swapping it never reaches this many times the machine's memory.
const SWAP_FACTOR: usize = 16;

pub struct OldSpace {
    mapping: Mapping,
    placement: Placement,
    /// How many bytes at its start may be backed by memory, as of the last major collection.
    touched: usize,
    /// The address of the first free word.
    pub top: usize,
}

impl OldSpace {
    /// A space that may grow to `capacity` bytes.
    pub fn new(capacity: usize, placement: Placement) -> Option<OldSpace> {
        let mapping = match placement {
            Placement::Reserved => {
                let useful = capacity.min(os::physical_memory().saturating_mul(SWAP_FACTOR));
                Mapping::aligned(useful + OVERRUN, HUGE_PAGE)?
            }
            Placement::Sparse { old_space } => Mapping::at(old_space, HUGE_PAGE)?,
        };
        if capacity >= 16 * HUGE_PAGE {
            mapping.prefer_huge_pages(0, mapping.length());
        }
        Some(OldSpace { top: mapping.start(), mapping, placement, touched: 0 })
    }

    /// Makes sure that `room` bytes are mapped after the objects, if the system allows it.
    pub fn make_room(&mut self, room: usize) -> bool {
        let needed = self.length_with(room);
        needed <= self.mapping.length() || self.mapping.resize(needed)
    }

    /// Where address space is short, gives back what lies beyond the objects and `room` bytes after them.
    pub fn unmap_beyond(&mut self, room: usize) {
        let needed = self.length_with(room);
        if self.placement != Placement::Reserved && needed < self.mapping.length() {
            self.mapping.resize(needed);
        }
    }

    fn length_with(&self, room: usize) -> usize {
        (self.objects().len() + room + OVERRUN).next_multiple_of(HUGE_PAGE)
    }

    /// The addresses that hold objects.
    pub fn objects(&self) -> Range<usize> {
        self.mapping.start()..self.top
    }

    /// Ends the space at `top`, where compaction has left it.
    pub fn shorten(&mut self, top: usize) {
        self.touched = self.touched.max(self.objects().len());
        self.top = top;
    }

    /// Gives back some of the memory beyond the objects and `room` bytes after them. A heap that has been big is
    /// likely to be so again, and fresh pages are slow to fault in.
    pub fn trim(&mut self, room: usize) {
        let keep = (self.objects().len() + room).max(self.touched - self.touched / 16);
        if self.touched > keep {
            self.mapping.release(keep, self.touched.next_multiple_of(HUGE_PAGE));
            self.touched = keep;
        }
        self.unmap_beyond(room);
    }
}
