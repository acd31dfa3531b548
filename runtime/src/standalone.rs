//! What an executable needs besides: `main`, an allocator and a panic handler.

use alloc::format;
use core::alloc::{GlobalAlloc, Layout};
use core::ffi::{CStr, c_char, c_int, c_void};
use core::sync::atomic::{AtomicBool, Ordering};

use crate::abi::Machine;
use crate::entry::REFUSED;
use crate::{Settings, Streams, os, run};

unsafe extern "C" {
    static mut cpsc_machine: Machine;
    fn cpsc_entry();
    fn aligned_alloc(alignment: usize, size: usize) -> *mut c_void;
    safe fn _exit(status: c_int) -> !;
    safe fn abort() -> !;
}

#[unsafe(no_mangle)]
unsafe extern "C" fn main(count: c_int, arguments: *const *const c_char) -> c_int {
    let settings = match Settings::from_environment() {
        Ok(settings) => settings,
        Err(error) => {
            os::write_error(&format!("Fatal error: {error}\n"));
            return 2;
        }
    };
    // SAFETY: the C library passes `count` C strings, and the linker gave this executable one program.
    unsafe {
        let arguments = (0..count as usize).map(|index| CStr::from_ptr(*arguments.add(index)).to_bytes().to_vec());
        run(&raw mut cpsc_machine, cpsc_entry as *const u8, settings, arguments.collect(), Streams::Inherited).status
    }
}

/// Whether an allocation has failed. Where that is not handled, a panic follows at once.
static WAS_REFUSED: AtomicBool = AtomicBool::new(false);

struct Malloc;

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

// SAFETY: the C library's allocator meets the contract, and `malloc` aligns to 16 bytes on both targets.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (size, alignment) = (layout.size(), layout.align());
        let block = unsafe { if alignment <= 16 { os::malloc(size) } else { aligned_alloc(alignment, size) } };
        if block.is_null() {
            WAS_REFUSED.store(true, Ordering::Relaxed);
        }
        block.cast()
    }

    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { os::free(block.cast()) }
    }
}

#[panic_handler]
fn panic(details: &core::panic::PanicInfo) -> ! {
    if WAS_REFUSED.load(Ordering::Relaxed) {
        ["Fatal error: ", REFUSED, "\n"].into_iter().for_each(os::write_error);
        _exit(2);
    }
    os::write_error(&format!("internal error in cpsc's runtime: {details}\n"));
    abort()
}

// The precompiled `alloc` names these two, although nothing here unwinds. Defining them keeps libgcc out of the link.
// They are weak because a static C library brings libgcc in all the same.
core::arch::global_asm!(
    ".weak rust_eh_personality, _Unwind_Resume",
    ".set rust_eh_personality, {never}",
    ".set _Unwind_Resume, {never}",
    never = sym never_unwinds,
);

extern "C" fn never_unwinds() -> ! {
    abort()
}
