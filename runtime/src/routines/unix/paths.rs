//! Files and directories, by name, and what the system knows of them.

use core::ffi::{CStr, c_char, c_int, c_uint};

use super::{Answer, System, c_string, call, error, libc, timespec};
use crate::routines::failure::{Failure, retry};
use crate::routines::files::change_directory;

const AT_SYMLINK_NOFOLLOW: c_int = 0x100;
const AT_SYMLINK_FOLLOW: c_int = 0x400;
const AT_EMPTY_PATH: c_int = 0x1000;
const STATX_BASIC_STATS: c_uint = 0x7ff;

/// A `struct statx`, which unlike `struct stat` is the same on every processor.
#[repr(C, align(8))]
struct Status([u8; 256]);

type Path = *const c_char;

unsafe extern "C" {
    fn statx(directory: c_int, path: Path, flags: c_int, wanted: c_uint, status: &mut Status) -> c_int;
    fn linkat(old_directory: c_int, old: Path, new_directory: c_int, new: Path, flags: c_int) -> c_int;
    fn symlinkat(target: Path, directory: c_int, path: Path) -> c_int;
    fn readlinkat(directory: c_int, path: Path, buffer: *mut c_char, size: usize) -> isize;
    fn realpath(path: Path, resolved: *mut c_char) -> *mut c_char;
    fn mkfifoat(directory: c_int, path: Path, mode: c_uint) -> c_int;
    fn fchmodat(directory: c_int, path: Path, mode: c_uint, flags: c_int) -> c_int;
    fn fchownat(directory: c_int, path: Path, user: c_uint, group: c_uint, flags: c_int) -> c_int;
    fn faccessat(directory: c_int, path: Path, mode: c_int, flags: c_int) -> c_int;
    fn utimensat(directory: c_int, path: Path, times: Option<&[libc::Timespec; 2]>, flags: c_int) -> c_int;
    fn truncate(path: Path, length: i64) -> c_int;
}

