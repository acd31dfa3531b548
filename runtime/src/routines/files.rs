//! Files and directories, by name.

use alloc::ffi::CString;
use core::ffi::{CStr, c_char, c_int, c_uint};

use super::channel::{Channel, Direction};
use super::device::Device;
use super::failure::{Failure, Result, describe, retry};
use super::{System, libc};

/// The flags of `open` for the constructors of `open_flag`, in their order.
const OPEN_FLAGS: [c_int; 9] = [
    0,
    libc::O_WRONLY,
    libc::O_APPEND | libc::O_WRONLY,
    libc::O_CREAT,
    libc::O_TRUNC,
    libc::O_EXCL,
    0,
    0,
    libc::O_NONBLOCK,
];

routines! {
    /// Gives the new channel's handle. Bit `n` of `flags` stands for constructor `n` of `open_flag`.
    effect fn file_open[system: &mut System](output: bool, flags: i64, permissions: i64, path: &[u8]) -> Result<i64> {
        let direction = if output { Direction::Out } else { Direction::In };
        #[cfg(not(standalone))]
        if let (Some(hosted), Some(index)) = (&system.hosted, super::hosted::standard_named(path)) {
            return Ok(system.add_channel(Channel::new(hosted.standard_device(index), direction)));
        }
        let chosen = OPEN_FLAGS.iter().enumerate().filter(|(bit, _)| flags >> bit & 1 == 1);
        let flags = chosen.fold(libc::O_CLOEXEC, |all, (_, flag)| all | flag);
        // SAFETY: the path is a C string.
        let open = |from, path| unsafe { libc::openat(from, path, flags, permissions as c_uint) };
        let descriptor = on_path(system, path, open)?;
        Ok(system.add_channel(Channel::new(Device::File(descriptor), direction)))
    }

    /// The type bits of the file's mode: 4 for a directory and 8 for a regular file.
    effect fn file_kind[system: &mut System](path: &[u8]) -> Result<i64> {
        let mut status = libc::Stat([0; 64]);
        // SAFETY: the path is a C string, and `status` is large enough.
        on_path(system, path, |from, path| unsafe { libc::fstatat(from, path, &mut status, 0) })?;
        Ok((status.0[libc::STAT_MODE] >> 12 & 15).into())
    }

    effect fn file_remove[system: &mut System](path: &[u8]) -> Result {
        // SAFETY: the path is a C string.
        on_path(system, path, |from, path| unsafe { libc::unlinkat(from, path, 0) }).map(drop)
    }

    effect fn file_rename[system: &mut System](old: &[u8], new: &[u8]) -> Result {
        let (from, old, new) = (system.directory(), c_path(old)?, c_path(new)?);
        // SAFETY: the paths are C strings.
        retry(|| unsafe { libc::renameat(from, old.as_ptr(), from, new.as_ptr()) }).map(drop)
    }

    effect fn directory_make[system: &mut System](path: &[u8], permissions: i64) -> Result {
        // SAFETY: the path is a C string.
        on_path(system, path, |from, path| unsafe { libc::mkdirat(from, path, permissions as c_uint) }).map(drop)
    }

    effect fn directory_remove[system: &mut System](path: &[u8]) -> Result {
        // SAFETY: the path is a C string.
        on_path(system, path, |from, path| unsafe { libc::unlinkat(from, path, libc::AT_REMOVEDIR) }).map(drop)
    }

    effect fn directory_change[system: &mut System](path: &[u8]) -> Result {
        change_directory(system, path).map_err(|failure| name_path(system, path, failure))
    }

    /// Adds the working directory to the text.
    effect fn directory_current[system: &mut System]() -> Result {
        #[cfg(not(standalone))]
        if let Some(path) = system.hosted.as_ref().and_then(|hosted| hosted.directory.path()) {
            return Ok(system.text.add(&path?)?);
        }
        let mut buffer = [0; libc::PATH_MAX];
        // SAFETY: `getcwd` stays within the buffer, and leaves a C string there unless it fails.
        unsafe {
            if libc::getcwd(buffer.as_mut_ptr(), buffer.len()).is_null() {
                return Err(Failure::last());
            }
            Ok(system.text.add(CStr::from_ptr(buffer.as_ptr()).to_bytes())?)
        }
    }

    /// Adds each name in a directory to the text, with a zero byte after it, and gives their number.
    effect fn directory_list[system: &mut System](path: &[u8]) -> Result<i64> {
        // SAFETY: the path is a C string.
        let open = |from, path| unsafe { libc::openat(from, path, libc::O_DIRECTORY | libc::O_CLOEXEC) };
        let descriptor = on_path(system, path, open)?;
        // SAFETY: the directory is open until the end, and each entry holds a C string until the next is read.
        unsafe {
            let directory = libc::fdopendir(descriptor);
            if directory.is_null() {
                let failure = Failure::last();
                libc::close(descriptor);
                return Err(name_path(system, path, failure));
            }
            let entries = core::iter::repeat_with(|| libc::readdir(directory)).take_while(|entry| !entry.is_null());
            let count = entries
                .map(|entry| CStr::from_ptr(entry.add(libc::DIRENT_NAME_OFFSET)))
                .filter(|&name| name != c"." && name != c"..")
                .try_fold(0, |count, name| system.text.add(name.to_bytes_with_nul()).map(|()| count + 1));
            libc::closedir(directory);
            Ok(count?)
        }
    }
}

pub(super) fn change_directory(system: &mut System, path: &[u8]) -> Result {
    let path = c_path(path)?;
    #[cfg(not(standalone))]
    if let Some(hosted) = &mut system.hosted {
        return hosted.directory.change(&path);
    }
    // SAFETY: the path is a C string.
    retry(|| unsafe { libc::chdir(path.as_ptr()) }).map(drop)
}

/// No file has a zero byte in its name.
fn c_path(path: &[u8]) -> Result<CString> {
    CString::new(path).map_err(|_| Failure::System(libc::ENOENT))
}

/// Makes a system call on the run's working directory and a path, and names the path if it fails.
fn on_path(system: &mut System, path: &[u8], mut call: impl FnMut(c_int, *const c_char) -> c_int) -> Result<c_int> {
    let result = c_path(path).and_then(|path| retry(|| call(system.directory(), path.as_ptr())));
    result.map_err(|failure| name_path(system, path, failure))
}

fn name_path(system: &mut System, path: &[u8], failure: Failure) -> Failure {
    let Failure::System(errno) = failure else { return failure };
    system.text.replace(&[path, b": ", describe(errno)]);
    Failure::Described
}
