//! Neko, from source or from bytecode. One program may load modules of both kinds.

mod bytecode;
mod common;
mod source;

pub use bytecode::{FORMAT as BYTECODE, holds_module};
pub use source::FORMAT as SOURCE;

use super::options::Options;
use crate::ir::Program;
use crate::source::{Context, Result, SourceFile};
use common::Format;
use std::sync::Arc;

/// What a program can load as a module, in order of preference.
const FORMATS: &[&Format] = &[&SOURCE, &BYTECODE];

pub fn compile_source(cx: &mut Context, main: &Arc<SourceFile>, _: &Options) -> Result<Program> {
    common::link(cx, main, &SOURCE, FORMATS)
}

pub fn compile_bytecode(cx: &mut Context, main: &Arc<SourceFile>, _: &Options) -> Result<Program> {
    common::link(cx, main, &BYTECODE, FORMATS)
}
