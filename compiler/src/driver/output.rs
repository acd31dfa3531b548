//! Writes an output: a file all at once or not at all, and a descriptor, device or pipe where it stands.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::fd::{BorrowedFd, RawFd};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::source::Files;
use super::{Result, io_failure};
use crate::diagnostic::Diagnostic;

/// The permissions of a new file, before the umask.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Data = 0o666,
    Executable = 0o777,
}

pub fn write(path: &Path, contents: &[u8], mode: Mode, inputs: &Files) -> Result<()> {
    let refuse = |reason| Err(Diagnostic::general(format!("cannot write {}: {reason}", path.display())));
    let written = match fs::metadata(path) {
        Ok(existing) if existing.is_dir() => return refuse("it is a directory"),
        Ok(existing) if existing.is_file() && inputs.include(&existing) => {
            return refuse("it is a source of this program; choose another with -o");
        }
        Ok(_) if let Some(descriptor) = Descriptor::named_by(path) => descriptor.write(contents, mode),
        // Replacing a device or a pipe would destroy it.
        Ok(existing) if !existing.is_file() => fs::write(path, contents),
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

/// An open file of some process, which is `/proc/PID/fd/N`.
struct Descriptor {
    folder: PathBuf,
    number: RawFd,
}

impl Descriptor {
    /// Follows links, such as `/dev/stdout`, one at a time: the last would lead on to the file's own name.
    fn named_by(path: &Path) -> Option<Descriptor> {
        const MAX_LINKS: usize = 40;
        let mut link = Path::new(".").join(path);
        for _ in 0..MAX_LINKS {
            let target = fs::read_link(&link).ok()?;
            let folder = fs::canonicalize(link.parent()?).ok()?;
            if folder.starts_with("/proc") && folder.ends_with("fd") {
                return Some(Descriptor { folder, number: link.file_name()?.to_str()?.parse().ok()? });
            }
            link = folder.join(target);
        }
        None
    }

    fn write(&self, contents: &[u8], mode: Mode) -> io::Result<()> {
        let mut file = if self.folder.starts_with(fs::canonicalize("/proc/self")?) {
            // SAFETY: the descriptor has just been seen open, and is only copied. The copy shares its position.
            File::from(unsafe { BorrowedFd::borrow_raw(self.number) }.try_clone_to_owned()?)
        } else {
            File::options().append(true).open(self.folder.join(self.number.to_string()))?
        };
        let before = file.metadata()?;
        file.write_all(contents)?;
        if mode == Mode::Executable && before.is_file() && before.len() == 0 {
            // The file is nothing but the executable, so whoever may read it may run it. Only its owner can say so.
            let bits = before.permissions().mode();
            let _ = file.set_permissions(Permissions::from_mode(bits | (bits & 0o444) >> 2));
        }
        Ok(())
    }
}
