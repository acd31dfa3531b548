//! How big the nursery is, when the whole heap is collected, and when it is too full to go on.

use super::nursery::{self, OVERSHOOT};

/// Half of a typical second-level cache, and little to fault in for a short program.
const MIN_NURSERY: usize = 512 << 10;
/// The nursery may reach this size however little is alive.
const FREE_NURSERY: usize = 8 << 20;
/// The least that the old heap grows between major collections.
const MIN_GROWTH: usize = 16 << 20;
/// How many cheap minor collections in a row halve the nursery.
const PATIENCE: u32 = 16;

/// The bytes that objects take outside the nursery.
#[derive(Clone, Copy)]
pub struct Usage {
    pub old: usize,
    pub large: usize,
}

impl Usage {
    pub fn total(self) -> usize {
        self.old + self.large
    }
}

pub struct Sizing {
    /// The most memory that the heap may take at any moment, in the middle of a collection too.
    pub limit: usize,
    nursery: usize,
    cheap_minors: u32,
    /// What the last major collection kept.
    live: Option<usize>,
    /// The total usage at which the next one is due.
    threshold: usize,
}

impl Sizing {
    pub fn new(limit: usize) -> Sizing {
        Sizing { limit, nursery: Sizing::least_nursery(limit), cheap_minors: 0, live: None, threshold: MIN_GROWTH }
    }

    pub fn least_nursery(limit: usize) -> usize {
        MIN_NURSERY.min((limit / 32).next_power_of_two()).max(4096)
    }

    pub fn nursery(&self) -> usize {
        self.nursery
    }

    pub fn major_is_due(&self, usage: Usage) -> bool {
        usage.total() >= self.threshold || !self.fits(usage)
    }

    /// Whether a full nursery that all survives could still be collected within the limit.
    pub fn fits(&self, usage: Usage) -> bool {
        let young = self.nursery + OVERSHOOT;
        young + 2 * (usage.old + young) + usage.large <= self.limit
    }

    /// Adapts the nursery to a minor collection that did `work` bytes' worth after `allocated` bytes were allocated.
    /// A small nursery stays in the cache; a big one gives objects time to die.
    pub fn after_minor(&mut self, allocated: usize, work: usize, usage: Usage) {
        if allocated < self.nursery / 2 {
            return;
        }
        self.cheap_minors = if work < allocated / 256 { self.cheap_minors + 1 } else { 0 };
        let ceiling = (4 * self.live.unwrap_or(usage.total())).clamp(FREE_NURSERY, nursery::MAX_SIZE);
        let bigger = 2 * self.nursery;
        if work > allocated / 32 && bigger <= ceiling && 16 * bigger + 2 * usage.total() <= self.limit {
            self.nursery = bigger;
        } else if self.cheap_minors >= PATIENCE {
            self.nursery = (self.nursery / 2).max(Sizing::least_nursery(self.limit));
            self.cheap_minors = 0;
        }
    }

    /// Plans the next major collection. Returns false if so little room is left that the program would do nothing
    /// but collect.
    pub fn after_major(&mut self, before: Usage, after: Usage) -> bool {
        let live = after.total();
        // A heap that is only growing is not worth copying often.
        let growth = if after.old > before.old / 8 * 7 { live + after.old } else { live };
        self.threshold = live + growth.max(MIN_GROWTH);
        self.live = Some(live);

        let with_headroom = Usage { old: after.old + live / 32, large: after.large };
        while !self.fits(with_headroom) && self.nursery > Sizing::least_nursery(self.limit) {
            self.nursery /= 2;
        }
        self.fits(with_headroom)
    }

    /// How many bytes may be added to this usage before the next major collection.
    pub fn room(&self, usage: Usage) -> usize {
        let within_limit = self.limit.saturating_sub(2 * usage.old + usage.large + 3 * self.nursery) / 2;
        self.threshold.saturating_sub(usage.total()).min(within_limit)
    }
}
