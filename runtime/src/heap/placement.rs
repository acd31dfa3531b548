//! Where the heap lies in the address space.
//!
//! Nothing else may lie in the nursery's region, or where the old space will grow. Reserving both costs nothing,
//! unless `ulimit -v` or `ulimit -d` counts the reservation. Under such a limit the heap maps only what it uses, at
//! addresses that nothing else comes to: the system hands them out from the top of the address space, the C library's
//! heap grows from the bottom, and the limit itself keeps both far away.

use crate::abi::REGION_BITS;
use crate::os::{self, HUGE_PAGE, Mapping};

pub const REGION: usize = 1 << REGION_BITS;
/// Above this limit on address space, there is enough of it to reserve.
const PLENTY: usize = 32 << 30;
/// Where the first heap goes that reserves nothing.
const FAR_AWAY: usize = 2 * PLENTY;
/// How many such heaps a process may have at once.
const MAX_HEAPS: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    Reserved,
    /// The old space starts at this address, and is mapped as it grows.
    Sparse {
        old_space: usize,
    },
}

/// Maps the middle of a region: at least `below` bytes before it, and a huge page after it. Gives the mapping, the
/// address of that middle, and how the rest of the heap is to be placed.
pub fn map_nursery(below: usize, address_space: usize) -> Option<(Mapping, usize, Placement)> {
    if address_space > PLENTY {
        let region = Mapping::aligned(REGION, REGION)?;
        let middle = region.start() + REGION / 2;
        return Some((region, middle, Placement::Reserved));
    }
    let below = below.next_multiple_of(HUGE_PAGE);
    let stride = REGION + address_space.next_multiple_of(REGION);
    for index in 0..MAX_HEAPS {
        let region = FAR_AWAY + index * stride;
        let middle = region + REGION / 2;
        // Whichever run maps the middle of a region owns the addresses up to the next.
        if let Some(mapping) = Mapping::at(middle - below, below + HUGE_PAGE) {
            return Some((mapping, middle, Placement::Sparse { old_space: region + REGION }));
        }
    }
    None
}

/// The greatest heap of up to `limit` bytes that the address space still has room for, with some to spare for buffers.
pub fn affordable(mut limit: usize) -> usize {
    limit = limit.min(os::address_space_limit());
    while limit > os::PAGE && Mapping::anywhere(limit + limit / 32 + 2 * HUGE_PAGE).is_none() {
        limit -= limit / 32;
    }
    limit
}
