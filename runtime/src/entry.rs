//! Entering a program and leaving it.
//!
//! Generated code never returns and preserves no register, so [`run`] saves the host's registers and stack pointer,
//! and [`stop`] restores them from wherever the program ends. The host process goes on.

use alloc::format;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::arch::naked_asm;

use crate::abi::{Fault, Machine};
use crate::heap::{Heap, MAX_LIMIT, OutOfHeap};
use crate::os;
use crate::routines::{Streams, System};
use crate::settings::{Settings, Size};

pub const REFUSED: &str = "out of heap: the system gives no more memory; see `ulimit -v` and `ulimit -d`";

/// What a run leaves behind. The outputs are empty unless its streams were captured.
pub struct Outcome {
    pub status: i32,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}

/// Why a program ended.
#[derive(Clone, Copy)]
pub enum Ending {
    Exit(i32),
    OutOfHeap(OutOfHeap),
    /// It broke a primitive's precondition.
    Fault(Fault),
}

impl Ending {
    /// Flushes the output, and says what went wrong if anything did.
    pub fn conclude(self, mut system: System) -> Outcome {
        let setter = if system.is_hosted() { "the host sets it, not CPSC_MAX_HEAP" } else { "CPSC_MAX_HEAP sets it" };
        let mut fail = |reason: &str| {
            system.report(format!("Fatal error: {reason}\n").as_bytes());
            2
        };
        let status = match self {
            Ending::Exit(status) => status,
            Ending::OutOfHeap(OutOfHeap::Limit(limit)) => {
                fail(&format!("out of heap: the limit is {}, and {setter}", Size(limit)))
            }
            Ending::OutOfHeap(OutOfHeap::Refused) => fail(REFUSED),
            Ending::Fault(Fault::Index) => fail("a primitive was given an index out of bounds"),
            Ending::Fault(Fault::Division) => fail("a primitive was asked to divide by zero"),
            Ending::Fault(Fault::UnsetGlobal) => fail("a global was read before it was written"),
            Ending::Fault(Fault::Fill) => fail("a value was filled in that is static or has another constructor"),
        };
        let status = system.finish(status);
        #[cfg(not(standalone))]
        system.close_descriptors();
        let (output, errors) = system.take_captured();
        Outcome { status, output, errors }
    }
}

/// Everything that belongs to one run.
pub struct State {
    pub heap: Heap,
    pub system: System,
    pub ending: Ending,
    pub host_stack: usize,
}

/// Runs a program to its end, flushes its output and frees its heap. `arguments` starts with its name.
///
/// # Safety
/// `machine` and `entry` must be the data and the entry point of one compiled program that has not run before.
pub unsafe fn run(
    machine: *mut Machine,
    entry: *const u8,
    settings: Settings,
    arguments: Vec<Vec<u8>>,
    streams: Streams,
) -> Outcome {
    let limit = settings.max_heap.unwrap_or_else(|| os::usable_memory() / 2).min(MAX_LIMIT);
    let system = System::new(arguments, streams, limit);
    let heap = match Heap::new(limit, settings.stress, settings.statistics) {
        Ok(heap) => heap,
        Err(error) => return Ending::OutOfHeap(error).conclude(system),
    };
    let hp = heap.allocation_pointer();
    let mut state = State { heap, system, ending: Ending::Exit(0), host_stack: 0 };
    let shared = &raw mut state;
    // SAFETY: the caller vouches for the program, and `state` is reached only through `shared` until it ends.
    unsafe {
        (*machine).remembered = (*shared).heap.barrier_buffer();
        (*machine).state = shared.cast();
        enter(hp, entry, &raw mut (*shared).host_stack);
        (*machine).state = core::ptr::null_mut();
    }
    if settings.statistics {
        state.system.report(state.heap.counters().to_string().as_bytes());
    }
    state.ending.conclude(state.system)
}

/// The state of a running program.
///
/// # Safety
/// `machine` must be running, and no other reference to its state may be in use.
pub unsafe fn state<'run>(machine: *mut Machine) -> &'run mut State {
    // SAFETY: `run` stored the address of a `State` that outlives the program.
    unsafe { &mut *(*machine).state.cast() }
}

/// Ends the program with this status.
///
/// # Safety
/// As for [`stop`].
pub unsafe fn leave(machine: *mut Machine, status: i32) -> ! {
    // SAFETY: the caller's promise.
    unsafe { stop(machine, Ending::Exit(status)) }
}

/// Ends the program, and carries on in [`run`].
///
/// # Safety
/// `machine` must be running on this thread, and the frames since it was entered must have nothing to drop.
pub unsafe fn stop(machine: *mut Machine, ending: Ending) -> ! {
    // SAFETY: the frame that `enter` made is still on this thread's stack.
    unsafe {
        let state = state(machine);
        state.ending = ending;
        return_from_enter(state.host_stack)
    }
}

// SAFETY (all four): together, each pair behaves as one C function that preserves the callee-saved registers.

#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
pub unsafe extern "C" fn enter(hp: usize, entry: *const u8, host_stack: *mut usize) {
    naked_asm!(
        "push rbp; mov rbp, rsp; push rbx; push r12; push r13; push r14; push r15",
        "mov [rdx], rsp",
        "sub rsp, 8",
        "call rsi",
        "ud2",
    )
}

#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
unsafe extern "C" fn return_from_enter(host_stack: usize) -> ! {
    naked_asm!("mov rsp, rdi", "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp", "ret")
}

#[cfg(target_arch = "aarch64")]
#[unsafe(naked)]
pub unsafe extern "C" fn enter(hp: usize, entry: *const u8, host_stack: *mut usize) {
    naked_asm!(
        "stp x29, x30, [sp, #-160]!; mov x29, sp",
        "stp x19, x20, [sp, #16]; stp x21, x22, [sp, #32]; stp x23, x24, [sp, #48]",
        "stp x25, x26, [sp, #64]; stp x27, x28, [sp, #80]",
        "stp d8, d9, [sp, #96]; stp d10, d11, [sp, #112]; stp d12, d13, [sp, #128]; stp d14, d15, [sp, #144]",
        "str x29, [x2]",
        "blr x1",
        "brk #0",
    )
}

#[cfg(target_arch = "aarch64")]
#[unsafe(naked)]
unsafe extern "C" fn return_from_enter(host_stack: usize) -> ! {
    naked_asm!(
        "mov sp, x0",
        "ldp x19, x20, [sp, #16]; ldp x21, x22, [sp, #32]; ldp x23, x24, [sp, #48]",
        "ldp x25, x26, [sp, #64]; ldp x27, x28, [sp, #80]",
        "ldp d8, d9, [sp, #96]; ldp d10, d11, [sp, #112]; ldp d12, d13, [sp, #128]; ldp d14, d15, [sp, #144]",
        "ldp x29, x30, [sp], #160",
        "ret",
    )
}
