//! Turns a script into IR.
//!
//! Everything in mlmcr could be dynamic, and in most programs almost nothing is. So lowering is
//! optimistic. It assumes that a variable holds only the procedures defined there, that a scope
//! is only ever addressed by literal names, that no call unwinds its caller, and so on. Code that
//! breaks an assumption notes that among the [`Facts`], and if other code had relied on it, the
//! program is lowered again. Lowering is thus its own analysis, and the two cannot disagree.
//!
//! Subroutines and lambdas are expanded where they are called, as are functions that reach into
//! their callers. HAND, SKIP and NEXT are then jumps, and scopes are plain variables.

mod applications;
mod bindings;
mod branches;
mod calls;
mod emitter;
mod exits;
mod facts;
mod helpers;
mod layouts;
mod lines;
mod loops;
mod names;
mod namespaces;
mod operands;
mod operations;
mod procedures;
mod round;
mod routines;
mod tables;
mod top_level;
mod variables;

use super::syntax::Script;
use crate::ir::Program;
use crate::source::Result;
use facts::Facts;
use names::Keys;
use round::Round;

pub fn lower(script: &Script) -> Result<Program> {
    let (mut facts, mut keys) = (Facts::default(), Keys::new());
    loop {
        let mut round = Round::new(script, &mut facts, &mut keys);
        round.lower_program()?;
        if round.facts.settle() {
            return Ok(round.finish());
        }
    }
}
