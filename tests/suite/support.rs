//! Runs the `cpsc` command, and the executables that it builds, as a user would.

use std::ffi::OsStr;
use std::fs;
use std::io::{Seek, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// Only there to turn a hang into a failure.
const SECONDS: u32 = 300;

/// What a process did. The status of one that a signal ended is minus the signal's number.
#[derive(PartialEq, Eq, Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// The standard output of a process that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    /// The standard error of a process that must have ended with this status.
    #[track_caller]
    pub fn failure(self, status: i32) -> String {
        assert_eq!(self.status, status, "{}", self.stderr);
        self.stderr
    }
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// Runs `cpsc` with these arguments and no input.
pub fn cpsc(arguments: &[&str]) -> Outcome {
    finish(command(env!("CARGO_BIN_EXE_cpsc")).args(arguments), b"")
}

/// Runs this text as the file `test.src`.
pub fn run(text: &str) -> Outcome {
    Folder::with("test.src", text).cpsc(&["run", "test.src"])
}

/// A command that no setting of the tests' own environment reaches.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    for name in ["CPSC_MAX_HEAP", "CPSC_GC_STRESS", "CPSC_GC_STATS", "NO_COLOR"] {
        command.env_remove(name);
    }
    command.env("CPSC_VERIFY", "1");
    // SAFETY: `alarm` may be called between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            libc::alarm(SECONDS);
            Ok(())
        })
    };
    command
}

/// Sets one of a command's resource limits.
pub fn limit(command: &mut Command, resource: libc::__rlimit_resource_t, bytes: u64) -> &mut Command {
    // SAFETY: `setrlimit` may be called between `fork` and `exec`.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(resource, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes }) {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        })
    }
}

/// Runs a command to its end, with this standard input.
pub fn finish(command: &mut Command, input: &[u8]) -> Outcome {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).and_then(|()| file.rewind()).unwrap();
    let output = command.stdin(file).output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    Outcome {
        status: output.status.code().or(output.status.signal().map(|signal| -signal)).unwrap(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// Bytes as text, with any that are not UTF-8 spelt out so that they still compare.
pub fn text(bytes: &[u8]) -> String {
    bytes.utf8_chunks().map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

/// A temporary working directory.
pub struct Folder(TempDir);

impl Folder {
    pub fn empty() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Folder {
        Folder::empty().and(name, contents)
    }

    pub fn and(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, contents)).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `cpsc` with these arguments, ready to run here.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command(env!("CARGO_BIN_EXE_cpsc"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn cpsc(&self, arguments: &[&str]) -> Outcome {
        finish(&mut self.command(arguments), b"")
    }

    /// An executable in this folder, ready to run here.
    pub fn executable(&self, name: &str) -> Command {
        let mut command = command(self.path(name));
        command.current_dir(self.0.path());
        command
    }
}
