//! Big arrays and strings, which never move. Major collections mark them and free the rest.

use alloc::vec::Vec;

use super::object::MARKED;
use super::placement::Placement;
use crate::os::{self, HUGE_PAGE, Mapping, PAGE};

/// From this size on, an object has huge pages of its own. The C library recycles smaller blocks well.
const OWN_MAPPING: usize = HUGE_PAGE;

struct Block {
    object: *mut usize,
    bytes: usize,
    mapping: Option<Mapping>,
}

impl Drop for Block {
    fn drop(&mut self) {
        if self.mapping.is_none() {
            // SAFETY: a block without a mapping came from `malloc`.
            unsafe { os::free(self.object.cast()) };
        }
    }
}

#[derive(Default)]
pub struct LargeObjects {
    blocks: Vec<Block>,
    /// Mappings that the last sweep freed. Reusing one saves its page faults.
    idle: Vec<Mapping>,
    bytes: usize,
}

/// Room for an object.
pub struct Room {
    pub object: *mut usize,
    pub zeroed: bool,
}

impl LargeObjects {
    /// The total size of the objects.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn objects(&self) -> impl Iterator<Item = *mut usize> {
        self.blocks.iter().map(|block| block.object)
    }

    /// The caller must give the object a header before the next sweep.
    pub fn allocate(&mut self, bytes: usize, placement: Placement) -> Option<Room> {
        // Rounding up to a huge page can nearly double the address space that an object takes.
        let length = bytes.next_multiple_of(if placement == Placement::Reserved { HUGE_PAGE } else { PAGE });
        let (mapping, zeroed) = if bytes < OWN_MAPPING {
            (None, false)
        } else if let Some(index) = self.idle.iter().position(|idle| idle.length() == length) {
            (Some(self.idle.swap_remove(index)), false)
        } else {
            self.idle.clear();
            let mapping = match placement {
                Placement::Reserved => Mapping::aligned(length, HUGE_PAGE)?,
                Placement::Sparse { .. } => Mapping::anywhere(length)?,
            };
            mapping.prefer_huge_pages(0, bytes - bytes % HUGE_PAGE);
            (Some(mapping), true)
        };
        let object = match &mapping {
            Some(mapping) => mapping.start() as *mut usize,
            // SAFETY: `malloc` takes any size.
            None => unsafe { os::malloc(bytes).cast() },
        };
        if object.is_null() {
            return None;
        }
        self.blocks.push(Block { object, bytes, mapping });
        self.bytes += bytes;
        Some(Room { object, zeroed })
    }

    /// Frees the objects that are not marked, and clears the marks of the others.
    pub fn sweep(&mut self) {
        self.idle.clear();
        self.blocks.retain_mut(|block| {
            // SAFETY: the block is allocated, and starts with a header.
            let header = unsafe { block.object.replace(*block.object & !MARKED) };
            if header & MARKED == 0 {
                self.bytes -= block.bytes;
                if let Some(mapping) = block.mapping.take() {
                    self.idle.push(mapping);
                    block.object = core::ptr::null_mut();
                }
            }
            header & MARKED != 0
        });
    }

    /// Keeps at most `bytes` of freed memory for reuse.
    pub fn trim(&mut self, mut bytes: usize) {
        self.idle.retain(|mapping| bytes.checked_sub(mapping.length()).inspect(|&left| bytes = left).is_some());
    }
}
