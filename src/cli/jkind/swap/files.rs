//! Work on files, with failures that name the file.

use std::fmt::Display;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::cli::jkind::output::cannot_write;
use crate::cli::status::Failure;
use crate::report::write_atomically;

pub(super) fn unreadable(path: &Path, error: impl Display) -> Failure {
    Failure::bad_input(format!("cannot read `{}`: {error}", path.display()))
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    fs::read(path).map_err(|error| unreadable(path, error))
}

pub(super) fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>, Failure> {
    path.exists().then(|| read(path)).transpose()
}

/// What a folder holds, in order. A missing folder holds nothing.
pub(super) fn list(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let paths = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|error| unreadable(folder, error))?;
    paths.sort();
    Ok(paths)
}

/// Writes all of the file or none of it, and makes the folders on the way.
pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let folders = path.parent().map_or(Ok(()), fs::create_dir_all);
    folders.and_then(|()| write_atomically(path, bytes)).map_err(|error| unwritable(path, &error))
}

/// Removes a file or a whole folder, if it is there.
pub(super) fn remove(path: &Path) -> Result<(), Failure> {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(unwritable(path, &error)),
        _ => Ok(()),
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    // Windows denies access to a jar that a program has open.
    let is_denied = error.kind() == ErrorKind::PermissionDenied;
    let advice = if is_denied { "; close OSATE, and run this as a user who may change its folder" } else { "" };
    Failure::internal(cannot_write(path, error) + advice)
}
