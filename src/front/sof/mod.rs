//! SOF, a stack language with dynamic scope, compiled to register code.
//!
//! [`parser`] and [`modules`] read every file that the program can use. [`lower`] then runs each
//! body over a stack that exists only at compile time, and writes IR as it goes. To do that it must
//! know what a call takes and leaves, and who can see a variable. So lowering is also the analysis:
//! it reads and extends [`facts`] about the whole program, starting from none, and lowers a body
//! again whenever a fact that it relied on has grown.

mod facts;
mod helpers;
mod interner;
mod lexer;
mod library;
mod lint;
mod lower;
mod modules;
mod parser;
mod syntax;
mod types;
mod values;
mod world;

use super::options::Options;
use crate::ir::Program;
use crate::source::{Context, Result, SourceFile};
use std::sync::Arc;

pub fn compile(cx: &mut Context, main: &Arc<SourceFile>, _: &Options) -> Result<Program> {
    let mut code = syntax::Code::default();
    let libraries = library::Libraries::new(&mut code);
    let modules = modules::load(cx, &mut code, main)?;
    lint::warn(cx, &code, &libraries, &modules);
    Ok(world::World::new(&cx.sources, &code, &libraries, &modules, main.id).compile())
}
