//! The IR as text, which parses back to the program that it was printed from.
//!
//! `docs/ir.md` describes it. Only numbering is lost: that of values, files and data, and where in
//! its function a constant stands.

mod cursor;
mod names;
mod parse;
mod parse_body;
mod parse_op;
mod print;
mod print_op;

pub use names::{function_names, is_named};
pub use parse::parse;
pub use print::{SourceLines, line_comment, print};
