//! Where a result goes. A file appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};

/// Names for streams that are already open. Behind one there may be a file that the shell appends to.
const OPEN_STREAMS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(PartialEq)]
pub enum Destination {
    StandardOutput,
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
    File(PathBuf),
}

/// Written in full, but not yet under its name. Dropping it leaves no trace.
pub struct Staged<'a>(Option<(NamedTempFile, &'a Path)>);

fn cannot_write(path: &Path, error: io::Error) -> Failure {
    Failure::no_result(format!("cannot write {}: {error}", path.display()))
}

impl Destination {
    /// Fails now, before any long work, if the file cannot be written.
    pub fn new(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else { return Ok(Self::StandardOutput) };
        let is_special = fs::metadata(path).is_ok_and(|found| !(found.is_file() || found.is_dir()));
        if is_special || OPEN_STREAMS.iter().any(|stream| path.starts_with(stream)) {
            return Ok(Self::Stream(path.into()));
        }
        let writable = || {
            let file = behind_links(path)?;
            if file.exists() {
                File::options().append(true).open(&file)?;
            }
            temporary_beside(&file).map(|_| Self::File(file))
        };
        writable().map_err(|error| cannot_write(path, error))
    }

    pub fn stage(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Staged<'_>> {
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::new(out);
            write(&mut out).and_then(|()| out.flush())
        };
        let (path, written) = match self {
            Self::StandardOutput => (Path::new("to standard output"), buffered(&mut io::stdout().lock())),
            Self::Stream(path) => (&**path, File::options().append(true).open(path).and_then(|mut f| buffered(&mut f))),
            Self::File(path) => {
                let staged = temporary_beside(path).and_then(|mut temporary| {
                    buffered(temporary.as_file_mut())?;
                    temporary.as_file().sync_all().map(|()| Staged(Some((temporary, path))))
                });
                return staged.map_err(|error| cannot_write(path, error));
            }
        };
        match written {
            // A reader such as `head` has all that it wants.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(cannot_write(path, error)),
            _ => Ok(Staged(None)),
        }
    }
}

impl Staged<'_> {
    pub fn publish(self) -> Result<()> {
        let Some((temporary, path)) = self.0 else { return Ok(()) };
        temporary.persist(path).map(drop).map_err(|failure| cannot_write(path, failure.error))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The full name of the file that writing to `path` would change, which need not exist.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
            let name = path.file_name().filter(|_| !is_folder).ok_or(ErrorKind::IsADirectory)?;
            return Ok(folder_of(&path).canonicalize()?.join(name));
        };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::other("too many symbolic links"))
}

/// It has the permissions of `path`, or those of any new file.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let temporary =
        tempfile::Builder::new().prefix(".fsbp-").make_in(folder_of(path), |name| File::create_new(name))?;
    if let Ok(existing) = fs::metadata(path) {
        // Some file systems keep no permissions, and refuse to set them.
        let _ = temporary.as_file().set_permissions(existing.permissions());
    }
    Ok(temporary)
}
