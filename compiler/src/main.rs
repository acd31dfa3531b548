//! The `cpsc` command, and what it must do to its process before Rust's own start-up code runs.

use std::ffi::{c_int, c_long};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A compiler makes and drops small objects all the time, and this allocator is much quicker at it than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

// SAFETY: the C library calls each function in this section before `main`.
#[unsafe(link_section = ".init_array")]
#[used]
static BEFORE_MAIN: extern "C" fn() = before_main;

/// What `SIGPIPE` did when the process started. Rust has it ignored, but a program must find it as an executable would.
static INHERITED_SIGPIPE: AtomicUsize = AtomicUsize::new(libc::SIG_DFL);

fn main() {
    // SAFETY: a process starts with the default action or with none, never with a handler.
    unsafe { libc::signal(libc::SIGPIPE, INHERITED_SIGPIPE.load(Ordering::Relaxed)) };
    cpsc::command_line()
}

extern "C" fn before_main() {
    // SAFETY: this sets no handler.
    INHERITED_SIGPIPE.store(unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) }, Ordering::Relaxed);
    keep_closed_streams_unusable();
    let address_space = cpsc_runtime::address_space_limit();
    if address_space != usize::MAX {
        reserve_sparingly(address_space);
    }
}

/// Rust would put `/dev/null` in place of a closed standard stream, and output would vanish without an error. Opened
/// in the wrong direction, it holds the place and fails as a closed one does.
fn keep_closed_streams_unusable() {
    for (descriptor, direction) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: the path is a C string. `open` takes the lowest free descriptor, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                libc::open(c"/dev/null".as_ptr(), direction | libc::O_CLOEXEC);
            }
        }
    }
}

/// Left alone, mimalloc reserves 1 GiB at a time and the C library 64 MiB for each thread. `ulimit -v` counts both.
fn reserve_sparingly(address_space: usize) {
    unsafe extern "C" {
        fn mi_option_set(option: c_int, value: c_long);
    }
    /// `mi_option_arena_reserve`, which the crate does not name. Its unit is the KiB.
    const ARENA_RESERVE: c_int = 23;
    // With no arena at all, it maps only what it uses, and compiling takes about a fifth longer.
    let arena = if address_space < 1 << 30 { 0 } else { 64 << 10 };
    // SAFETY: there is no other thread yet.
    unsafe {
        mi_option_set(ARENA_RESERVE, arena);
        #[cfg(target_env = "gnu")]
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
