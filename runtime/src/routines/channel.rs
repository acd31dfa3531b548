//! A buffered channel.

use alloc::vec::Vec;
use core::ffi::c_int;

use super::device::Device;
use super::failure::{Failure, Result};
use super::libc;

const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
}

pub struct Channel {
    pub device: Device,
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
    pub fn new(device: Device, direction: Direction) -> Channel {
        Channel { device, direction: Some(direction), buffer: Vec::new(), cursor: 0, transferred: 0, buffered: true }
    }

    pub fn direction(&self) -> Option<Direction> {
        self.direction
    }

    pub fn descriptor(&self) -> Option<c_int> {
        self.device.descriptor()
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
        while self.direction == Some(Direction::Out) && !self.buffer.is_empty() {
            match self.device.write(&self.buffer) {
                Ok(count) => {
                    self.buffer.drain(..count);
                    self.transferred += count;
                }
                Err(blocked @ Failure::System(libc::EAGAIN)) => return Err(blocked),
                Err(failure) => {
                    self.buffer.clear();
                    return Err(failure);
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
        self.cursor = 0;
        self.device.read(&mut self.buffer, BUFFER_BYTES)?;
        self.transferred += self.buffer.len();
        Ok(())
    }

    pub fn position(&self) -> i64 {
        let device = self.device.seek(0, libc::SEEK_CUR).unwrap_or(self.transferred as i64);
        let pending = (self.buffer.len() - self.cursor) as i64;
        if self.direction == Some(Direction::In) { (device - pending).max(0) } else { device + pending }
    }

    pub fn seek(&mut self, position: i64) -> Result {
        self.flush()?;
        self.device.seek(position, libc::SEEK_SET)?;
        self.buffer.clear();
        self.cursor = 0;
        Ok(())
    }

    /// The size of the file, without the output that is still buffered.
    pub fn length(&self) -> Result<i64> {
        let here = self.device.seek(0, libc::SEEK_CUR)?;
        let end = self.device.seek(0, libc::SEEK_END)?;
        self.device.seek(here, libc::SEEK_SET)?;
        Ok(end)
    }

    /// Closes the channel even if its last output cannot be written.
    pub fn close(&mut self) -> Result {
        let flushed = self.flush();
        let was_open = self.direction.take().is_some();
        (self.buffer, self.cursor) = (Vec::new(), 0);
        match self.device {
            // SAFETY: the channel owns the descriptor, and never uses it again.
            Device::File(descriptor) if was_open && unsafe { libc::close(descriptor) } < 0 => {
                flushed.and(Err(Failure::last()))
            }
            #[cfg(not(standalone))]
            Device::Numbered { ref table, number, closes: true } if was_open => flushed.and(table.close(number)),
            _ => flushed,
        }
    }

    /// Closes the channel, and leaves its device alone.
    pub fn abandon(&mut self) {
        (self.direction, self.buffer, self.cursor) = (None, Vec::new(), 0);
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        // `System::finish` has flushed, and reported what it could not write.
        let _ = self.close();
    }
}
