//! How big the nursery may be, when the whole heap is collected, and when it is too full to go on.

use super::nursery::{self, OVERSHOOT};
use super::pacing::Pacing;

/// Half of a typical second-level cache, and little to fault in for a short program.
const MIN_NURSERY: usize = 512 << 10;
/// The nursery may reach this size however little is alive.
const FREE_NURSERY: usize = 8 << 20;
/// The least that the old heap grows between major collections.
const MIN_GROWTH: usize = 4 << 20;
/// Up to this size, it may grow by several times what is alive.
const FREE_GROWTH: usize = 16 << 20;

/// The nursery may take this share of what is left of the limit.
const NURSERY_SHARE: usize = 16;
/// A major collection's marks take this share of the old space's size.
const MARKS_SHARE: usize = 32;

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
    pub nursery: Pacing,
    /// What the last major collection kept.
    live: Option<usize>,
    /// The total usage at which the next one is due.
    threshold: usize,
}

impl Sizing {
    pub fn new(limit: usize) -> Sizing {
        Sizing { limit, nursery: Pacing::new(Sizing::least_nursery(limit)), live: None, threshold: 2 * MIN_GROWTH }
    }

    pub fn least_nursery(limit: usize) -> usize {
        MIN_NURSERY.min((limit / 32).next_power_of_two()).max(4096)
    }

    pub fn greatest_nursery(limit: usize) -> usize {
        (limit / NURSERY_SHARE).clamp(MIN_NURSERY, nursery::MAX_SIZE)
    }

    pub fn major_is_due(&self, usage: Usage) -> bool {
        usage.total() >= self.threshold || !self.fits(usage)
    }

    /// Whether a full nursery that all survives could still be collected within the limit.
    pub fn fits(&self, usage: Usage) -> bool {
        let young = self.nursery.size() + OVERSHOOT;
        self.nursery.retained() + OVERSHOOT + young + usage.total() + usage.old / MARKS_SHARE <= self.limit
    }

    pub fn after_minor(&mut self, allocated: usize, work: usize, usage: Usage) {
        self.nursery.observe(allocated, work, self.nursery_ceiling(usage));
    }

    /// The nursery stays in proportion to the live data, and to what is left of the limit.
    fn nursery_ceiling(&self, usage: Usage) -> usize {
        let proportionate = (4 * self.live.unwrap_or(usage.total())).clamp(FREE_NURSERY, nursery::MAX_SIZE);
        let affordable = self.limit.saturating_sub(usage.total()) / NURSERY_SHARE;
        1 << proportionate.min(affordable).max(1).ilog2()
    }

    /// Plans the next major collection. Returns false if so little room is left that the program would do nothing
    /// but collect.
    pub fn after_major(&mut self, after: Usage) -> bool {
        let live = after.total();
        self.threshold = live + live.max((4 * live).clamp(MIN_GROWTH, FREE_GROWTH));
        self.live = Some(live);

        self.nursery.limit_to(self.nursery_ceiling(after));
        self.fits(Usage { old: after.old + live / 16, large: after.large })
    }

    /// How many bytes may be added to this usage before the next major collection.
    pub fn room(&self, usage: Usage) -> usize {
        let within_limit = self.limit.saturating_sub(usage.total() + 2 * self.nursery.retained());
        self.threshold.saturating_sub(usage.total()).min(within_limit)
    }
}
