//! What a program's descriptors stand for. A program that has the process to itself uses the process's numbers. One
//! in a host has a table of its own, so that no number reaches a file of the host's.

use alloc::vec::Vec;
use core::ffi::c_int;

use super::{Answer, System, libc};
use crate::routines::device::Device;

impl System {
    /// The process's descriptor for this number. If there is none, it is one that every call refuses.
    pub(super) fn descriptor(&mut self, number: i64) -> Answer<c_int> {
        let number = narrow(number);
        #[cfg(not(standalone))]
        if let Some(table) = self.own_descriptors()? {
            return Ok(table.get(number));
        }
        Ok(number)
    }

    /// Gives the program a descriptor that the system has just made.
    pub(super) fn adopt(&mut self, descriptor: c_int) -> Answer {
        let number = self.number_for(descriptor)?;
        // Nothing else would free a channel whose descriptor was closed behind its back.
        let is_hosted = self.is_hosted();
        for stale in self.channels().filter(|channel| channel.device.number(is_hosted) == Some(number)) {
            stale.abandon();
        }
        Ok(number.into())
    }

    pub(super) fn number_for(&mut self, descriptor: c_int) -> Answer<c_int> {
        #[cfg(not(standalone))]
        if let Some(table) = self.own_descriptors()? {
            // SAFETY: the callers hand over a descriptor that nothing else will close.
            return Ok(table.add(unsafe { std::os::fd::FromRawFd::from_raw_fd(descriptor) }));
        }
        Ok(descriptor)
    }

    /// A device that closes this number when its channel is closed.
    pub(super) fn device_for(&mut self, number: c_int) -> Answer<Device> {
        #[cfg(not(standalone))]
        if let Some(table) = self.own_descriptors()? {
            return Ok(Device::Numbered { table, number, closes: true });
        }
        Ok(Device::File(number))
    }

    /// The flag for a new descriptor. A host's other children must never inherit one.
    pub(super) fn exec_flag(&self, close_on_exec: bool) -> c_int {
        if close_on_exec || self.is_hosted() { libc::O_CLOEXEC } else { 0 }
    }

    /// A path that means, to a call that takes no directory, what `path` means to the run.
    pub(super) fn located(&self, path: &[u8]) -> Vec<u8> {
        #[cfg(not(standalone))]
        if self.directory() != libc::AT_FDCWD && !matches!(path.first(), None | Some(b'/' | 0)) {
            return [alloc::format!("/proc/self/fd/{}/", self.directory()).as_bytes(), path].concat();
        }
        path.to_vec()
    }
}

/// No negative number but -1 is passed on, since some stand for the working directory.
pub(super) fn narrow(number: i64) -> c_int {
    c_int::try_from(number).unwrap_or(-1).max(-1)
}
