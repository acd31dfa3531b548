//! What one run knows of the world: its arguments and its channels. Runs in the same process share none of it.

use alloc::vec;
use alloc::vec::Vec;

use super::channel::{Channel, Device, Direction};
use super::failure::{BROKEN_PIPE_STATUS, Failure, Result, describe};
use super::text::Text;
use super::{libc, process};

/// Where a program's standard input and outputs are.
pub enum Streams {
    /// Those of the process.
    Inherited,
    /// In memory; [`System::take_captured`] gives the outputs.
    Captured { input: Vec<u8> },
}

pub(super) const STDOUT: i64 = 1;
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
    /// The processor time that the process had used before this run, in seconds.
    pub(super) started: f64,
    slots: Vec<Slot>,
}

impl System {
    /// `arguments` starts with the program's name. No string longer than `heap_limit` is built for the program.
    pub fn new(arguments: Vec<Vec<u8>>, streams: Streams, heap_limit: usize) -> System {
        let (devices, input) = match streams {
            Streams::Inherited => ([0, 1, 2].map(Device::Borrowed), Vec::new()),
            Streams::Captured { input } => ([Device::Memory; STANDARD_CHANNELS], input),
        };
        let slots = vec![
            Slot { handle: 0, channel: Channel::new(devices[0], Direction::In, input) },
            Slot { handle: STDOUT, channel: Channel::new(devices[1], Direction::Out, Vec::new()) },
            Slot { handle: STDERR, channel: Channel::new(devices[2], Direction::Out, Vec::new()) },
        ];
        System { arguments, text: Text::new(heap_limit), started: process::processor_time(), slots }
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
        let [output, errors] = [STDOUT, STDERR].map(|handle| self.slots[handle as usize].channel.take_captured());
        (output, errors)
    }

    /// Tries every channel, and gives the first failure.
    pub(super) fn flush_all(&mut self) -> Result {
        let mut outcome = Ok(());
        for slot in &mut self.slots {
            outcome = outcome.and(slot.channel.flush());
        }
        outcome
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
