//! Writing files so that a failure leaves the old one as it was.

use std::fs::{File, Metadata};
use std::io::{BufWriter, Write};
use std::path::Path;

use super::paths;
use crate::formats::WriteError;
use crate::recording::FileError;
use crate::session::Error;

/// Refuses a target that is one of `kept`, which `role` describes, however its path is spelt.
pub(crate) fn refuse_overwriting(
    target: &Path,
    kept: impl IntoIterator<Item = impl AsRef<Path>>,
    role: &str,
) -> Result<(), FileError> {
    let real = |path: &Path| {
        path.canonicalize()
            .unwrap_or_else(|_| paths::anchored(path))
    };
    let real_target = real(target);
    if kept
        .into_iter()
        .any(|path| real(path.as_ref()) == real_target)
    {
        return Err(FileError::new(
            target,
            format!("this is {role}, which fwave does not overwrite. Choose another name"),
        ));
    }
    Ok(())
}

/// Fills a temporary file beside `path`, and renames it once it is whole and on the disk.
pub(crate) fn write<T>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteError>,
) -> Result<T, Error> {
    let existing = path.metadata().ok();
    let written = match &existing {
        // A device or a pipe cannot be replaced.
        Some(file) if !file.is_file() => File::options()
            .write(true)
            .open(path)
            .map_err(WriteError::Io)
            .and_then(|file| fill_file(&file, fill)),
        Some(file) if file.permissions().readonly() => {
            Err(WriteError::Io(std::io::ErrorKind::PermissionDenied.into()))
        }
        _ => replace(
            &path.canonicalize().unwrap_or_else(|_| path.to_owned()),
            existing.as_ref(),
            fill,
        ),
    };
    written.map_err(|error| write_failure(path, error))
}

pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    write(path, |out| out.write_all(bytes).map_err(WriteError::Io))
}

pub(crate) fn write_failure(path: &Path, error: WriteError) -> Error {
    match error {
        WriteError::Io(error) => FileError::io(path, &error).into(),
        WriteError::Unfit(message) => FileError::new(path, message).into(),
        WriteError::Read(error) => error.into(),
        WriteError::Cancelled(cancelled) => cancelled.into(),
    }
}

fn fill_file<T>(
    file: &File,
    fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteError>,
) -> Result<T, WriteError> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    let result = fill(&mut out)?;
    out.flush().map_err(WriteError::Io)?;
    Ok(result)
}

fn replace<T>(
    path: &Path,
    existing: Option<&Metadata>,
    fill: impl FnOnce(&mut dyn Write) -> Result<T, WriteError>,
) -> Result<T, WriteError> {
    // `File::create_new` gives the user's usual permissions, where tempfile's own are private.
    let temporary = tempfile::Builder::new()
        .prefix(".fwave-")
        .suffix(".part")
        .make_in(paths::folder_of(path), |path| File::create_new(path))
        .map_err(WriteError::Io)?;
    if let Some(existing) = existing {
        temporary
            .as_file()
            .set_permissions(existing.permissions())
            .map_err(WriteError::Io)?;
    }
    let result = fill_file(temporary.as_file(), fill)?;
    temporary.as_file().sync_all().map_err(WriteError::Io)?;
    temporary
        .persist(path)
        .map_err(|failure| WriteError::Io(failure.error))?;
    Ok(result)
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind;

    use super::*;

    #[test]
    fn a_full_disk_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("work.ron");
        write_bytes(&path, b"old").unwrap();
        let error = write(&path, |out| {
            out.write_all(&[b'x'; 200_000]).unwrap();
            Err::<(), _>(WriteError::Io(ErrorKind::StorageFull.into()))
        });
        assert!(
            error
                .unwrap_err()
                .to_string()
                .contains("work.ron: there is no room on the disk")
        );
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_followed_and_cannot_hide_an_input() {
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("a.csv"), folder.path().join("link.csv"));
        write_bytes(&file, b"old").unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        assert!(refuse_overwriting(&link, [&file], "an input").is_err());
        write_bytes(&link, b"new").unwrap();
        assert_eq!(std::fs::read(&file).unwrap(), b"new");
    }
}
