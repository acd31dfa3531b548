//! Child processes, and what they inherit: the environment, the umask and the process's identity.

use alloc::ffi::CString;
use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int, c_uint};

use super::{Answer, System, add_words, c_string, call, error, libc, words_of};
use crate::routines::failure::{describe, retry};
use crate::routines::spawn::{Child, Launch, process_environment as inherited_environment};

unsafe extern "C" {
    fn setenv(name: *const c_char, value: *const c_char, replace: c_int) -> c_int;
    fn gethostname(name: *mut c_char, size: usize) -> c_int;
    safe fn kill(process: c_int, signal: c_int) -> c_int;
    safe fn umask(mask: c_uint) -> c_uint;
    safe fn getpid() -> c_int;
    safe fn getppid() -> c_int;
    safe fn getuid() -> c_uint;
    safe fn geteuid() -> c_uint;
    safe fn getgid() -> c_uint;
    safe fn getegid() -> c_uint;
}

routines! {
    /// Starts a program, looked for in `PATH`, and gives its process's number. A zero byte ends each argument and each
    /// `NAME=value`. `standard` has three words: the descriptors that are to be its input, output and error.
    effect fn process_spawn[system: &mut System](
        program: &[u8], arguments: &[u8], environment: &[u8], standard: &[u8]
    ) -> Answer {
        let [input, output, errors] = words_of(standard)?;
        let child = Child::start(&Launch {
            standard: [system.descriptor(input)?, system.descriptor(output)?, system.descriptor(errors)?],
            program: &c_string(program, libc::ENOENT)?,
            arguments: &c_strings(arguments),
            environment: &c_strings(environment),
            directory: system.directory(),
            resets_signals: system.is_hosted(),
        })?;
        #[cfg(not(standalone))]
        if let Some(hosted) = &mut system.hosted {
            hosted.children.add(child.0);
        }
        Ok(child.0.into())
    }

    /// Gives the number of a child that has changed, or 0, and adds its status to the text. All are as for `waitpid`.
    effect fn process_wait[system: &mut System](process: i64, options: i64) -> Answer {
        let (process, options) = (c_int::try_from(process).map_err(|_| error(libc::ECHILD))?, options as c_int);
        let mut status = 0;
        let changed = wait(system, process, &mut status, options)?;
        add_words(system, &[status.into()])?;
        Ok(changed.into())
    }

    /// `signal` is Linux's number.
    effect fn process_signal(process: i64, signal: i64) -> Answer {
        let process = c_int::try_from(process).map_err(|_| error(libc::ESRCH))?;
        let signal = c_int::try_from(signal).map_err(|_| error(libc::EINVAL))?;
        call(|| kill(process, signal))
    }

    /// From 0 to 5: the process, its parent, the real and the effective user, the real and the effective group.
    effect fn process_identity(which: i64) -> i64 {
        match which {
            0 => getpid().into(),
            1 => getppid().into(),
            2 => getuid().into(),
            3 => geteuid().into(),
            4 => getgid().into(),
            _ => getegid().into(),
        }
    }

    /// Gives the mask that it replaces.
    effect fn process_set_umask(mask: i64) -> i64 {
        umask(mask as c_uint).into()
    }

    /// Adds each `NAME=value` to the text, with a zero byte after it, and gives their number.
    effect fn process_environment[system: &mut System]() -> Answer {
        let environment = environment_of(system);
        for entry in &environment {
            system.text.add(entry.to_bytes_with_nul())?;
        }
        Ok(environment.len() as i64)
    }

    effect fn process_set_variable[system: &mut System](name: &[u8], value: &[u8]) -> Answer {
        let (name, value) = (c_string(name, libc::EINVAL)?, c_string(value, libc::EINVAL)?);
        #[cfg(not(standalone))]
        if let Some(hosted) = &mut system.hosted {
            hosted.environment.set(&name, &value)?;
            return Ok(0);
        }
        // SAFETY: both are C strings, and no other thread of the process is at work.
        call(|| unsafe { setenv(name.as_ptr(), value.as_ptr(), 1) })
    }

    effect fn text_add_host_name[system: &mut System]() -> Answer {
        let mut name = [0u8; 256];
        // SAFETY: the call stays within the buffer.
        retry(|| unsafe { gethostname(name.as_mut_ptr().cast(), name.len()) })?;
        system.text.add(CStr::from_bytes_until_nul(&name).unwrap_or_default().to_bytes())?;
        Ok(0)
    }

    /// Adds the system's words for an `errno` to the text.
    effect fn text_add_error[system: &mut System](errno: i64) -> crate::routines::failure::Added {
        system.text.add(describe(errno as c_int))
    }
}

fn c_strings(joined: &[u8]) -> Vec<&CStr> {
    joined.split_inclusive(|&byte| byte == 0).filter_map(|piece| CStr::from_bytes_with_nul(piece).ok()).collect()
}

fn environment_of(system: &System) -> Vec<CString> {
    #[cfg(not(standalone))]
    if let Some(hosted) = &system.hosted {
        return hosted.environment.entries();
    }
    inherited_environment()
}

fn wait(system: &mut System, process: c_int, status: &mut c_int, options: c_int) -> Answer<c_int> {
    #[cfg(not(standalone))]
    if let Some(hosted) = &mut system.hosted {
        return Ok(hosted.children.wait(process, status, options)?);
    }
    Ok(retry(|| libc::waitpid(process, status, options))?)
}
