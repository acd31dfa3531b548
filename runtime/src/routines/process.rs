//! The arguments, the environment, the clock, other programs and the collector's counters.

use alloc::ffi::CString;
use core::ffi::{CStr, c_int};

use super::failure::{Failure, Result, retry};
use super::{System, libc};
use crate::heap::Counters;
use crate::os;

routines! {
    /// Adds each argument to the text, with a zero byte after it, and gives their number.
    effect fn process_arguments[system: &mut System]() -> Result<i64> {
        for argument in &system.arguments {
            // As in C, an argument ends at its first zero byte.
            system.text.add(argument.split(|&byte| byte == 0).next().unwrap_or_default())?;
            system.text.add(&[0])?;
        }
        Ok(system.arguments.len() as i64)
    }

    /// Adds the value of an environment variable to the text. One that is not set counts as the end of a file.
    effect fn process_variable[system: &mut System](name: &[u8]) -> Result {
        #[cfg(not(standalone))]
        if let Some(value) = system.hosted.as_ref().and_then(|hosted| hosted.environment.own_value(name)) {
            return Ok(system.text.add(value)?);
        }
        let name = CString::new(name).map_err(|_| Failure::End)?;
        // SAFETY: the name is a C string, and so is the value unless it is null.
        unsafe {
            let value = libc::getenv(name.as_ptr());
            if value.is_null() { Err(Failure::End) } else { Ok(system.text.add(CStr::from_ptr(value).to_bytes())?) }
        }
    }

    /// Seconds of processor time that the run has used, without that of any other thread.
    effect fn process_time[system: &mut System]() -> f64 {
        os::now().saturating_sub(system.started).as_secs_f64()
    }

    /// Runs a shell command, and gives its exit status, or 255 if a signal ended it.
    effect fn process_command[system: &mut System](command: &[u8]) -> Result<i64> {
        let command = CString::new(command).map_err(|_| Failure::System(libc::EINVAL))?;
        let status = run_command(system, &command)?;
        Ok(if status & 0x7f == 0 { (status >> 8 & 0xff).into() } else { 255 })
    }

    /// Says that an exception, of which this is the text, has ended the program.
    effect fn process_report_exception[system: &mut System](exception: &[u8]) -> () {
        system.report(&[b"Fatal error: exception ", exception, b"\n"].concat());
    }

    effect fn random_seed() -> i64 {
        let mut seed = 0i64;
        // SAFETY: `getrandom` writes at most the eight bytes of `seed`. If it fails, the clock alone has to do.
        unsafe { libc::getrandom((&raw mut seed).cast(), size_of::<i64>(), 0) };
        let mut now = libc::Timespec::default();
        libc::clock_gettime(libc::CLOCK_REALTIME, &mut now);
        seed ^ now.seconds << 30 ^ now.nanoseconds
    }

    /// One of the collector's counters, numbered as in `gc.ml`.
    effect fn heap_counter[counters: Counters](which: i64) -> i64 {
        (match which {
            0 => counters.minor_collections,
            1 => counters.major_collections,
            2 => counters.allocated_bytes,
            3 => counters.promoted_bytes,
            4 => counters.heap_bytes,
            5 => counters.peak_heap_bytes,
            _ => counters.live_bytes,
        }) as i64
    }
}

/// Gives the command's status as `wait` does.
fn run_command(system: &System, command: &CStr) -> Result<c_int> {
    #[cfg(not(standalone))]
    if let Some(hosted) = &system.hosted {
        return hosted.run_command(command);
    }
    // SAFETY: the command is a C string.
    retry(|| unsafe { libc::system(command.as_ptr()) })
}
