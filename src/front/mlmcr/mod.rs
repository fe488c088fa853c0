//! mlmcr, revision 3: an assembly-like language with Python's values.

mod lint;
mod lower;
mod opcodes;
mod parser;
mod scanner;
mod syntax;

use super::options::Options;
use crate::ir::Program;
use crate::source::{Context, Result, SourceFile};
use std::sync::Arc;

pub fn compile(cx: &mut Context, main: &Arc<SourceFile>, _: &Options) -> Result<Program> {
    let script = parser::parse(cx, main);
    lint::warnings(&script).into_iter().for_each(|warning| cx.report(warning));
    cx.stop_on_errors()?;
    lower::lower(&script)
}
