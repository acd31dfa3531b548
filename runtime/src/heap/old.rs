//! The old space: one stretch of address space, filled from its start.

use core::ops::Range;

use crate::os::{HUGE_PAGE, Mapping};

pub struct OldSpace {
    mapping: Mapping,
    /// How many bytes at its start may be backed by memory, as of the last major collection.
    touched: usize,
    /// The address of the first free word.
    pub top: usize,
}

impl OldSpace {
    /// Reserves at least `capacity` bytes.
    pub fn new(capacity: usize) -> Option<OldSpace> {
        // The copier writes a few words past the last object.
        let mapping = Mapping::new(capacity + 64, HUGE_PAGE)?;
        if capacity >= 16 * HUGE_PAGE {
            mapping.prefer_huge_pages(0, mapping.length());
        }
        Some(OldSpace { top: mapping.start(), mapping, touched: 0 })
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
    }
}
