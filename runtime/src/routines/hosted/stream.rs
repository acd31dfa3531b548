//! A standard stream in memory.

use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::{Ref, RefCell};

use crate::libc;
use crate::routines::failure::{Failure, Result};

/// It behaves as a pipe that never fills. Its clones are the same stream.
#[derive(Clone)]
pub struct Stream(Rc<RefCell<Contents>>);

#[derive(Default)]
struct Contents {
    bytes: Vec<u8>,
    /// How many of them have been read.
    consumed: usize,
}

impl Stream {
    pub fn new(bytes: Vec<u8>) -> Stream {
        Stream(Rc::new(RefCell::new(Contents { bytes, consumed: 0 })))
    }

    pub fn is(&self, other: &Stream) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn write(&self, bytes: &[u8]) -> Result {
        let mut contents = self.0.borrow_mut();
        contents.bytes.try_reserve(bytes.len()).map_err(|_| Failure::System(libc::ENOMEM))?;
        contents.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// Up to `count` of the unread bytes, after the first `skipped` of them.
    pub fn peek(&self, skipped: usize, count: usize) -> Ref<'_, [u8]> {
        Ref::map(self.0.borrow(), |contents| {
            let rest = &contents.bytes[contents.consumed + skipped..];
            &rest[..count.min(rest.len())]
        })
    }

    pub fn consume(&self, count: usize) {
        self.0.borrow_mut().consumed += count;
    }

    /// Empties the stream, and gives all that it held.
    pub fn take(&self) -> Vec<u8> {
        self.0.take().bytes
    }
}
