//! Outputs that are written into and never replaced: descriptors, pipes and devices.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Component, Path, PathBuf, Prefix};
use std::sync::atomic::{AtomicBool, Ordering};

use super::paths;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// What a path leads to, once its links are followed.
#[derive(Debug, PartialEq)]
pub(super) enum Target {
    /// An ordinary file, or the place for one.
    File(PathBuf),
    StandardOutput,
    StandardError,
    /// Another descriptor, a pipe or a device.
    Stream(PathBuf),
}

impl Target {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut place = path.to_owned();
        // One link at a time, since the last of `/dev/stdout` leads on to the redirected file.
        for _ in 0..MOST_LINKS {
            if is_windows_device(&place) {
                return Ok(Self::Stream(place));
            }
            let folder = paths::folder_of(&place);
            if holds_descriptors(&folder) {
                let own = Path::new("/dev/fd").canonicalize();
                let is_own = own.is_ok_and(|own| own == folder);
                return Ok(match paths::file_name(&place).as_str() {
                    "1" if is_own => Self::StandardOutput,
                    "2" if is_own => Self::StandardError,
                    _ => Self::Stream(place),
                });
            }
            match place.read_link() {
                Ok(next) => place = folder.join(next),
                Err(_) if place.metadata().is_ok_and(|file| !file.is_file()) => {
                    return Ok(Self::Stream(place));
                }
                Err(_) => return Ok(Self::File(place)),
            }
        }
        Err(io::Error::other(
            "its links go round in a circle. Choose another name",
        ))
    }
}

fn holds_descriptors(folder: &Path) -> bool {
    folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
}

fn is_windows_device(path: &Path) -> bool {
    std::path::absolute(path).is_ok_and(|path| {
        matches!(path.components().next(), Some(Component::Prefix(prefix))
            if matches!(prefix.kind(), Prefix::DeviceNS(_)))
    })
}

/// Whether what is written to a path is passed on rather than kept there.
pub(crate) fn is_stream(path: &Path) -> bool {
    Target::of(path).is_ok_and(|target| !matches!(target, Target::File(_))) && !path.is_dir()
}

static IS_STANDARD_OUTPUT_TAKEN: AtomicBool = AtomicBool::new(false);

/// Whether a file has been written to standard output, which other text would spoil.
pub(crate) fn is_standard_output_taken() -> bool {
    IS_STANDARD_OUTPUT_TAKEN.load(Ordering::Relaxed)
}

pub(super) fn take_standard_output() -> impl Write {
    IS_STANDARD_OUTPUT_TAKEN.store(true, Ordering::Relaxed);
    UntilClosed(io::stdout().lock())
}

/// A descriptor's file may hold earlier rows, so this appends.
pub(super) fn open(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

/// A reader that has seen enough, as `head` does, is no error.
struct UntilClosed<W>(W);

impl<W: Write> Write for UntilClosed<W> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        match self.0.write(buffer) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(buffer.len()),
            written => written,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.0.flush() {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            flushed => flushed,
        }
    }
}
