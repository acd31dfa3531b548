//! A working directory that is the run's own: neither the host nor another run moves it, or is moved by it.

use alloc::format;
use alloc::vec::Vec;
use core::ffi::{CStr, c_int};
use std::fs::{self, File};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;

use crate::libc;
use crate::routines::failure::{Failure, Result, retry};

pub struct Directory {
    /// `None` stands for the process's, if that could not be opened.
    handle: Option<File>,
    has_changed: bool,
}

impl Directory {
    pub fn of_process() -> Directory {
        Directory { handle: open(libc::AT_FDCWD, c".").ok(), has_changed: false }
    }

    pub fn descriptor(&self) -> c_int {
        self.handle.as_ref().map_or(libc::AT_FDCWD, File::as_raw_fd)
    }

    pub fn change(&mut self, path: &CStr) -> Result {
        let target = open(self.descriptor(), path)?;
        // Looking inside it fails where `chdir` would: on a file, or without the right to search.
        *self = Directory { handle: Some(open(target.as_raw_fd(), c".")?), has_changed: true };
        Ok(())
    }

    /// `None` if only `getcwd` can tell.
    pub fn path(&self) -> Option<Result<Vec<u8>>> {
        let handle = self.handle.as_ref()?;
        if handle.metadata().is_ok_and(|metadata| metadata.nlink() == 0) {
            return Some(Err(Failure::System(libc::ENOENT)));
        }
        match fs::read_link(format!("/proc/self/fd/{}", handle.as_raw_fd())) {
            Ok(path) => Some(Ok(path.into_os_string().into_vec())),
            Err(error) if self.has_changed => Some(Err(error.into())),
            Err(_) => None,
        }
    }
}

fn open(from: c_int, path: &CStr) -> Result<File> {
    // SAFETY: the path is a C string, and nothing else owns the new descriptor.
    unsafe {
        let descriptor = retry(|| libc::openat(from, path.as_ptr(), libc::O_PATH | libc::O_CLOEXEC))?;
        Ok(File::from_raw_fd(descriptor))
    }
}
