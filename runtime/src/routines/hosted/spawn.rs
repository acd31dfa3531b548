//! Starts a shell. `system` would change the whole process's handling of signals while it waits, and the standard
//! library's `Command` would hand the shell this thread's blocked signals.

use core::ffi::{CStr, c_char, c_int, c_short};

use crate::libc;
use crate::routines::failure::{Failure, Result, retry};

/// Room for a `posix_spawn_file_actions_t`, a `posix_spawnattr_t` or a `sigset_t`. All zeros are the empty set.
#[repr(C)]
struct Opaque([u64; 64]);

const SET_DEFAULT_SIGNALS: c_short = 0x04;
const SET_SIGNAL_MASK: c_short = 0x08;
const SIGPIPE: c_int = 13;
const WNOHANG: c_int = 1;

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
    fn posix_spawn(
        process: &mut c_int,
        path: *const c_char,
        actions: &Opaque,
        attributes: &Opaque,
        arguments: *const *const c_char,
        environment: *const *const c_char,
    ) -> c_int;
    safe fn waitpid(process: c_int, status: &mut c_int, options: c_int) -> c_int;
}

pub struct Shell(c_int);

impl Shell {
    /// The shell has these as its standard descriptors. It blocks no signal, and `SIGPIPE` ends it, although every
    /// Rust program ignores that.
    pub fn start(command: &CStr, directory: c_int, standard: [c_int; 3]) -> Result<Shell> {
        let [mut actions, mut attributes, mut signals] = [const { Opaque([0; 64]) }; 3];
        let arguments = [c"sh".as_ptr(), c"-c".as_ptr(), command.as_ptr(), core::ptr::null()];
        let mut process = 0;
        // SAFETY: each object is initialised first and destroyed last, and both lists of C strings end with null.
        let error = unsafe {
            posix_spawnattr_init(&mut attributes);
            posix_spawnattr_setflags(&mut attributes, SET_DEFAULT_SIGNALS | SET_SIGNAL_MASK);
            posix_spawnattr_setsigmask(&mut attributes, &signals);
            sigaddset(&mut signals, SIGPIPE);
            posix_spawnattr_setsigdefault(&mut attributes, &signals);

            let mut error = posix_spawn_file_actions_init(&mut actions);
            if error == 0 && directory != libc::AT_FDCWD {
                error = posix_spawn_file_actions_addfchdir_np(&mut actions, directory);
            }
            for (number, descriptor) in (0..).zip(standard) {
                if error == 0 {
                    error = posix_spawn_file_actions_adddup2(&mut actions, descriptor, number);
                }
            }
            if error == 0 {
                error =
                    posix_spawn(&mut process, c"/bin/sh".as_ptr(), &actions, &attributes, arguments.as_ptr(), environ);
            }
            posix_spawn_file_actions_destroy(&mut actions);
            posix_spawnattr_destroy(&mut attributes);
            error
        };
        if error == 0 { Ok(Shell(process)) } else { Err(Failure::System(error)) }
    }

    /// Its status, if it has ended. With `wait`, it has.
    pub fn status(&self, wait: bool) -> Result<Option<c_int>> {
        let mut status = 0;
        let ended = retry(|| waitpid(self.0, &mut status, if wait { 0 } else { WNOHANG }))?;
        Ok((ended != 0).then_some(status))
    }
}
