//! The time of day, the calendar and sleep.

use core::ffi::c_int;

use super::{Answer, System, add_words, error, libc, timespec, words_of};
use crate::routines::failure::retry;

const RUSAGE_CHILDREN: c_int = -1;
const RUSAGE_THREAD: c_int = 1;

/// A `struct tm`: the fields of `Unix.tm` in their order, and then the zone's offset and name.
#[repr(C)]
#[derive(Default)]
struct Calendar {
    fields: [c_int; 9],
    zone: [usize; 2],
}

const WEEKDAY: usize = 6;
const SUMMER_TIME: usize = 8;

unsafe extern "C" {
    safe fn tzset();
    safe fn gmtime_r(seconds: &i64, calendar: &mut Calendar) -> *mut Calendar;
    safe fn localtime_r(seconds: &i64, calendar: &mut Calendar) -> *mut Calendar;
    safe fn mktime(calendar: &mut Calendar) -> i64;
    fn nanosleep(wanted: *const libc::Timespec, left: *mut libc::Timespec) -> c_int;
    safe fn getrusage(whose: c_int, usage: &mut [i64; 18]) -> c_int;
}

routines! {
    /// Seconds since 1970, in whole microseconds.
    effect fn clock_now() -> f64 {
        let mut now = libc::Timespec::default();
        libc::clock_gettime(libc::CLOCK_REALTIME, &mut now);
        now.seconds as f64 + (now.nanoseconds / 1000) as f64 / 1e6
    }

    effect fn clock_sleep(seconds: f64) -> Answer {
        let mut duration = timespec(seconds);
        let left = &raw mut duration;
        // SAFETY: the call reads the duration, and then may write it.
        Ok(retry(|| unsafe { nanosleep(left, left) })?.into())
    }

    /// Adds the nine fields of a `Unix.tm` to the text.
    effect fn clock_to_calendar[system: &mut System](seconds: i64, local: bool) -> Answer {
        let mut calendar = Calendar::default();
        if local {
            tzset();
        }
        let split = if local { localtime_r } else { gmtime_r };
        if split(&seconds, &mut calendar).is_null() {
            return Err(error(libc::EINVAL));
        }
        add_words(system, &calendar.fields.map(i64::from))
    }

    /// Takes the first six fields of a local `Unix.tm`. Adds all nine, normalised, to the text, and then the seconds.
    effect fn clock_from_calendar[system: &mut System](fields: &[u8]) -> Answer {
        let mut calendar = Calendar::default();
        calendar.fields[..WEEKDAY].copy_from_slice(&words_of::<WEEKDAY>(fields)?.map(|field| field as c_int));
        calendar.fields[SUMMER_TIME] = -1;
        let seconds = mktime(&mut calendar);
        // As in OCaml, the last second of 1969 counts as a failure too.
        if seconds == -1 {
            return Err(error(libc::ERANGE));
        }
        add_words(system, &calendar.fields.map(i64::from))?;
        add_words(system, &[seconds])
    }

    /// Adds the microseconds of user and of system time to the text: the thread's, or those of the ended children.
    effect fn clock_usage[system: &mut System](children: bool) -> Answer {
        let mut usage = [0; 18];
        retry(|| getrusage(if children { RUSAGE_CHILDREN } else { RUSAGE_THREAD }, &mut usage))?;
        add_words(system, &[usage[0] * 1_000_000 + usage[1], usage[2] * 1_000_000 + usage[3]])
    }
}
