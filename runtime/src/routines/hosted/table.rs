//! A run's own descriptors. Once it uses one, its standard streams become real pipes, which a child process can
//! inherit and `poll` can watch. A thread serves the other end of each.

use alloc::collections::BTreeMap;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ffi::c_int;
use std::io::{self, PipeReader, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::thread::{Builder, JoinHandle};

use super::Stream;
use crate::libc;
use crate::routines::failure::{Failure, Result};

const NOT_OPEN: Failure = Failure::System(libc::EBADF);

/// Its clones are the same table.
#[derive(Clone, Default)]
pub struct Table(Rc<RefCell<BTreeMap<c_int, OwnedFd>>>);

impl Table {
    /// The process's descriptor, or -1.
    pub fn get(&self, number: c_int) -> c_int {
        self.0.borrow().get(&number).map_or(-1, AsRawFd::as_raw_fd)
    }

    /// Gives it the lowest free number.
    pub fn add(&self, descriptor: OwnedFd) -> c_int {
        let mut open = self.0.borrow_mut();
        let mut number = 0;
        while open.contains_key(&number) {
            number += 1;
        }
        open.insert(number, descriptor);
        number
    }

    pub fn redirect(&self, number: c_int, copy: c_int) -> Result {
        let mut open = self.0.borrow_mut();
        let descriptor = open.get(&number).filter(|_| copy >= 0).ok_or(NOT_OPEN)?.try_clone()?;
        open.insert(copy, descriptor);
        Ok(())
    }

    pub fn close(&self, number: c_int) -> Result {
        self.0.borrow_mut().remove(&number).map(drop).ok_or(NOT_OPEN)
    }
}

pub struct Piped {
    pub table: Table,
    /// Each gives all that came through its pipe: the output, and the errors.
    collectors: [JoinHandle<Vec<u8>>; 2],
}

impl Piped {
    pub fn new(input: &Stream) -> Result<Piped> {
        let (its_input, mut feed) = io::pipe()?;
        let (output, its_output) = io::pipe()?;
        let (errors, its_errors) = io::pipe()?;
        let collectors = [collect(output)?, collect(errors)?];
        let unread = input.peek(0, usize::MAX).to_vec();
        // The write fails, and the thread ends, if the run leaves some input unread.
        Builder::new().spawn(move || feed.write_all(&unread))?;
        let table = Table::default();
        for end in [its_input.into(), its_output.into(), its_errors.into()] {
            table.add(end);
        }
        Ok(Piped { table, collectors })
    }

    /// Closes every descriptor, and moves the outputs to their streams once no child can add to them.
    pub fn finish(self, outputs: &[Stream]) {
        self.table.0.borrow_mut().clear();
        for (collector, stream) in self.collectors.into_iter().zip(outputs) {
            // Only a lack of memory fails here, and the run is over.
            let _ = stream.write(&collector.join().unwrap_or_default());
        }
    }
}

fn collect(mut pipe: PipeReader) -> io::Result<JoinHandle<Vec<u8>>> {
    Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        // After a failure the pipe is closed, so the writer learns of it.
        let _ = pipe.read_to_end(&mut bytes);
        bytes
    })
}
