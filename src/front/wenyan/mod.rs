//! The front end for wenyan (文言).
//!
//! | Stage | Does |
//! |---|---|
//! | [`modules`] | Finds every file of the program |
//! | [`syntax`] | Expands a file's macros and parses it |
//! | [`resolve`] | Binds names and turns the stack into variables, giving a [`tree`]. [`script`] parses the JavaScript that it meets in names, and [`host`] lists what that may use |
//! | [`lower`] | Writes the IR, and decides how each call is curried |

mod escape;
mod host;
mod library;
mod lower;
mod modules;
mod resolve;
mod script;
mod syntax;
mod tree;

use super::options::Options;
use crate::ir::Program;
use crate::source::{Context, Result, SourceFile};
use std::sync::Arc;

pub fn compile(cx: &mut Context, main: &Arc<SourceFile>, options: &Options) -> Result<Program> {
    let module = modules::load(cx, main)?;
    cx.stop_on_errors()?;
    let tree = resolve::resolve(cx, &module);
    cx.stop_on_errors()?;
    Ok(lower::lower(&tree, options))
}
