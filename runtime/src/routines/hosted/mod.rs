//! What a run has in place of the process's own streams, descriptors, environment, children and working directory,
//! when the process belongs to a host. Executables contain none of this.

mod children;
mod command;
mod directory;
mod environment;
mod stream;
mod table;

use alloc::vec::Vec;

use self::children::Children;
use self::directory::Directory;
use self::environment::Environment;
pub use self::stream::Stream;
use self::table::Piped;
pub use self::table::Table;
use super::System;
use super::device::Device;
use super::failure::{Failure, Result};
use super::libc;

pub struct Hosted {
    /// The standard input, output and error.
    pub streams: [Stream; 3],
    pub directory: Directory,
    pub environment: Environment,
    /// What stands in for the streams once the run has used a descriptor.
    piped: Option<Piped>,
    pub children: Children,
}

impl Hosted {
    pub fn new(input: Vec<u8>) -> Hosted {
        Hosted {
            streams: [input, Vec::new(), Vec::new()].map(Stream::new),
            directory: Directory::of_process(),
            environment: Environment::default(),
            piped: None,
            children: Children::default(),
        }
    }

    /// The standard input, output or error.
    pub fn standard_device(&self, index: usize) -> Device {
        match &self.piped {
            Some(piped) => Device::Numbered { table: piped.table.clone(), number: index as _, closes: false },
            None => Device::Memory(self.streams[index].clone()),
        }
    }
}

impl System {
    /// Closes the run's own descriptors, so that the streams hold all of its output.
    pub fn close_descriptors(&mut self) {
        if let Some(Hosted { piped, streams: [_, outputs @ ..], .. }) = &mut self.hosted
            && let Some(piped) = piped.take()
        {
            piped.finish(outputs);
        }
    }

    /// The table of a run that has a host. The first call moves the channels from the streams to pipes.
    pub(super) fn own_descriptors(&mut self) -> Result<Option<Table>> {
        let Some(hosted) = &mut self.hosted else { return Ok(None) };
        if let Some(piped) = &hosted.piped {
            return Ok(Some(piped.table.clone()));
        }
        let table = hosted.piped.insert(Piped::new(&hosted.streams[0])?).table.clone();
        for (number, stream) in (0..).zip(hosted.streams.clone()) {
            for channel in self.channels() {
                if matches!(&channel.device, Device::Memory(used) if used.is(&stream)) {
                    channel.device = Device::Numbered { table: table.clone(), number, closes: false };
                }
            }
        }
        Ok(Some(table))
    }
}

/// The standard stream that a path such as `/dev/stdin` stands for.
pub fn standard_named(path: &[u8]) -> Option<usize> {
    match path {
        b"/dev/stdin" | b"/dev/fd/0" | b"/proc/self/fd/0" => Some(0),
        b"/dev/stdout" | b"/dev/fd/1" | b"/proc/self/fd/1" => Some(1),
        b"/dev/stderr" | b"/dev/fd/2" | b"/proc/self/fd/2" => Some(2),
        _ => None,
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Failure {
        Failure::System(error.raw_os_error().unwrap_or(libc::EINVAL))
    }
}
