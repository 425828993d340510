//! SHA-256 of files, of text, and of whatever is being written.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::recording::FileError;
use crate::session::Error;
use crate::{Cancelled, Control};

pub(crate) fn hex(hasher: Sha256) -> String {
    hasher
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

pub(crate) fn of_bytes(bytes: &[u8]) -> String {
    hex(Sha256::new_with_prefix(bytes))
}

/// Hashes a file, telling `read_so_far` the bytes of each piece.
pub(crate) fn of_file_with(
    path: &Path,
    mut read_so_far: impl FnMut(usize) -> Result<(), Cancelled>,
) -> Result<String, Error> {
    let unreadable = |error| FileError::io(path, &error);
    let mut file = File::open(path).map_err(unreadable)?;
    let (mut hasher, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer).map_err(unreadable)? {
            0 => return Ok(hex(hasher)),
            count => {
                hasher.update(&buffer[..count]);
                read_so_far(count)?;
            }
        }
    }
}

/// Whether a file is the one that had this size and hash. Devices and pipes are never opened.
pub(crate) fn file_matches(
    path: &Path,
    bytes: u64,
    sha256: &str,
    control: &Control,
) -> Result<bool, Error> {
    let same_size = path
        .metadata()
        .is_ok_and(|file| file.is_file() && file.len() == bytes);
    Ok(same_size && of_file_with(path, |_| control.check())? == sha256)
}

/// Passes bytes on, and hashes and counts them.
pub(crate) struct HashingWriter<'a> {
    out: &'a mut dyn Write,
    hasher: Sha256,
    bytes: u64,
}

impl<'a> HashingWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            hasher: Sha256::new(),
            bytes: 0,
        }
    }

    /// The size and the hash.
    pub fn finish(self) -> (u64, String) {
        (self.bytes, hex(self.hasher))
    }
}

impl Write for HashingWriter<'_> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        let count = self.out.write(buffer)?;
        self.hasher.update(&buffer[..count]);
        self.bytes += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_hash_is_that_of_the_standard() {
        assert_eq!(
            super::of_bytes(b"abc"),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
        );
    }
}
