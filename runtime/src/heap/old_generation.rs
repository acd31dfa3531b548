//! Everything outside the nursery, and how its parts share what the system gives.

use super::OutOfHeap;
use super::large::{LargeObjects, Room};
use super::nursery::OVERSHOOT;
use super::old::OldSpace;
use super::placement::{self, Placement};
use super::sizing::{Sizing, Usage};
use crate::os::HUGE_PAGE;

pub struct OldGeneration {
    pub old: OldSpace,
    pub large: LargeObjects,
    pub sizing: Sizing,
    placement: Placement,
    /// What it means to reach the sizing's limit, which the system may have lowered.
    pub when_full: OutOfHeap,
}

impl OldGeneration {
    pub fn get(
        generation: &mut Option<OldGeneration>,
        limit: usize,
        placement: Placement,
    ) -> Result<&mut OldGeneration, OutOfHeap> {
        match generation {
            Some(generation) => Ok(generation),
            None => Ok(generation.insert(OldGeneration::new(limit, placement)?)),
        }
    }

    /// Settles for a lower limit if the system has too little address space left.
    #[cold]
    fn new(wanted: usize, placement: Placement) -> Result<OldGeneration, OutOfHeap> {
        let mut limit = if placement == Placement::Reserved { wanted } else { placement::affordable(wanted) };
        loop {
            // Even under a limit that is too low, the first collection needs room for all of the nursery.
            if let Some(old) = OldSpace::new(limit + OVERSHOOT + Sizing::least_nursery(wanted), placement) {
                let when_full = if limit == wanted { OutOfHeap::Limit(limit) } else { OutOfHeap::Refused };
                let (large, sizing) = (LargeObjects::default(), Sizing::new(limit));
                return Ok(OldGeneration { old, large, sizing, placement, when_full });
            }
            if limit < HUGE_PAGE {
                return Err(OutOfHeap::Refused);
            }
            limit -= limit / 4;
        }
    }

    pub fn usage(&self) -> Usage {
        Usage { old: self.old.objects().len(), large: self.large.bytes() }
    }

    /// Makes sure that the old space can take `bytes` more.
    pub fn make_room(&mut self, bytes: usize) -> Result<(), OutOfHeap> {
        if self.old.make_room(bytes) {
            return Ok(());
        }
        self.give_back_spare();
        if self.old.make_room(bytes) { Ok(()) } else { Err(OutOfHeap::Refused) }
    }

    /// Garbage cannot be told from live data here, so only a hopeless size is refused. The collection that follows
    /// decides the rest.
    pub fn allocate_large(&mut self, bytes: usize) -> Result<Room, OutOfHeap> {
        if bytes > self.sizing.limit {
            return Err(self.when_full);
        }
        if let Some(room) = self.large.allocate(bytes, self.placement) {
            return Ok(room);
        }
        self.give_back_spare();
        self.large.allocate(bytes, self.placement).ok_or(OutOfHeap::Refused)
    }

    #[cold]
    fn give_back_spare(&mut self) {
        self.large.trim(0);
        self.old.unmap_beyond(0);
    }
}
