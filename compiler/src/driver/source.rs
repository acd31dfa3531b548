//! Where a program's text comes from, and the loader of its other files.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::{Result, io_failure};
use crate::diagnostic::{Diagnostic, FileId, Sources};
use crate::typing::Loader;

/// A program to compile: source text, or a term in the `.cps` format.
#[derive(Clone, Debug)]
pub struct Source(Origin);

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Text { name: String, text: Vec<u8> },
    Argument(Vec<u8>),
    StandardInput,
}

impl Source {
    /// A program that is all in one text. Diagnostics call it `name`, and compiling it reads no file.
    pub fn text(name: impl Into<String>, text: impl Into<Vec<u8>>) -> Source {
        Source(Origin::Text { name: name.into(), text: text.into() })
    }

    /// The program whose main file this is. Its other modules are looked for beside it.
    pub fn file(path: impl Into<PathBuf>) -> Source {
        Source(Origin::File(path.into()))
    }

    /// The text of `-e`. Like standard input, it finds other files in the working directory.
    pub(super) fn argument(text: Vec<u8>) -> Source {
        Source(Origin::Argument(text))
    }

    pub(super) fn standard_input() -> Source {
        Source(Origin::StandardInput)
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match &self.0 {
            Origin::File(path) => Some(path),
            _ => None,
        }
    }

    /// What the program finds in `Sys.argv.(0)`.
    pub(super) fn program_name(&self) -> Vec<u8> {
        match &self.0 {
            Origin::File(path) => path.as_os_str().as_encoded_bytes().into(),
            Origin::Text { name, .. } => name.as_bytes().into(),
            Origin::Argument(_) => b"-e".into(),
            Origin::StandardInput => b"-".into(),
        }
    }
}

/// The files that a compilation has read.
#[derive(Default)]
pub struct Files(Vec<Loaded>);

struct Loaded {
    id: FileId,
    /// Where its neighbours are, if it may have any.
    folder: Option<PathBuf>,
    identity: Option<Identity>,
}

/// The same for every name of a file.
type Identity = (u64, u64);

fn identity(metadata: &Metadata) -> Identity {
    (metadata.dev(), metadata.ino())
}

impl Files {
    pub fn load_main(&mut self, sources: &mut Sources, source: &Source) -> Result<FileId> {
        let here = Some(PathBuf::new());
        let (id, folder, identity) = match &source.0 {
            Origin::File(path) => {
                let metadata = fs::metadata(path).map_err(|error| unreadable(path, &error))?;
                return self.read(sources, path, &metadata);
            }
            Origin::Text { name, text } => (sources.add_bytes(name, text)?, None, None),
            Origin::Argument(text) => (sources.add_bytes("<command line>", text)?, here, None),
            Origin::StandardInput => {
                let text = read_text(io::stdin()).map_err(|error| unreadable("standard input".as_ref(), &error))?;
                let redirected = fs::metadata("/dev/stdin").ok().filter(Metadata::is_file);
                (sources.add_bytes("<stdin>", &text)?, here, redirected.as_ref().map(identity))
            }
        };
        self.0.push(Loaded { id, folder, identity });
        Ok(id)
    }

    /// Whether the program was read from this file.
    pub fn include(&self, metadata: &Metadata) -> bool {
        self.find(metadata).is_some()
    }

    fn find(&self, metadata: &Metadata) -> Option<FileId> {
        self.0.iter().find(|file| file.identity == Some(identity(metadata))).map(|file| file.id)
    }

    fn read(&mut self, sources: &mut Sources, path: &Path, metadata: &Metadata) -> Result<FileId> {
        if metadata.is_dir() {
            return Err(Diagnostic::general(format!("{} is a directory, not a source file", path.display())));
        }
        let text = fs::File::open(path).and_then(read_text).map_err(|error| unreadable(path, &error))?;
        let id = sources.add_bytes(path.display().to_string(), &text)?;
        self.0.push(Loaded { id, folder: path.parent().map(Path::to_owned), identity: Some(identity(metadata)) });
        Ok(id)
    }
}

impl Loader for Files {
    fn load(&mut self, sources: &mut Sources, beside: FileId, path: &str) -> Result<Option<FileId>> {
        let folder = self.0.iter().find(|file| file.id == beside).and_then(|file| file.folder.as_ref());
        let Some(path) = folder.map(|folder| folder.join(path)) else { return Ok(None) };
        match fs::metadata(&path) {
            Ok(metadata) => self.find(&metadata).map_or_else(|| self.read(sources, &path, &metadata), Ok).map(Some),
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::InvalidFilename) => Ok(None),
            Err(error) => Err(unreadable(&path, &error)),
        }
    }
}

/// Gives up on an endless stream, such as a device, before it takes all the memory.
fn read_text(stream: impl Read) -> io::Result<Vec<u8>> {
    const LIMIT_MIB: u64 = 256;
    let mut text = Vec::new();
    if stream.take((LIMIT_MIB << 20) + 1).read_to_end(&mut text)? as u64 > LIMIT_MIB << 20 {
        return Err(io::Error::other(format!("it is larger than the limit of {LIMIT_MIB} MiB")));
    }
    Ok(text)
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    io_failure(format_args!("read {}", path.display()), error)
}
