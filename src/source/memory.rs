//! Source files that are not on a disk, for tests and fuzzing.

use super::{SearchPath, Storage};
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

/// Files held in memory, under the root folder.
pub struct Memory(BTreeMap<PathBuf, Vec<u8>>);

impl Memory {
    pub fn new(files: &[(&str, impl AsRef<[u8]>)]) -> Memory {
        let placed = files.iter().map(|(name, bytes)| (Path::new("/").join(name), bytes.as_ref()));
        Memory(placed.map(|(path, bytes)| (path, bytes.to_vec())).collect())
    }
}

impl Storage for Memory {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        let bytes = self.0.get(path).ok_or(io::ErrorKind::NotFound)?;
        Ok(bytes[..bytes.len().min(most)].to_vec())
    }

    fn is_file(&self, path: &Path) -> bool {
        self.0.contains_key(path)
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.0.keys().any(|file| file != path && file.starts_with(path))
    }
}

impl SearchPath {
    /// For a program that is wholly in one folder, and built there.
    pub fn within(folder: impl Into<PathBuf>) -> SearchPath {
        let (main_folder_as_given, include_folders) = Default::default();
        SearchPath { main_folder: folder.into(), main_folder_as_given, include_folders }
    }
}
