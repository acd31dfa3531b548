//! Chooses the nursery's size.
//!
//! A small nursery stays in the second-level cache, which makes allocation much cheaper. A big one gives objects time
//! to die, so that fewer are copied. Which matters more depends on the program and its phase, and what one size would
//! cost cannot be told from the other. So both are measured now and then, and the cheaper one is used in between.

/// Costs are the bytes that minor collections copy and scan, for this many that are allocated.
const SCALE: usize = 100;
/// What allocating outside the cache costs on the same scale, as measured on Zen 4.
const CACHE_MISSES: usize = 16;
/// A big nursery doubles while it costs more than this.
const WORTH_DOUBLING: usize = 10;
/// The first size of a big nursery.
const BIG: usize = 8 << 20;
/// How much is allocated in the small nursery for one measurement.
const SAMPLE: usize = 2 << 20;
/// The dearer size is tried again once the big nursery could have been filled this many times.
const TURNS: usize = 6;
/// After this much allocation without the big nursery, its memory is given back.
const IDLE: usize = 512 << 20;

pub struct Pacing {
    small: usize,
    big: usize,
    is_big: bool,
    /// The measurement in progress.
    allocated: usize,
    work: usize,
    small_cost: usize,
    /// The bytes allocated since the size last changed.
    since_change: usize,
    /// Whether the big nursery was left because it did not pay.
    big_lost: bool,
}

impl Pacing {
    pub fn new(small: usize) -> Pacing {
        Pacing {
            small,
            big: small,
            is_big: false,
            allocated: 0,
            work: 0,
            small_cost: 0,
            since_change: 0,
            big_lost: false,
        }
    }

    pub fn size(&self) -> usize {
        if self.is_big { self.big } else { self.small }
    }

    /// How much of the nursery's memory is worth keeping.
    pub fn retained(&self) -> usize {
        self.big
    }

    pub fn limit_to(&mut self, ceiling: usize) {
        self.big = self.big.min(ceiling).max(self.small);
    }

    /// Takes note of a minor collection that did `work` after `allocated` bytes were allocated.
    pub fn observe(&mut self, allocated: usize, work: usize, ceiling: usize) {
        // A collection that the program asked for says nothing about the size.
        if allocated < self.size() / 2 {
            return;
        }
        self.allocated += allocated;
        self.work += work;
        self.since_change += allocated;
        if self.allocated >= SAMPLE {
            let cost = self.work * SCALE / self.allocated;
            (self.allocated, self.work) = (0, 0);
            if self.is_big { self.judge_big(cost, ceiling) } else { self.judge_small(cost) }
        }
        self.limit_to(ceiling);
    }

    fn judge_small(&mut self, cost: usize) {
        self.small_cost = cost;
        if cost > CACHE_MISSES && (!self.big_lost || self.since_change >= TURNS * self.big) {
            (self.is_big, self.big, self.since_change) = (true, self.big.max(BIG), 0);
        } else if self.since_change >= IDLE {
            self.big = self.small;
        }
    }

    fn judge_big(&mut self, cost: usize, ceiling: usize) {
        self.big_lost = cost + CACHE_MISSES > self.small_cost;
        if cost > WORTH_DOUBLING && 2 * self.big <= ceiling {
            self.big *= 2;
        } else if self.big_lost || self.since_change >= TURNS * self.big {
            (self.is_big, self.since_change) = (false, 0);
        }
    }
}
