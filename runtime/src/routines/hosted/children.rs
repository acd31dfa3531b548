//! The processes that a run has started. It never waits for one of the host's.

use alloc::vec::Vec;
use core::ffi::c_int;
use core::time::Duration;

use crate::libc;
use crate::routines::failure::{Failure, Result, retry};

/// No call waits for any one of several given processes, so they are asked in turn.
const PAUSE: Duration = Duration::from_millis(2);
const STOPPED: c_int = 0x7f;

#[derive(Default)]
pub struct Children(Vec<c_int>);

impl Children {
    pub fn add(&mut self, process: c_int) {
        self.0.push(process);
    }

    /// As `waitpid`, but a number that is not positive stands for any of the run's children.
    pub fn wait(&mut self, process: c_int, status: &mut c_int, options: c_int) -> Result<c_int> {
        let wanted: Vec<c_int> = self.0.iter().copied().filter(|&child| process <= 0 || child == process).collect();
        if wanted.is_empty() {
            return Err(Failure::System(libc::ECHILD));
        }
        let each = if wanted.len() == 1 { options } else { options | libc::WNOHANG };
        loop {
            for &child in &wanted {
                if retry(|| libc::waitpid(child, status, each))? != 0 {
                    self.0.retain(|&other| other != child || *status & STOPPED == STOPPED);
                    return Ok(child);
                }
            }
            if options & libc::WNOHANG != 0 {
                return Ok(0);
            }
            std::thread::sleep(PAUSE);
        }
    }
}

impl Drop for Children {
    /// Those that have ended do not stay as zombies.
    fn drop(&mut self) {
        for &child in &self.0 {
            libc::waitpid(child, &mut 0, libc::WNOHANG);
        }
    }
}
