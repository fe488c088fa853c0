//! What the command line can change about code generation.

use crate::ir::{FileId, IdVec};
use std::path::PathBuf;
use target_lexicon::Triple;

pub struct Options {
    pub triple: Triple,
    /// A processor whose features may be used, or `native`.
    pub cpu: Option<String>,
    /// Asks for debugging information.
    pub debug_info: Option<SourcePaths>,
    /// Makes the code test, as it runs, what it would otherwise take on trust.
    pub is_checked: bool,
}

/// Where a debugger finds the source.
pub struct SourcePaths {
    /// The main file's, absolute.
    pub folder: PathBuf,
    /// Absolute, or from that folder. The main file comes first.
    pub files: IdVec<FileId, PathBuf>,
}
