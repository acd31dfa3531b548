//! Shields a compilation or a run from the state that a thread inherits from its host, and the host from its signals.

use std::ffi::c_int;
use std::{mem, ptr};

/// Room for a `fenv_t`.
#[repr(C)]
struct FloatMode([u64; 8]);

/// `FE_DFL_ENV`: rounding to nearest, with subnormal numbers and without traps.
const DEFAULT_FLOAT_MODE: *const FloatMode = ptr::without_provenance(usize::MAX);

#[link(name = "m")]
unsafe extern "C" {
    fn fegetenv(mode: *mut FloatMode) -> c_int;
    fn fesetenv(mode: *const FloatMode) -> c_int;
}

/// A write raises these on its own thread, and they would end the whole process. While they are blocked it just fails.
const WRITE_SIGNALS: [c_int; 2] = [libc::SIGPIPE, libc::SIGXFSZ];

/// Does `work` with the locale and the floating-point mode that an executable starts with.
pub fn isolated<T>(work: impl FnOnce() -> T) -> T {
    let _restored = Inherited::set_aside();
    work()
}

/// The thread's state, which dropping this puts back: where no thread can be started, it is the host's own.
struct Inherited {
    locale: libc::locale_t,
    plain_locale: libc::locale_t,
    float_mode: FloatMode,
    blocked: libc::sigset_t,
}

impl Inherited {
    fn set_aside() -> Inherited {
        // SAFETY: these calls change only this thread, and write only to the values that they are given.
        unsafe {
            let plain_locale = libc::newlocale(libc::LC_ALL_MASK, c"C".as_ptr(), ptr::null_mut());
            let locale = libc::uselocale(plain_locale);
            let mut float_mode = FloatMode([0; 8]);
            fegetenv(&mut float_mode);
            fesetenv(DEFAULT_FLOAT_MODE);
            let mut blocked = mem::zeroed();
            libc::pthread_sigmask(libc::SIG_BLOCK, &set_of(&WRITE_SIGNALS), &mut blocked);
            Inherited { locale, plain_locale, float_mode, blocked }
        }
    }
}

impl Drop for Inherited {
    fn drop(&mut self) {
        const AT_ONCE: libc::timespec = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: each value came from the call that is undone, on this thread.
        unsafe {
            for signal in WRITE_SIGNALS {
                // Unblocking a signal that a write has raised would deliver it after all.
                if libc::sigismember(&self.blocked, signal) == 0 {
                    libc::sigtimedwait(&set_of(&[signal]), ptr::null_mut(), &AT_ONCE);
                }
            }
            libc::pthread_sigmask(libc::SIG_SETMASK, &self.blocked, ptr::null_mut());
            fesetenv(&self.float_mode);
            libc::uselocale(self.locale);
            if !self.plain_locale.is_null() {
                libc::freelocale(self.plain_locale);
            }
        }
    }
}

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: all zeros are the empty set.
    unsafe {
        let mut set = mem::zeroed();
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}
