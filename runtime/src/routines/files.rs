//! Files and directories, by name.

use alloc::ffi::CString;
use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int, c_uint};

use super::channel::{Channel, Device, Direction};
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
        let chosen = OPEN_FLAGS.iter().enumerate().filter(|(bit, _)| flags >> bit & 1 == 1);
        let flags = chosen.fold(libc::O_CLOEXEC, |all, (_, flag)| all | flag);
        // SAFETY: the path is a C string.
        let descriptor = on_path(system, path, |path| unsafe { libc::open(path, flags, permissions as c_uint) })?;
        let direction = if output { Direction::Out } else { Direction::In };
        Ok(system.add_channel(Channel::new(Device::File(descriptor), direction, Vec::new())))
    }

    /// The type bits of the file's mode: 4 for a directory and 8 for a regular file.
    effect fn file_kind[system: &mut System](path: &[u8]) -> Result<i64> {
        let mut status = libc::Stat([0; 64]);
        // SAFETY: the path is a C string, and `status` is large enough.
        on_path(system, path, |path| unsafe { libc::stat(path, &mut status) })?;
        Ok((status.0[libc::STAT_MODE] >> 12 & 15).into())
    }

    effect fn file_remove[system: &mut System](path: &[u8]) -> Result {
        // SAFETY: the path is a C string.
        on_path(system, path, |path| unsafe { libc::unlink(path) }).map(drop)
    }

    effect fn file_rename(from: &[u8], to: &[u8]) -> Result {
        let (from, to) = (c_path(from)?, c_path(to)?);
        // SAFETY: the paths are C strings.
        retry(|| unsafe { libc::rename(from.as_ptr(), to.as_ptr()) }).map(drop)
    }

    effect fn directory_make[system: &mut System](path: &[u8], permissions: i64) -> Result {
        // SAFETY: the path is a C string.
        on_path(system, path, |path| unsafe { libc::mkdir(path, permissions as c_uint) }).map(drop)
    }

    effect fn directory_remove[system: &mut System](path: &[u8]) -> Result {
        // SAFETY: the path is a C string.
        on_path(system, path, |path| unsafe { libc::rmdir(path) }).map(drop)
    }

    /// The working directory belongs to the process, and so is shared with any other run in it.
    effect fn directory_change[system: &mut System](path: &[u8]) -> Result {
        // SAFETY: the path is a C string.
        on_path(system, path, |path| unsafe { libc::chdir(path) }).map(drop)
    }

    /// Adds the working directory to the text.
    effect fn directory_current[system: &mut System]() -> Result {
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
        let mut directory = core::ptr::null_mut();
        on_path(system, path, |path| {
            // SAFETY: the path is a C string.
            directory = unsafe { libc::opendir(path) };
            -c_int::from(directory.is_null())
        })?;
        // SAFETY: the directory is open until the end, and each entry holds a C string until the next is read.
        unsafe {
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

/// No file has a zero byte in its name.
fn c_path(path: &[u8]) -> Result<CString> {
    CString::new(path).map_err(|_| Failure::System(libc::ENOENT))
}

/// Makes a system call on a path, and names the path if it fails.
fn on_path(system: &mut System, path: &[u8], mut call: impl FnMut(*const c_char) -> c_int) -> Result<c_int> {
    match c_path(path).and_then(|path| retry(|| call(path.as_ptr()))) {
        Err(Failure::System(errno)) => {
            system.text.replace(&[path, b": ", describe(errno)]);
            Err(Failure::Described)
        }
        other => other,
    }
}
