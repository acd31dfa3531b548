//! The functions that generated code calls to allocate, to collect and to end.
//!
//! Each must be called by a running program with its own [`Machine`], and with objects laid out as [`crate::abi`]
//! says. That is the reason for every `unsafe` block here.

use core::slice;

use crate::abi::{Fault, Machine};
use crate::entry::{Ending, leave, state, stop};
use crate::heap::{Allocated, OutOfHeap};

/// The services' symbols and addresses, for linking a program in memory.
pub fn services() -> [(&'static str, *const ()); 8] {
    [
        ("cpsc_collect", cpsc_collect as *const ()),
        ("cpsc_drain_remembered", cpsc_drain_remembered as *const ()),
        ("cpsc_make_array", cpsc_make_array as *const ()),
        ("cpsc_make_string", cpsc_make_string as *const ()),
        ("cpsc_blit_pointers", cpsc_blit_pointers as *const ()),
        ("cpsc_move_bytes", cpsc_move_bytes as *const ()),
        ("cpsc_exit", cpsc_exit as *const ()),
        ("cpsc_fault", cpsc_fault as *const ()),
    ]
}

/// Collects the nursery, or the whole heap if `full` is 1, and updates the roots in place. Returns the allocation
/// pointer, with room for [`crate::abi::SLACK`] bytes even if its full bit is set.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn cpsc_collect(
    machine: *mut Machine,
    hp: usize,
    roots: *mut usize,
    count: usize,
    full: usize,
) -> usize {
    unsafe {
        cpsc_drain_remembered(machine);
        let locals = if count == 0 { &mut [] } else { slice::from_raw_parts_mut(roots, count) };
        let globals = slice::from_raw_parts_mut(machine.add(1).cast(), (*machine).pointer_globals);
        or_stop(machine, state(machine).heap.collect(hp, [locals, globals], full != 0))
    }
}

/// Empties the write barrier's buffer.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn cpsc_drain_remembered(machine: *mut Machine) {
    unsafe { (*machine).remembered = state(machine).heap.drain_barrier_buffer((*machine).remembered) }
}

/// Never collects: if a collection is due, the allocation pointer that comes back has its full bit set.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn cpsc_make_array(
    machine: *mut Machine,
    hp: usize,
    length: i64,
    fill: u64,
    pointers: usize,
) -> Allocated {
    unsafe { or_stop(machine, state(machine).heap.make_array(hp, length as usize, fill as usize, pointers != 0)) }
}

/// As [`cpsc_make_array`], for a string of zeros.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn cpsc_make_string(machine: *mut Machine, hp: usize, length: i64) -> Allocated {
    unsafe { or_stop(machine, state(machine).heap.make_string(hp, length as usize)) }
}

/// Moves `count` pointers between ranges that may overlap, with the write barrier.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn cpsc_blit_pointers(machine: *mut Machine, source: *const usize, target: *mut usize, count: usize) {
    unsafe { state(machine).heap.blit_pointers(source, target, count) }
}

/// Moves `count` bytes between ranges that may overlap.
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn cpsc_move_bytes(_: *mut Machine, source: *const u8, target: *mut u8, count: usize) {
    unsafe { source.copy_to(target, count) }
}

#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn cpsc_exit(machine: *mut Machine, status: i64) -> ! {
    unsafe { leave(machine, status as i32) }
}

/// `fault` is the number of a [`Fault`].
#[cfg_attr(standalone, unsafe(no_mangle))]
unsafe extern "C" fn cpsc_fault(machine: *mut Machine, fault: usize) -> ! {
    const FAULTS: [Fault; 4] = [Fault::Index, Fault::Division, Fault::UnsetGlobal, Fault::Fill];
    unsafe { stop(machine, Ending::Fault(FAULTS[fault])) }
}

unsafe fn or_stop<T>(machine: *mut Machine, result: Result<T, OutOfHeap>) -> T {
    result.unwrap_or_else(|error| unsafe { stop(machine, Ending::OutOfHeap(error)) })
}
