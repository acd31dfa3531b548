//! A buffered channel, over a file descriptor or over memory.

use alloc::vec::Vec;
use core::ffi::c_int;

use super::failure::{Failure, Result, retry};
use super::libc;

const BUFFER_BYTES: usize = 1 << 16;
const STANDARD_OUTPUT: c_int = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Device {
    /// A descriptor that the channel closes.
    File(c_int),
    /// A descriptor that outlives the channel, such as the process's standard output.
    Borrowed(c_int),
    /// The buffer holds all the input, or keeps all the output.
    Memory,
}

pub struct Channel {
    device: Device,
    /// `None` once the channel is closed.
    direction: Option<Direction>,
    buffer: Vec<u8>,
    /// How much of the buffer the program has read.
    cursor: usize,
    /// The bytes that went through the device, which stand for the position of one that cannot seek.
    transferred: usize,
    pub buffered: bool,
}

impl Channel {
    pub fn new(device: Device, direction: Direction, buffer: Vec<u8>) -> Channel {
        Channel { device, direction: Some(direction), buffer, cursor: 0, transferred: 0, buffered: true }
    }

    pub fn direction(&self) -> Option<Direction> {
        self.direction
    }

    pub fn descriptor(&self) -> Option<c_int> {
        match self.device {
            Device::File(descriptor) | Device::Borrowed(descriptor) => Some(descriptor),
            Device::Memory => None,
        }
    }

    /// What was written to memory.
    pub fn take_captured(&mut self) -> Vec<u8> {
        if self.device == Device::Memory { core::mem::take(&mut self.buffer) } else { Vec::new() }
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result {
        if self.buffered && bytes.len() <= self.buffer.capacity() - self.buffer.len() {
            self.buffer.extend_from_slice(bytes);
            return Ok(());
        }
        self.write_through(bytes)
    }

    #[cold]
    fn write_through(&mut self, bytes: &[u8]) -> Result {
        if self.device == Device::Memory {
            self.buffer.try_reserve(bytes.len()).map_err(|_| Failure::TooLong)?;
            self.buffer.extend_from_slice(bytes);
            return Ok(());
        }
        for chunk in bytes.chunks(BUFFER_BYTES) {
            if self.buffer.len() + chunk.len() > BUFFER_BYTES {
                self.flush()?;
            }
            self.buffer.reserve_exact(BUFFER_BYTES - self.buffer.len());
            self.buffer.extend_from_slice(chunk);
        }
        if self.buffered { Ok(()) } else { self.flush() }
    }

    /// Output that the device refuses for good is dropped, so that its loss is reported once.
    pub fn flush(&mut self) -> Result {
        let (Some(descriptor), Some(Direction::Out)) = (self.descriptor(), self.direction) else { return Ok(()) };
        while !self.buffer.is_empty() {
            // SAFETY: `write` reads only the buffer's contents.
            match retry(|| unsafe { libc::write(descriptor, self.buffer.as_ptr().cast(), self.buffer.len()) }) {
                Ok(count) => {
                    self.buffer.drain(..count as usize);
                    self.transferred += count as usize;
                }
                Err(blocked @ Failure::System(libc::EAGAIN)) => return Err(blocked),
                Err(failure) => {
                    self.buffer.clear();
                    let unread = failure == Failure::System(libc::EPIPE) && descriptor == STANDARD_OUTPUT;
                    return Err(if unread { Failure::OutputClosed } else { failure });
                }
            }
        }
        Ok(())
    }

    /// The input that is ready, after waiting for some if there is none. It is empty at the end of the file.
    #[inline]
    pub fn available(&mut self) -> Result<&[u8]> {
        if self.cursor == self.buffer.len() {
            self.refill()?;
        }
        Ok(&self.buffer[self.cursor..])
    }

    /// Moves past `count` of the bytes that are available.
    pub fn consume(&mut self, count: usize) {
        self.cursor += count;
    }

    pub fn read_to_end(&mut self, mut receive: impl FnMut(&[u8]) -> Result) -> Result {
        loop {
            let available = self.available()?;
            if available.is_empty() {
                return Ok(());
            }
            receive(available)?;
            self.cursor = self.buffer.len();
        }
    }

    #[cold]
    fn refill(&mut self) -> Result {
        let Some(descriptor) = self.descriptor() else { return Ok(()) };
        self.discard();
        self.buffer.reserve_exact(BUFFER_BYTES);
        // SAFETY: the buffer has room for what is asked, and `read` says how much of it is filled.
        unsafe {
            let count = retry(|| libc::read(descriptor, self.buffer.as_mut_ptr().cast(), BUFFER_BYTES))?;
            self.buffer.set_len(count as usize);
        }
        self.transferred += self.buffer.len();
        Ok(())
    }

    fn discard(&mut self) {
        self.buffer.clear();
        self.cursor = 0;
    }

    fn seek_device(&self, offset: i64, whence: c_int) -> Result<i64> {
        let descriptor = self.descriptor().ok_or(Failure::System(libc::ESPIPE))?;
        retry(|| libc::lseek(descriptor, offset, whence))
    }

    pub fn position(&self) -> i64 {
        if self.device == Device::Memory && self.direction == Some(Direction::In) {
            return self.cursor as i64;
        }
        let device = self.seek_device(0, libc::SEEK_CUR).unwrap_or(self.transferred as i64);
        let pending = (self.buffer.len() - self.cursor) as i64;
        if self.direction == Some(Direction::In) { (device - pending).max(0) } else { device + pending }
    }

    pub fn seek(&mut self, position: i64) -> Result {
        self.flush()?;
        self.seek_device(position, libc::SEEK_SET)?;
        self.discard();
        Ok(())
    }

    /// The size of the file, without the output that is still buffered.
    pub fn length(&self) -> Result<i64> {
        let here = self.seek_device(0, libc::SEEK_CUR)?;
        let end = self.seek_device(0, libc::SEEK_END)?;
        self.seek_device(here, libc::SEEK_SET)?;
        Ok(end)
    }

    /// Closes the channel even if its last output cannot be written.
    pub fn close(&mut self) -> Result {
        let flushed = self.flush();
        let was_open = self.direction.take().is_some();
        if self.device != Device::Memory {
            (self.buffer, self.cursor) = (Vec::new(), 0);
        }
        match self.device {
            // SAFETY: the channel owns the descriptor, and never uses it again.
            Device::File(descriptor) if was_open && unsafe { libc::close(descriptor) } < 0 => {
                flushed.and(Err(Failure::last()))
            }
            _ => flushed,
        }
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        // `System::finish` has flushed, and reported what it could not write.
        let _ = self.close();
    }
}
