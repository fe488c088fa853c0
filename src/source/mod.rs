//! Source files, places in them, and what the compiler has to say about those places.
//!
//! Nothing here does I/O. A front end reaches other modules through a [`Context`], which reads
//! from a [`Storage`]: the disk for the command line, and memory for tests.

mod context;
mod decode;
mod diagnostic;
mod excerpt;
mod file;
pub mod limits;
#[cfg(any(test, fuzzing))]
pub mod memory;
mod search;
mod storage;

pub use context::Context;
pub use decode::Form;
pub use diagnostic::{Diagnostic, Result, Severity};
pub use excerpt::Excerpt;
pub use file::{SourceFile, Sources, Span};
pub use search::SearchPath;
pub use storage::Storage;
