//! The runtime of programs that cpsc compiles. Its interface is internal to cpsc and may change in any release.
//!
//! The same sources serve twice: as a library inside cpsc, for programs compiled in memory, and, compiled by the
//! build script with `--cfg standalone`, as the object that executables are linked with. All state belongs to one
//! run, so several programs can run at once in one process.
#![no_std]

extern crate alloc;
#[cfg(not(standalone))]
extern crate std;

pub mod abi;
mod entry;
mod heap;
#[cfg(not(standalone))]
pub mod host;
mod libc;
mod os;
mod routines;
mod services;
mod settings;
#[cfg(standalone)]
mod standalone;
pub mod style;

pub use entry::{Outcome, run};
use entry::{leave, state};
pub use os::{address_space_limit, usable_memory};
pub use routines::{ROUTINES, Streams};
pub use services::services;
pub use settings::{BadSetting, Settings};

/// This runtime as a relocatable object for the platform that it was built for. It defines `main`, which runs the
/// `program` that defines `cpsc_machine` and `cpsc_entry`. It has `Unix`'s routines only if that object names one.
#[cfg(not(standalone))]
pub fn standalone_object(program: &[u8]) -> &'static [u8] {
    let is_unix = |name: &[u8]| routines::UNIX_ROUTINES.iter().any(|routine| routine.name.as_bytes() == name);
    // A zero byte stands on each side of a symbol's name. A string that looks like one only costs a little room.
    if program.split(|&byte| byte == 0).filter_map(|symbol| symbol.strip_prefix(b"cpsc_")).any(is_unix) {
        include_bytes!(concat!(env!("OUT_DIR"), "/cpsc_runtime_unix.o"))
    } else {
        include_bytes!(concat!(env!("OUT_DIR"), "/cpsc_runtime.o"))
    }
}
