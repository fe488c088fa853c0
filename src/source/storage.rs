//! Where the bytes of files come from.

use std::io;
use std::path::Path;

/// Every path is absolute.
pub trait Storage: Sync {
    /// Reads a file, or its first `most` bytes.
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>>;
    fn is_file(&self, path: &Path) -> bool;
    fn is_folder(&self, path: &Path) -> bool;
}
