//! Reading an object's size and pointer fields from its header.

use core::ops::Range;

use crate::abi::{Extended, WORD};

/// Set in the header of an object that lies outside the nursery and the old space, and is not static.
pub const LARGE: usize = 1 << 48;
/// Set in the header of a large object that the major collection in progress has reached.
pub const MARKED: usize = 1 << 49;

/// Whether the first word of an object is still its header, and not the address of its copy.
pub fn is_header(word: usize) -> bool {
    word & 1 == 1
}

/// The size in words of a narrow record, or zero for an extended object.
pub fn narrow_words(header: usize) -> usize {
    header >> 8 & 0xff
}

/// How many pointer fields a narrow record has; for an extended object, its kind.
pub fn narrow_pointers(header: usize) -> usize {
    header >> 1 & 0x7f
}

pub struct Shape {
    /// The size, with the header.
    pub words: usize,
    /// Which of the words are of pointer type.
    pub pointers: Range<usize>,
}

/// # Safety
/// `object` must be the address of an object that has not been forwarded.
#[inline(always)]
pub unsafe fn shape(object: *const usize) -> Shape {
    // SAFETY: every object has a header, and an extended one has a second word.
    let header = unsafe { *object };
    if narrow_words(header) != 0 {
        return Shape { words: narrow_words(header), pointers: 1..1 + narrow_pointers(header) };
    }
    let length = unsafe { *object.add(1) };
    let (pointers, scalars) = match narrow_pointers(header) {
        kind if kind == Extended::PointerArray as usize => (length, 0),
        kind if kind == Extended::ScalarArray as usize => (0, length),
        kind if kind == Extended::String as usize => (0, length.div_ceil(WORD)),
        _ => (length & 0xffff_ffff, length >> 32),
    };
    Shape { words: 2 + pointers + scalars, pointers: 2..2 + pointers }
}

#[inline(always)]
pub fn prefetch(address: usize) {
    // SAFETY: a prefetch never faults, and changes nothing that a program can see.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        core::arch::asm!("prefetcht0 [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        core::arch::asm!("prfm pstl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
}
