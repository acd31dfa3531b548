//! Writes an output file all at once or not at all.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::source::Files;
use super::{Result, io_failure};
use crate::diagnostic::Diagnostic;

/// The permissions of a new file, before the umask.
#[derive(Clone, Copy)]
pub enum Mode {
    Data = 0o666,
    Executable = 0o777,
}

pub fn write(path: &Path, contents: &[u8], mode: Mode, inputs: &Files) -> Result<()> {
    let refuse = |reason| Err(Diagnostic::general(format!("cannot write {}: {reason}", path.display())));
    let written = match fs::metadata(path) {
        Ok(existing) if existing.is_dir() => return refuse("it is a directory"),
        // Replacing a device or a pipe would destroy it.
        Ok(existing) if !existing.is_file() => fs::write(path, contents),
        Ok(existing) if inputs.include(&existing) => {
            return refuse("it is a source of this program; choose another with -o");
        }
        Ok(_) => fs::canonicalize(path).and_then(|target| replace(&target, contents, mode)),
        Err(_) if path.is_symlink() => return refuse("it is a link that leads to no file"),
        Err(_) => replace(path, contents, mode),
    };
    written.map_err(|error| io_failure(format_args!("write {}", path.display()), &error))
}

fn replace(path: &Path, contents: &[u8], mode: Mode) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut builder = tempfile::Builder::new();
    let mut file = builder.prefix(".cpsc").permissions(Permissions::from_mode(mode as u32)).tempfile_in(folder)?;
    file.write_all(contents)?;
    file.persist(path)?;
    Ok(())
}
