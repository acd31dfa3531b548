//! How a routine says that it failed: by a negative result, which `io_failure` in `stdlib.ml` turns into an exception.

use core::ffi::{CStr, c_int};

use super::define::Outcome;
use super::libc;
use crate::abi::{Kind, Machine};
use crate::entry::{Ending, stop};
use crate::heap::OutOfHeap;

/// What a shell reports for a process that `SIGPIPE` ended.
pub const BROKEN_PIPE_STATUS: i32 = 141;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Failure {
    /// `End_of_file`
    End,
    /// `Sys_error`, with the words for this `errno`.
    System(c_int),
    /// `Sys_error`, whose message is in the text already.
    Described,
    /// The text cannot grow, so the program ends.
    TooLong(TooLong),
    /// Nobody reads the standard output any more, so the program ends.
    OutputClosed,
}

pub type Result<T = ()> = core::result::Result<T, Failure>;

/// The only way in which adding to the text can fail. The library never sees it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TooLong {
    ForTheHeap,
    ForTheSystem,
}

pub type Added<T = ()> = core::result::Result<T, TooLong>;

impl From<TooLong> for Failure {
    fn from(reason: TooLong) -> Failure {
        Failure::TooLong(reason)
    }
}

impl Failure {
    /// Why the last call into the C library failed.
    pub fn last() -> Failure {
        Failure::System(libc::errno())
    }
}

/// Repeats a system call until no signal interrupts it. A negative result is a failure.
pub fn retry<T: Default + PartialOrd>(mut call: impl FnMut() -> T) -> Result<T> {
    loop {
        let result = call();
        if result >= T::default() {
            return Ok(result);
        }
        if libc::errno() != libc::EINTR {
            return Err(Failure::last());
        }
    }
}

pub fn describe(errno: c_int) -> &'static [u8] {
    // SAFETY: `strerror` gives a C string, which is constant for the numbers that the system reports.
    unsafe { CStr::from_ptr(libc::strerror(errno)) }.to_bytes()
}

/// # Safety
/// As for [`Outcome::into_word`].
#[cold]
unsafe fn report(failure: Failure, machine: *mut Machine) -> i64 {
    // SAFETY: the caller's promise.
    let text = unsafe { &mut crate::state(machine).system.text };
    match failure {
        Failure::End => -1,
        Failure::System(libc::EAGAIN) => {
            text.clear();
            -3
        }
        Failure::System(errno) => {
            text.replace(&[describe(errno)]);
            -2
        }
        Failure::Described => -2,
        Failure::TooLong(reason) => {
            let error = if reason == TooLong::ForTheHeap { OutOfHeap::Limit(text.limit) } else { OutOfHeap::Refused };
            // SAFETY: as for the next case.
            unsafe { stop(machine, Ending::OutOfHeap(error)) }
        }
        // SAFETY: the routine's body has returned, so no frame that this skips owns anything.
        Failure::OutputClosed => unsafe { crate::leave(machine, BROKEN_PIPE_STATUS) },
    }
}

impl Outcome for Result<i64> {
    const KIND: Kind = Kind::Int;
    type Word = i64;

    #[inline]
    unsafe fn into_word(self, machine: *mut Machine) -> i64 {
        // SAFETY: the caller's promise.
        self.unwrap_or_else(|failure| unsafe { report(failure, machine) })
    }
}

impl Outcome for Result {
    const KIND: Kind = Kind::Int;
    type Word = i64;

    #[inline]
    unsafe fn into_word(self, machine: *mut Machine) -> i64 {
        // SAFETY: the caller's promise.
        unsafe { self.map(|()| 0).into_word(machine) }
    }
}

impl Outcome for Added {
    const KIND: Kind = Kind::Unit;
    type Word = ();

    #[inline]
    unsafe fn into_word(self, machine: *mut Machine) {
        // SAFETY: the caller's promise.
        unsafe { self.map_err(Failure::from).into_word(machine) };
    }
}
