//! Starts a program. `system` would change the whole process's handling of signals while it waits, and the standard
//! library's `Command` would hand the child this thread's blocked signals.

use alloc::ffi::CString;
use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int, c_short};

use crate::libc;
use crate::routines::failure::{Failure, Result, retry};

/// Room for a `posix_spawn_file_actions_t`, a `posix_spawnattr_t` or a `sigset_t`. All zeros are the empty set.
#[repr(C)]
struct Opaque([u64; 64]);

const SET_DEFAULT_SIGNALS: c_short = 0x04;
const SET_SIGNAL_MASK: c_short = 0x08;
const SIGPIPE: c_int = 13;

unsafe extern "C" {
    static mut environ: *const *const c_char;
    fn sigaddset(set: &mut Opaque, signal: c_int) -> c_int;
    fn posix_spawnattr_init(attributes: &mut Opaque) -> c_int;
    fn posix_spawnattr_setflags(attributes: &mut Opaque, flags: c_short) -> c_int;
    fn posix_spawnattr_setsigmask(attributes: &mut Opaque, set: &Opaque) -> c_int;
    fn posix_spawnattr_setsigdefault(attributes: &mut Opaque, set: &Opaque) -> c_int;
    fn posix_spawnattr_destroy(attributes: &mut Opaque) -> c_int;
    fn posix_spawn_file_actions_init(actions: &mut Opaque) -> c_int;
    fn posix_spawn_file_actions_addfchdir_np(actions: &mut Opaque, directory: c_int) -> c_int;
    fn posix_spawn_file_actions_adddup2(actions: &mut Opaque, descriptor: c_int, copy: c_int) -> c_int;
    fn posix_spawn_file_actions_destroy(actions: &mut Opaque) -> c_int;
    fn posix_spawn_file_actions_addclose(actions: &mut Opaque, descriptor: c_int) -> c_int;
    fn posix_spawnp(
        process: &mut c_int,
        path: *const c_char,
        actions: &Opaque,
        attributes: &Opaque,
        arguments: *const *const c_char,
        environment: *const *const c_char,
    ) -> c_int;
}

pub struct Launch<'a> {
    /// Looked for in `PATH`, unless it has a slash.
    pub program: &'a CStr,
    pub arguments: &'a [&'a CStr],
    pub environment: &'a [&'a CStr],
    pub directory: c_int,
    /// The child has these as its standard descriptors, and not under their own numbers.
    pub standard: [c_int; 3],
    /// Whether the child blocks no signal and is ended by `SIGPIPE`, although every Rust program ignores that.
    pub resets_signals: bool,
}

pub struct Child(pub c_int);

impl Child {
    pub fn start(launch: &Launch) -> Result<Child> {
        let [mut actions, mut attributes, mut signals] = [const { Opaque([0; 64]) }; 3];
        let (arguments, environment) = (pointers(launch.arguments), pointers(launch.environment));
        let (mut process, mut copies) = (0, Vec::new());
        // SAFETY: each object is initialised first and destroyed last, and both lists of C strings end with null.
        unsafe {
            posix_spawnattr_init(&mut attributes);
            if launch.resets_signals {
                posix_spawnattr_setflags(&mut attributes, SET_DEFAULT_SIGNALS | SET_SIGNAL_MASK);
                posix_spawnattr_setsigmask(&mut attributes, &signals);
                sigaddset(&mut signals, SIGPIPE);
                posix_spawnattr_setsigdefault(&mut attributes, &signals);
            }
            posix_spawn_file_actions_init(&mut actions);
            let started = arrange(&mut actions, launch, &mut copies).and_then(|()| {
                let (program, arguments) = (launch.program.as_ptr(), arguments.as_ptr());
                checked(posix_spawnp(&mut process, program, &actions, &attributes, arguments, environment.as_ptr()))
            });
            posix_spawn_file_actions_destroy(&mut actions);
            posix_spawnattr_destroy(&mut attributes);
            for copy in copies {
                libc::close(copy);
            }
            started.map(|()| Child(process))
        }
    }

    /// Its status, if it has ended. With `wait`, it has.
    #[cfg(not(standalone))]
    pub fn status(&self, wait: bool) -> Result<Option<c_int>> {
        let mut status = 0;
        let ended = retry(|| libc::waitpid(self.0, &mut status, if wait { 0 } else { libc::WNOHANG }))?;
        Ok((ended != 0).then_some(status))
    }
}

/// Gives the child its directory and descriptors. The caller closes the `copies`.
///
/// # Safety
/// `actions` is initialised.
unsafe fn arrange(actions: &mut Opaque, launch: &Launch, copies: &mut Vec<c_int>) -> Result {
    // SAFETY: the caller's promise; the request of `fcntl` takes a number.
    unsafe {
        if launch.directory != libc::AT_FDCWD {
            checked(posix_spawn_file_actions_addfchdir_np(actions, launch.directory))?;
        }
        for (number, mut descriptor) in (0..).zip(launch.standard) {
            // An earlier action may have replaced a lower standard descriptor.
            if (0..number).contains(&descriptor) {
                descriptor = retry(|| libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3))?;
                copies.push(descriptor);
            }
            if descriptor != number || launch.resets_signals {
                checked(posix_spawn_file_actions_adddup2(actions, descriptor, number))?;
            }
        }
        for descriptor in launch.standard.into_iter().filter(|&descriptor| descriptor > 2) {
            checked(posix_spawn_file_actions_addclose(actions, descriptor))?;
        }
    }
    Ok(())
}

fn checked(error: c_int) -> Result {
    if error == 0 { Ok(()) } else { Err(Failure::System(error)) }
}

fn pointers(strings: &[&CStr]) -> Vec<*const c_char> {
    strings.iter().map(|string| string.as_ptr()).chain([core::ptr::null()]).collect()
}

/// Each `NAME=value` of the process.
pub fn process_environment() -> Vec<CString> {
    let mut entries = Vec::new();
    // SAFETY: `environ` is null, or a list of C strings that ends with null.
    unsafe {
        let mut next = environ;
        while !next.is_null() && !next.read().is_null() {
            entries.push(CStr::from_ptr(next.read()).into());
            next = next.add(1);
        }
    }
    entries
}
