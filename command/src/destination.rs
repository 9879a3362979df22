//! Where a result goes. A file appears whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::os::fd::RawFd;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use filedescriptor::FileDescriptor;
use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};

/// Folders whose entries are the descriptors of this process.
const DESCRIPTOR_FOLDERS: [&str; 3] = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];
const STANDARD_OUTPUT: RawFd = 1;
/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

#[derive(PartialEq)]
pub enum Destination {
    /// A stream that is already open. Opening its name again would lose its position, and fails on a socket.
    Descriptor(RawFd),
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
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self::Descriptor(STANDARD_OUTPUT));
        };
        let writable = || match behind_links(path)? {
            Self::Descriptor(number) => duplicate(number).map(|_| Self::Descriptor(number)),
            _ if fs::metadata(path).is_ok_and(|found| !found.is_file()) => Ok(Self::Stream(path.into())),
            Self::File(file) | Self::Stream(file) => {
                if file.exists() {
                    File::options().append(true).open(&file)?;
                }
                temporary_beside(&file).map(|_| Self::File(file))
            }
        };
        writable().map_err(|error| cannot_write(path, error))
    }

    pub fn is_terminal(&self) -> bool {
        *self == Self::Descriptor(STANDARD_OUTPUT) && io::stdout().is_terminal()
    }

    pub fn stage(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Staged<'_>> {
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::new(out);
            write(&mut out).and_then(|()| out.flush())
        };
        let (name, written) = match self {
            Self::Descriptor(STANDARD_OUTPUT) => ("to standard output".into(), buffered(&mut io::stdout().lock())),
            Self::Descriptor(number) => {
                (format!("to descriptor {number}").into(), duplicate(*number).and_then(|mut out| buffered(&mut out)))
            }
            Self::Stream(path) => {
                (path.clone(), File::options().append(true).open(path).and_then(|mut out| buffered(&mut out)))
            }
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
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(cannot_write(&name, error)),
            _ => Ok(Staged(None)),
        }
    }
}

impl Staged<'_> {
    pub fn publish(self) -> Result<()> {
        let Some((mut temporary, path)) = self.0 else { return Ok(()) };
        let owners = |file: Metadata| (file.uid(), file.gid());
        let published = match (fs::metadata(path).map(owners), temporary.as_file().metadata().map(owners)) {
            // Only root may give a file away, so another user's file has to be filled in place.
            (Ok(old), Ok(new)) if old != new => overwrite(path, temporary.as_file_mut()),
            _ => temporary.persist(path).map(drop).map_err(|failure| failure.error),
        };
        published.map_err(|error| cannot_write(path, error))
    }
}

/// What the file grows by is written first, so that a full disk leaves the old contents.
fn overwrite(path: &Path, contents: &mut File) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let (old, new) = (file.metadata()?.len(), contents.metadata()?.len());
    let mut copy = |file: &mut File, from: u64, count: u64| {
        file.seek(SeekFrom::Start(from))?;
        contents.seek(SeekFrom::Start(from))?;
        io::copy(&mut Read::take(&*contents, count), file).and_then(|_| file.sync_all())
    };
    if let Err(error) = copy(&mut file, old, new.saturating_sub(old)) {
        return file.set_len(old).and(Err(error));
    }
    copy(&mut file, 0, old.min(new))?;
    file.set_len(new)
}

fn duplicate(number: RawFd) -> io::Result<FileDescriptor> {
    FileDescriptor::dup(&number).map_err(|_| io::Error::other(format!("descriptor {number} is not open")))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The descriptor that writing to `path` would reach, or else the full name of the file, which need not exist.
fn behind_links(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let name = path.file_name().filter(|_| !is_folder).ok_or(ErrorKind::IsADirectory)?;
        let folder = folder_of(&path).canonicalize()?;
        let holds_descriptors =
            DESCRIPTOR_FOLDERS.iter().any(|known| fs::canonicalize(known).is_ok_and(|known| known == folder));
        if let Some(number) = name.to_str().and_then(|name| name.parse().ok()).filter(|_| holds_descriptors) {
            return Ok(Destination::Descriptor(number));
        }
        let Ok(target) = fs::read_link(&path) else { return Ok(Destination::File(folder.join(name))) };
        path = folder.join(target);
    }
    Err(io::Error::other("too many symbolic links"))
}

/// It has the owner, group and permissions of `path` as far as they can be given, or those of any new file.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let temporary =
        tempfile::Builder::new().prefix(".fsbp-").make_in(folder_of(path), |name| File::create_new(name))?;
    if let Ok(existing) = fs::metadata(path) {
        // Some file systems keep neither, and refuse to set them.
        let _ = fchown(temporary.as_file(), Some(existing.uid()), Some(existing.gid()));
        let _ = temporary.as_file().set_permissions(existing.permissions());
    }
    Ok(temporary)
}
