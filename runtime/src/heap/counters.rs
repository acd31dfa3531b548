//! What the collector counts, for `Gc` and for `CPSC_GC_STATS`.

use core::fmt;
use core::time::Duration;

/// The bytes are as of the last collection.
#[derive(Clone, Copy, Default, Debug)]
pub struct Counters {
    pub minor_collections: usize,
    pub major_collections: usize,
    pub allocated_bytes: usize,
    /// What minor collections have copied.
    pub promoted_bytes: usize,
    /// The size of the objects outside the nursery.
    pub heap_bytes: usize,
    pub peak_heap_bytes: usize,
    /// What the last major collection kept.
    pub live_bytes: usize,
    /// Measured only for `CPSC_GC_STATS`, as is `major_time`.
    pub minor_time: Duration,
    pub major_time: Duration,
}

impl fmt::Display for Counters {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "gc: {} minor collections in {} ms", self.minor_collections, self.minor_time.as_millis())?;
        writeln!(out, "gc: {} major collections in {} ms", self.major_collections, self.major_time.as_millis())?;
        writeln!(out, "gc: {} bytes allocated up to the last collection", self.allocated_bytes)?;
        writeln!(out, "gc: {} bytes promoted", self.promoted_bytes)?;
        writeln!(out, "gc: {} bytes of old objects at the peak", self.peak_heap_bytes)
    }
}
