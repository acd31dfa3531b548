//! The leaf routines that the library calls: channels, files, numbers as text, strings and `libm`.
//!
//! No routine allocates in the program's heap. One that makes a string leaves it in [`System`]'s text, from where the
//! library copies it; so does one that fails, with the message for `Sys_error`. Every routine is safe for any
//! arguments of its types, since a `.cps` program may call it directly.

#[macro_use]
mod define;

mod channel;
mod device;
mod failure;
mod files;
#[cfg(not(standalone))]
mod hosted;
mod io;
mod maths;
mod numbers;
mod process;
mod spawn;
mod strings;
mod system;
mod text;
#[cfg(not(without_unix))]
mod unix;

pub use system::{Streams, System};

#[cfg(not(without_unix))]
pub use unix::TABLE as UNIX_ROUTINES;

use crate::abi::Routine;
use crate::libc;

const TABLES: &[&[Routine]] = &[
    strings::TABLE,
    text::TABLE,
    numbers::TABLE,
    maths::TABLE,
    io::TABLE,
    files::TABLE,
    process::TABLE,
    #[cfg(not(without_unix))]
    UNIX_ROUTINES,
];

/// Every routine that the library may call.
pub static ROUTINES: &[Routine] = &define::join::<{ define::count(TABLES) }>(TABLES);
