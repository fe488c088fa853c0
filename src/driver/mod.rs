//! The pipeline from files on disk to an executable. It never writes to the terminal.

mod disk;
mod execute;
mod input;
mod makefile;
mod output;
mod pipeline;
mod profile;
mod signals;

pub use execute::execute;
pub use input::{Input, Loaded};
pub use makefile::dependency_rules;
pub use output::{is_same_file, write_whole};
pub use pipeline::{Pipeline, Product, Settings, Stage};

use crate::source::Diagnostic;

/// Why a command did not do its work.
#[derive(Debug)]
pub enum Failure {
    /// The program has errors, which are among the diagnostics of what was loaded.
    Program,
    /// A file or a tool cannot be used.
    Environment(Diagnostic),
    CommandLine(Diagnostic),
    /// A fault in tadka itself.
    Internal(String),
}
