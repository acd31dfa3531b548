//! What a run has in place of the process's own streams and working directory, when the process belongs to a host.
//! Executables contain none of this.

mod command;
mod directory;
mod spawn;
mod stream;

use alloc::vec::Vec;

use self::directory::Directory;
pub use self::stream::Stream;
use super::failure::Failure;
use super::libc;

pub struct Hosted {
    /// The standard input, output and error.
    pub streams: [Stream; 3],
    pub directory: Directory,
}

impl Hosted {
    pub fn new(input: Vec<u8>) -> Hosted {
        Hosted { streams: [input, Vec::new(), Vec::new()].map(Stream::new), directory: Directory::of_process() }
    }

    /// The stream that a path such as `/dev/stdin` stands for.
    pub fn stream_named(&self, path: &[u8]) -> Option<Stream> {
        let index = match path {
            b"/dev/stdin" | b"/dev/fd/0" | b"/proc/self/fd/0" => 0,
            b"/dev/stdout" | b"/dev/fd/1" | b"/proc/self/fd/1" => 1,
            b"/dev/stderr" | b"/dev/fd/2" | b"/proc/self/fd/2" => 2,
            _ => return None,
        };
        Some(self.streams[index].clone())
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Failure {
        Failure::System(error.raw_os_error().unwrap_or(libc::EINVAL))
    }
}
