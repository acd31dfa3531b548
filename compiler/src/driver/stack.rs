//! The threads that compile and run, whose stacks do not depend on the caller's.

use std::sync::Mutex;
use std::thread;

/// Only the part that is used takes memory.
const LARGEST: usize = 4 << 30;
const SMALLEST: usize = 8 << 20;

/// Does `work` on a stack so large that the passes may recurse over any program within the stated limits, or on the
/// best that the system allows. Gives its panic, if it panics.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> thread::Result<T> {
    on_stack(LARGEST.min(cpsc_runtime::usable_memory() / 4), work)
}

/// The same for a compiled program, which needs little stack and leaves the address space to its heap.
pub fn on_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> thread::Result<T> {
    on_stack(SMALLEST, work)
}

fn on_stack<T: Send>(mut size: usize, work: impl FnOnce() -> T + Send) -> thread::Result<T> {
    // A refused thread drops its closure, so each attempt only borrows the work.
    let work = Mutex::new(Some(work));
    let start = || work.lock().ok().and_then(|mut work| work.take()).expect("the work starts once")();
    thread::scope(|scope| {
        while size >= SMALLEST {
            match thread::Builder::new().name("cpsc".into()).stack_size(size).spawn_scoped(scope, start) {
                Ok(thread) => return thread.join(),
                Err(_) => size /= 2,
            }
        }
        std::panic::catch_unwind(start)
    })
}
