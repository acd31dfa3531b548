//! What one run knows of the world: its arguments and its channels. Runs in the same process share none of it.

use alloc::vec;
use alloc::vec::Vec;
use core::ffi::c_int;
use core::time::Duration;

use super::channel::{Channel, Direction};
use super::device::Device;
use super::failure::{BROKEN_PIPE_STATUS, Failure, Result, describe};
#[cfg(not(standalone))]
use super::hosted::Hosted;
use super::libc;
use super::text::Text;
use crate::os;

/// Where a program's standard input and outputs are.
pub enum Streams {
    /// Those of the process.
    Inherited,
    /// In memory; [`System::take_captured`] gives the outputs. Such a run has its own working directory too.
    #[cfg(not(standalone))]
    Captured { input: Vec<u8> },
}

const STDOUT: i64 = 1;
const STDERR: i64 = 2;
const STANDARD_CHANNELS: usize = 3;

/// The low half of a handle is its slot's index. The high half counts the channels that the slot had before, so that
/// the handle of a closed channel never reaches another file.
struct Slot {
    handle: i64,
    channel: Channel,
}

pub struct System {
    pub(super) arguments: Vec<Vec<u8>>,
    pub(super) text: Text,
    /// The processor time that the thread had used before this run.
    pub(super) started: Duration,
    #[cfg(not(standalone))]
    pub(super) hosted: Option<Hosted>,
    slots: Vec<Slot>,
}

impl System {
    /// `arguments` starts with the program's name. No string longer than `heap_limit` is built for the program.
    pub fn new(arguments: Vec<Vec<u8>>, streams: Streams, heap_limit: usize) -> System {
        #[cfg(not(standalone))]
        let mut hosted = None;
        let [input, output, errors] = match streams {
            Streams::Inherited => [0, 1, 2].map(Device::Standard),
            #[cfg(not(standalone))]
            Streams::Captured { input } => hosted.insert(Hosted::new(input)).streams.clone().map(Device::Memory),
        };
        System {
            arguments,
            text: Text::new(heap_limit),
            started: os::now(),
            #[cfg(not(standalone))]
            hosted,
            slots: vec![
                Slot { handle: 0, channel: Channel::new(input, Direction::In) },
                Slot { handle: STDOUT, channel: Channel::new(output, Direction::Out) },
                Slot { handle: STDERR, channel: Channel::new(errors, Direction::Out) },
            ],
        }
    }

    /// Whether the run is a guest in another program's process.
    pub fn is_hosted(&self) -> bool {
        #[cfg(not(standalone))]
        return self.hosted.is_some();
        #[cfg(standalone)]
        false
    }

    /// What relative paths start from, as `openat` takes it.
    pub(super) fn directory(&self) -> c_int {
        #[cfg(not(standalone))]
        if let Some(hosted) = &self.hosted {
            return hosted.directory.descriptor();
        }
        libc::AT_FDCWD
    }

    /// Writes to the program's standard error, after all that the program has written.
    pub fn report(&mut self, message: &[u8]) {
        // The run is failing already, and there is nowhere else to say so.
        let _ = self.flush_all();
        let _ = self.channel(STDERR, Direction::Out).and_then(|stderr| stderr.write(message).and(stderr.flush()));
    }

    /// Flushes every channel at the end of a run, and gives the run's status: `status`, unless output was lost.
    #[must_use]
    pub fn finish(&mut self, status: i32) -> i32 {
        match self.flush_all() {
            Err(Failure::OutputClosed) if status == 0 => BROKEN_PIPE_STATUS,
            Err(Failure::System(errno)) => {
                self.report(&[b"Fatal error: exception Sys_error(\"", describe(errno), b"\")\n"].concat());
                if status == 0 { 2 } else { status }
            }
            _ => status,
        }
    }

    /// The standard output and the standard error of a run whose streams are captured.
    pub fn take_captured(&mut self) -> (Vec<u8>, Vec<u8>) {
        #[cfg(not(standalone))]
        if let Some(Hosted { streams: [_, output, errors], .. }) = &self.hosted {
            return (output.take(), errors.take());
        }
        (Vec::new(), Vec::new())
    }

    /// Tries every channel, and gives the first failure.
    pub(super) fn flush_all(&mut self) -> Result {
        let mut outcome = Ok(());
        for slot in &mut self.slots {
            outcome = outcome.and(slot.channel.flush());
        }
        outcome
    }

    pub(super) fn channels(&mut self) -> impl Iterator<Item = &mut Channel> {
        self.slots.iter_mut().map(|slot| &mut slot.channel)
    }

    pub(super) fn add_channel(&mut self, channel: Channel) -> i64 {
        if let Some(slot) = self.slots[STANDARD_CHANNELS..].iter_mut().find(|slot| slot.channel.direction().is_none()) {
            *slot = Slot { handle: slot.handle.wrapping_add(1 << 32) & i64::MAX, channel };
            return slot.handle;
        }
        let handle = self.slots.len() as i64;
        self.slots.push(Slot { handle, channel });
        handle
    }

    /// The open channel that has this handle, in either direction.
    pub(super) fn any_channel(&mut self, handle: i64) -> Result<&mut Channel> {
        find(&mut self.slots, handle, |direction| direction.is_some())
    }

    #[inline]
    pub(super) fn channel(&mut self, handle: i64, direction: Direction) -> Result<&mut Channel> {
        Ok(self.channel_and_text(handle, direction)?.0)
    }

    #[inline]
    pub(super) fn channel_and_text(&mut self, handle: i64, direction: Direction) -> Result<(&mut Channel, &mut Text)> {
        Ok((find(&mut self.slots, handle, |found| found == Some(direction))?, &mut self.text))
    }
}

#[inline]
fn find(slots: &mut [Slot], handle: i64, suits: impl Fn(Option<Direction>) -> bool) -> Result<&mut Channel> {
    match slots.get_mut(handle as u32 as usize) {
        Some(slot) if slot.handle == handle && suits(slot.channel.direction()) => Ok(&mut slot.channel),
        _ => Err(Failure::System(libc::EBADF)),
    }
}