routines! {
    /// Adds a `struct statx` to the text.
    effect fn path_status[system: &mut System](path: &[u8], follow: bool) -> Answer {
        let flags = if follow { 0 } else { AT_SYMLINK_NOFOLLOW };
        add_status(system, system.directory(), &c_string(path, libc::ENOENT)?, flags)
    }

    /// As `path_status`.
    effect fn descriptor_status[system: &mut System](number: i64) -> Answer {
        let descriptor = system.descriptor(number)?;
        add_status(system, descriptor, c"", AT_EMPTY_PATH)
    }

    effect fn path_remove[system: &mut System](path: &[u8], is_directory: bool) -> Answer {
        let flags = if is_directory { libc::AT_REMOVEDIR } else { 0 };
        // SAFETY: the path is a C string.
        at(system, path, |from, path| unsafe { libc::unlinkat(from, path, flags) })
    }

    effect fn path_rename[system: &mut System](old: &[u8], new: &[u8]) -> Answer {
        let old = c_string(old, libc::ENOENT)?;
        // SAFETY: the paths are C strings.
        at(system, new, |from, new| unsafe { libc::renameat(from, old.as_ptr(), from, new) })
    }

    effect fn path_link[system: &mut System](old: &[u8], new: &[u8], follow: bool) -> Answer {
        let (old, flags) = (c_string(old, libc::ENOENT)?, if follow { AT_SYMLINK_FOLLOW } else { 0 });
        // SAFETY: the paths are C strings.
        at(system, new, |from, new| unsafe { linkat(from, old.as_ptr(), from, new, flags) })
    }

    effect fn path_symbolic_link[system: &mut System](target: &[u8], path: &[u8]) -> Answer {
        let target = c_string(target, libc::ENOENT)?;
        // SAFETY: the paths are C strings.
        at(system, path, |from, path| unsafe { symlinkat(target.as_ptr(), from, path) })
    }

    /// Adds a symbolic link's target to the text.
    effect fn path_read_link[system: &mut System](path: &[u8]) -> Answer {
        let mut buffer = [0u8; libc::PATH_MAX];
        // SAFETY: the path is a C string, and the call stays within the buffer.
        let read = |from, path| unsafe { readlinkat(from, path, buffer.as_mut_ptr().cast(), buffer.len()) } as c_int;
        let length = at(system, path, read)?;
        system.text.add(&buffer[..length as usize])?;
        Ok(0)
    }

    /// Adds the absolute path, free of links, to the text.
    effect fn path_resolve[system: &mut System](path: &[u8]) -> Answer {
        let (path, mut buffer) = (c_string(&system.located(path), libc::ENOENT)?, [0; libc::PATH_MAX]);
        // SAFETY: `realpath` leaves a C string of at most `PATH_MAX` bytes in the buffer, unless it fails.
        unsafe {
            if realpath(path.as_ptr(), buffer.as_mut_ptr()).is_null() {
                return Err(Failure::last().into());
            }
            system.text.add(CStr::from_ptr(buffer.as_ptr()).to_bytes())?;
        }
        Ok(0)
    }

    effect fn path_make_directory[system: &mut System](path: &[u8], permissions: i64) -> Answer {
        // SAFETY: the path is a C string.
        at(system, path, |from, path| unsafe { libc::mkdirat(from, path, permissions as c_uint) })
    }

    effect fn path_make_pipe[system: &mut System](path: &[u8], permissions: i64) -> Answer {
        // SAFETY: the path is a C string.
        at(system, path, |from, path| unsafe { mkfifoat(from, path, permissions as c_uint) })
    }

    /// Changes the working directory.
    effect fn path_enter[system: &mut System](path: &[u8]) -> Answer {
        change_directory(system, path)?;
        Ok(0)
    }

    effect fn path_set_permissions[system: &mut System](path: &[u8], permissions: i64) -> Answer {
        // SAFETY: the path is a C string.
        at(system, path, |from, path| unsafe { fchmodat(from, path, permissions as c_uint, 0) })
    }

    effect fn path_set_owner[system: &mut System](path: &[u8], user: i64, group: i64) -> Answer {
        // SAFETY: the path is a C string.
        at(system, path, |from, path| unsafe { fchownat(from, path, user as c_uint, group as c_uint, 0) })
    }

    /// Two zeros stand for the present time.
    effect fn path_set_times[system: &mut System](path: &[u8], accessed: f64, modified: f64) -> Answer {
        let times = (accessed != 0.0 || modified != 0.0).then(|| [timespec(accessed), timespec(modified)]);
        // SAFETY: the path is a C string.
        at(system, path, |from, path| unsafe { utimensat(from, path, times.as_ref(), 0) })
    }

    /// `rights` has 4 for reading, 2 for writing and 1 for running.
    effect fn path_access[system: &mut System](path: &[u8], rights: i64) -> Answer {
        let rights = c_int::try_from(rights).map_err(|_| error(libc::EINVAL))?;
        // SAFETY: the path is a C string.
        at(system, path, |from, path| unsafe { faccessat(from, path, rights, 0) })
    }

    effect fn path_truncate[system: &mut System](path: &[u8], length: i64) -> Answer {
        // SAFETY: the path is a C string.
        at(system, &system.located(path), |_, path| unsafe { truncate(path, length) })
    }
}

/// Makes a system call on the run's working directory and a path.
fn at(system: &System, path: &[u8], mut system_call: impl FnMut(c_int, Path) -> c_int) -> Answer {
    let path = c_string(path, libc::ENOENT)?;
    call(|| system_call(system.directory(), path.as_ptr()))
}

fn add_status(system: &mut System, from: c_int, path: &CStr, flags: c_int) -> Answer {
    let mut status = Status([0; 256]);
    // SAFETY: the path is a C string.
    retry(|| unsafe { statx(from, path.as_ptr(), flags, STATX_BASIC_STATS, &mut status) })?;
    system.text.add(&status.0)?;
    Ok(0)
}
