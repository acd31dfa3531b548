//! What a channel reads from or writes to.

use alloc::vec::Vec;
use core::ffi::c_int;

use super::failure::{Failure, Result, retry};
use super::libc;

pub enum Device {
    /// A descriptor that the channel closes.
    File(c_int),
    /// One of the process's standard descriptors, which outlives the channel.
    Standard(c_int),
    #[cfg(not(standalone))]
    Memory(super::hosted::Stream),
    /// One of the descriptors of a run that has a host.
    #[cfg(not(standalone))]
    Numbered { table: super::hosted::Table, number: c_int, closes: bool },
}

impl Device {
    pub fn descriptor(&self) -> Option<c_int> {
        match *self {
            Device::File(descriptor) | Device::Standard(descriptor) => Some(descriptor),
            #[cfg(not(standalone))]
            Device::Memory(_) => None,
            #[cfg(not(standalone))]
            Device::Numbered { ref table, number, .. } => Some(table.get(number)),
        }
    }

    /// The descriptor that the channel closes, if a program can know it.
    pub fn number(&self, is_hosted: bool) -> Option<c_int> {
        match *self {
            Device::File(descriptor) if !is_hosted => Some(descriptor),
            #[cfg(not(standalone))]
            Device::Numbered { number, closes: true, .. } => Some(number),
            _ => None,
        }
    }

    /// Gives how many of the bytes were written.
    pub fn write(&self, bytes: &[u8]) -> Result<usize> {
        match *self {
            Device::File(descriptor) | Device::Standard(descriptor) => {
                // SAFETY: `write` reads only the slice.
                match retry(|| unsafe { libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()) }) {
                    Err(Failure::System(libc::EPIPE)) if matches!(self, Device::Standard(1)) => {
                        Err(Failure::OutputClosed)
                    }
                    written => Ok(written? as usize),
                }
            }
            #[cfg(not(standalone))]
            Device::Memory(ref stream) => stream.write(bytes).map(|()| bytes.len()),
            #[cfg(not(standalone))]
            Device::Numbered { ref table, number, .. } => Device::File(table.get(number)).write(bytes),
        }
    }

    /// Puts up to `count` bytes in `buffer`, in place of what it holds.
    pub fn read(&self, buffer: &mut Vec<u8>, count: usize) -> Result {
        buffer.clear();
        buffer.reserve_exact(count);
        match *self {
            // SAFETY: the buffer has room for what is asked, and `read` says how much of it is filled.
            Device::File(descriptor) | Device::Standard(descriptor) => unsafe {
                let filled = retry(|| libc::read(descriptor, buffer.as_mut_ptr().cast(), count))?;
                buffer.set_len(filled as usize);
            },
            #[cfg(not(standalone))]
            Device::Memory(ref stream) => {
                buffer.extend_from_slice(&stream.peek(0, count));
                stream.consume(buffer.len());
            }
            #[cfg(not(standalone))]
            Device::Numbered { ref table, number, .. } => Device::File(table.get(number)).read(buffer, count)?,
        }
        Ok(())
    }

    pub fn seek(&self, offset: i64, whence: c_int) -> Result<i64> {
        let descriptor = self.descriptor().ok_or(Failure::System(libc::ESPIPE))?;
        retry(|| libc::lseek(descriptor, offset, whence))
    }
}
