//! `Sys.command` on streams in memory: pipes carry them to and from the shell.

use alloc::ffi::CString;
use alloc::vec::Vec;
use core::ffi::{CStr, c_int, c_short, c_ulong};
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsRawFd;

use super::{Hosted, Stream};
use crate::libc::Poll;
use crate::routines::failure::{Result, retry};
use crate::routines::spawn::{Child, Launch};

/// A pipe that `poll` finds writable takes this much without waiting.
const PIPE_BUF: usize = 4096;
/// How often to ask whether the shell has ended, while a pipe that it has left open stays quiet.
const PATIENCE_MILLISECONDS: c_int = 10;
const POLLIN: c_short = 1;
const POLLOUT: c_short = 4;
const FIONREAD: c_ulong = 0x541b;

unsafe extern "C" {
    fn poll(requests: *mut Poll, count: c_ulong, milliseconds: c_int) -> c_int;
    fn ioctl(descriptor: c_int, request: c_ulong, ...) -> c_int;
}

/// Our ends of the shell's pipes. Each is closed once it has nothing more to carry.
struct Pipes<'a> {
    streams: &'a [Stream; 3],
    input: Option<PipeWriter>,
    /// How many bytes of the input have gone into its pipe.
    offered: usize,
    output: Option<PipeReader>,
    errors: Option<PipeReader>,
}

impl Hosted {
    /// Gives the command's status as `wait` does. The input that it does not read stays for the program.
    pub fn run_command(&self, command: &CStr) -> Result<c_int> {
        if let Some(piped) = &self.piped {
            let shell = self.start_shell(command, [0, 1, 2].map(|number| piped.table.get(number)))?;
            return Ok(shell.status(true)?.unwrap_or_default());
        }
        let (its_input, input) = io::pipe()?;
        let (output, its_output) = io::pipe()?;
        let (errors, its_errors) = io::pipe()?;
        let standard = [its_input.as_raw_fd(), its_output.as_raw_fd(), its_errors.as_raw_fd()];
        let shell = self.start_shell(command, standard)?;
        drop((its_output, its_errors));

        let streams = &self.streams;
        let mut pipes = Pipes { streams, input: Some(input), offered: 0, output: Some(output), errors: Some(errors) };
        let served = pipes.serve(&shell);
        streams[0].consume(pipes.offered.saturating_sub(unread(&its_input)));
        drop((pipes, its_input));
        if served.is_err() {
            // With its pipes closed the shell cannot be waiting for us, and it must not be left a zombie.
            let _ = shell.status(true);
        }
        served
    }

    fn start_shell(&self, command: &CStr, standard: [c_int; 3]) -> Result<Child> {
        let environment = self.environment.entries();
        Child::start(&Launch {
            program: c"/bin/sh",
            arguments: &[c"sh", c"-c", command],
            environment: &environment.iter().map(CString::as_c_str).collect::<Vec<_>>(),
            directory: self.directory.descriptor(),
            standard,
            resets_signals: true,
        })
    }
}

impl Pipes<'_> {
    /// Carries bytes until the shell has ended and its output is closed.
    fn serve(&mut self, shell: &Child) -> Result<c_int> {
        loop {
            if self.output.is_none() {
                let is_idle = self.input.is_none() && self.errors.is_none();
                if let Some(status) = shell.status(is_idle)? {
                    if self.errors.as_ref().is_some_and(|pipe| unread(pipe) > 0) {
                        receive(&mut self.errors, &self.streams[2])?;
                    }
                    return Ok(status);
                }
            }
            let mut requests =
                [request(&self.input, POLLOUT), request(&self.output, POLLIN), request(&self.errors, POLLIN)];
            let timeout = if self.output.is_none() { PATIENCE_MILLISECONDS } else { -1 };
            // SAFETY: the count is that of the requests.
            retry(|| unsafe { poll(requests.as_mut_ptr(), requests.len() as c_ulong, timeout) })?;
            let [input_is_ready, output_is_ready, errors_are_ready] = requests.map(|request| request.found != 0);
            if input_is_ready {
                self.offer_input()?;
            }
            if output_is_ready {
                receive(&mut self.output, &self.streams[1])?;
            }
            if errors_are_ready {
                receive(&mut self.errors, &self.streams[2])?;
            }
        }
    }

    fn offer_input(&mut self) -> Result {
        let bytes = self.streams[0].peek(self.offered, PIPE_BUF);
        match &mut self.input {
            Some(pipe) if !bytes.is_empty() => pipe.write_all(&bytes)?,
            _ => self.input = None,
        }
        self.offered += bytes.len();
        Ok(())
    }
}

fn request(pipe: &Option<impl AsRawFd>, wanted: c_short) -> Poll {
    Poll { descriptor: pipe.as_ref().map_or(-1, AsRawFd::as_raw_fd), wanted, found: 0 }
}

/// Moves all that a ready pipe holds to a stream. One that is ready and holds nothing is at its end.
fn receive(pipe: &mut Option<PipeReader>, stream: &Stream) -> Result {
    let Some(reader) = pipe else { return Ok(()) };
    let mut bytes = alloc::vec![0; unread(reader)];
    reader.read_exact(&mut bytes)?;
    if bytes.is_empty() {
        *pipe = None;
    }
    stream.write(&bytes)
}

fn unread(pipe: &PipeReader) -> usize {
    let mut count: c_int = 0;
    // SAFETY: this request writes one `int`.
    unsafe { ioctl(pipe.as_raw_fd(), FIONREAD, &raw mut count) };
    count as usize
}
