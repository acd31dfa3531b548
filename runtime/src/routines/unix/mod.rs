//! The system calls under the library's `Unix`. One that fails gives minus its `errno`. One with several results adds
//! them to the text, as words of eight bytes.

mod children;
mod clock;
mod descriptors;
mod numbering;
mod paths;
mod sockets;

use alloc::ffi::CString;
use core::ffi::c_int;

use super::define::Outcome;
use super::failure::{Failure, TooLong, retry};
use super::{System, define, libc};
use crate::abi::{Kind, Machine, Routine, WORD};

const TABLES: &[&[Routine]] = &[children::TABLE, clock::TABLE, descriptors::TABLE, paths::TABLE, sockets::TABLE];

pub const TABLE: &[Routine] = &define::join::<{ define::count(TABLES) }>(TABLES);

/// A failure that the program sees as a number, and not as a message.
struct Errno(Failure);

type Answer<T = i64> = Result<T, Errno>;

impl From<Failure> for Errno {
    fn from(failure: Failure) -> Errno {
        Errno(failure)
    }
}

impl From<TooLong> for Errno {
    fn from(reason: TooLong) -> Errno {
        Errno(reason.into())
    }
}

impl Outcome for Answer {
    const KIND: Kind = Kind::Int;
    type Word = i64;

    unsafe fn into_word(self, machine: *mut Machine) -> i64 {
        match self {
            Ok(result) => result,
            Err(Errno(Failure::System(errno))) => (-errno).into(),
            // SAFETY: the caller's promise.
            Err(Errno(failure)) => unsafe { Err::<i64, _>(failure).into_word(machine) },
        }
    }
}

fn error(errno: c_int) -> Errno {
    Errno(Failure::System(errno))
}

/// Makes a system call whose result is the routine's.
fn call<T: Default + PartialOrd + Into<i64>>(system_call: impl FnMut() -> T) -> Answer {
    Ok(retry(system_call)?.into())
}

/// `errno` is the error for a text that holds a zero byte.
fn c_string(text: &[u8], errno: c_int) -> Answer<CString> {
    CString::new(text).map_err(|_| error(errno))
}

fn add_words(system: &mut System, words: &[i64]) -> Answer {
    for word in words {
        system.text.add(&word.to_le_bytes())?;
    }
    Ok(0)
}

/// The words of a string that has exactly this many.
fn words_of<const COUNT: usize>(bytes: &[u8]) -> Answer<[i64; COUNT]> {
    let words: [[u8; WORD]; COUNT] = bytes.as_chunks().0.try_into().map_err(|_| error(libc::EINVAL))?;
    Ok(words.map(i64::from_le_bytes))
}

fn timespec(seconds: f64) -> libc::Timespec {
    let whole = seconds as i64;
    let nanoseconds = ((seconds - whole as f64) * 1e9) as i64;
    if nanoseconds < 0 {
        return libc::Timespec {
            seconds: whole.saturating_sub(1),
            nanoseconds: nanoseconds.max(-1_000_000_000) + 1_000_000_000,
        };
    }
    libc::Timespec { seconds: whole, nanoseconds: nanoseconds.min(999_999_999) }
}
