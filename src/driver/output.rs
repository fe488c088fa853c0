//! Writes files whole or not at all.

use super::signals;
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

/// Replaces the file at `path` in one step. The user's umask applies to `mode`.
pub fn write_whole(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    // A device or a pipe must be written to, never replaced. For a folder, this is the error.
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(Path::new(""));
    signals::deferred_during(|| {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".tadka-").permissions(Permissions::from_mode(mode));
        // The crate's own errors name the temporary file, which means nothing to the user.
        let mut file = builder.tempfile_in(folder).map_err(|error| reason(error.kind()))?;
        file.as_file_mut().write_all(bytes)?;
        file.persist(&path).map(drop).map_err(|failure| failure.error)
    })
}

fn reason(kind: io::ErrorKind) -> io::Error {
    match kind {
        io::ErrorKind::NotFound => io::Error::new(kind, "no such folder"),
        _ => kind.into(),
    }
}

pub fn is_same_file(left: &Path, right: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    left == right || identity(left).is_some_and(|left| Some(left) == identity(right))
}
