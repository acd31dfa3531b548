//! The old space: two stretches of address space, of which major collections copy one into the other.

use core::ops::Range;

use crate::os::{HUGE_PAGE, Mapping};

struct Half {
    mapping: Mapping,
    /// How many bytes at its start may be backed by memory.
    touched: usize,
}

pub struct OldSpace {
    current: Half,
    spare: Half,
    /// The address of the first free word of `current`.
    pub top: usize,
}

impl OldSpace {
    /// Reserves halves of at least `capacity` bytes.
    pub fn new(capacity: usize) -> Option<OldSpace> {
        let half = || {
            // The copier reads and writes a few words past the last object.
            let mapping = Mapping::new(capacity + 64, HUGE_PAGE)?;
            if capacity >= 8 * HUGE_PAGE {
                mapping.prefer_huge_pages(0, mapping.length());
            }
            Some(Half { mapping, touched: 0 })
        };
        let current = half()?;
        Some(OldSpace { top: current.mapping.start(), current, spare: half()? })
    }

    /// The addresses that hold objects.
    pub fn objects(&self) -> Range<usize> {
        self.current.mapping.start()..self.top
    }

    /// Swaps the halves, leaving the space empty. Returns where its objects are.
    pub fn flip(&mut self) -> Range<usize> {
        let objects = self.objects();
        self.current.touched = self.current.touched.max(objects.len());
        core::mem::swap(&mut self.current, &mut self.spare);
        self.top = self.current.mapping.start();
        objects
    }

    /// Gives back all memory but that of the first `current` and `spare` bytes of the two halves.
    pub fn trim(&mut self, current: usize, spare: usize) {
        let current = current.max(self.objects().len());
        for (half, keep) in [(&mut self.current, current), (&mut self.spare, spare)] {
            if half.touched > keep {
                half.mapping.release(keep, half.touched.next_multiple_of(HUGE_PAGE));
                half.touched = keep;
            }
        }
    }
}
