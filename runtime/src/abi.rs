//! What generated code and the runtime agree on: object layout, the allocation pointer and the write barrier.
//!
//! A value is one word. Integers and floats are untagged. A word of a pointer type holds the address of an object's
//! header, or a constant constructor's number, which is below [`IMMEDIATE_LIMIT`]. Static objects lie outside the
//! heap and never point into it.
//!
//! | Object | Words |
//! | --- | --- |
//! | record: tuple, constructor, closure, frame | header, pointer fields, scalar fields |
//! | wide record, of more than [`MAX_NARROW_FIELDS`] fields | header, `pointers \| scalars << 32`, fields as above |
//! | array | header, length, elements |
//! | string | header, length in bytes, bytes, zeros up to the next whole word |

/// Bytes in a word.
pub const WORD: usize = 8;
/// Words of a pointer type that are below this are constant constructors.
pub const IMMEDIATE_LIMIT: usize = 1 << 20;
/// The most fields that a record describes in its header alone.
pub const MAX_NARROW_FIELDS: usize = 120;
/// Where a header keeps its 32-bit tag: a constructor's number, or a closure's index in the code table.
pub const TAG_OFFSET: usize = 2;
/// Where an array or a string keeps its length.
pub const LENGTH_OFFSET: usize = WORD;
/// Where the contents of an array, a string or a wide record start.
pub const CONTENTS_OFFSET: usize = 2 * WORD;

/// The header of a narrow record. Bit 0 is set in every header, so that a forwarding address can be told from one.
/// Bits 1 to 7 count the pointer fields, bits 8 to 15 all the words, and bits 48 to 63 belong to the collector.
pub const fn record_header(tag: u32, pointers: usize, scalars: usize) -> u64 {
    (tag as u64) << 16 | ((1 + pointers + scalars) as u64) << 8 | (pointers as u64) << 1 | 1
}

/// The objects whose size is in their second word. Their headers count zero words.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Extended {
    PointerArray = 0,
    ScalarArray = 1,
    String = 2,
    WideRecord = 3,
}

/// The header of an extended object. Only a wide record has a tag other than zero.
pub const fn extended_header(kind: Extended, tag: u32) -> u64 {
    (tag as u64) << 16 | (kind as u64) << 1 | 1
}

/// The allocation pointer grows upwards in the pinned register, and the nursery is full once this bit of it is set.
/// The nursery therefore ends at an odd multiple of `1 << FULL_BIT`, and its size is chosen by where it starts.
/// No collection touches the memory past both that end and the allocation pointer, so code keeps its roots there.
pub const FULL_BIT: u32 = 26;
/// How many bytes code may allocate after one test of [`FULL_BIT`], or after a collection.
pub const SLACK: usize = 4096;
/// A word points into the nursery exactly when `(word ^ allocation_pointer) >> REGION_BITS == 0`.
pub const REGION_BITS: u32 = FULL_BIT + 1;
/// The size and the alignment, in bytes, of the buffer that the write barrier fills.
pub const REMEMBERED_BYTES: usize = 1 << 15;

/// The first bytes of a program's data, and the first argument of every call into the runtime.
#[repr(C)]
pub struct Machine {
    /// Where the write barrier puts the next address of an old slot that now holds a young pointer. When this
    /// reaches a multiple of [`REMEMBERED_BYTES`], the barrier calls `cpsc_drain_remembered`.
    pub remembered: *mut usize,
    /// The runtime's own state; null until the program starts.
    pub state: *mut core::ffi::c_void,
    /// How many global slots of pointer type follow this struct directly. They are roots, and start as zero.
    pub pointer_globals: usize,
}

/// Why a guard stopped a program that was read from text: the argument of `cpsc_fault`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fault {
    Index = 0,
    Division = 1,
    UnsetGlobal = 2,
    Fill = 3,
}

/// The type of an argument or of the result of a [`Routine`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// Not passed at all.
    Unit,
    /// A 64-bit word, 0 or 1.
    Bool,
    /// A 64-bit word, 0 to 255.
    Char,
    Int,
    Float,
    /// The address of a string object. Never a result: routines do not allocate.
    String,
}

/// A leaf function that the library may call. It has the C calling convention, takes the [`Machine`] and then
/// `params`, is safe whatever their values, and is linked as `cpsc_` followed by its name.
#[derive(Clone, Copy)]
pub struct Routine {
    pub name: &'static str,
    pub params: &'static [Kind],
    pub result: Kind,
    /// Whether a call whose result is unused may be dropped.
    pub removable: bool,
    pub address: *const (),
}

// SAFETY: `address` is that of a function, which is never written through.
unsafe impl Sync for Routine {}
