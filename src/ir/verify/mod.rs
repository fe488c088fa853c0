//! Checks that a program is well formed, and that its types prove what its operations need.
//!
//! Two things are taken on trust: that each [`Op::Narrow`](super::Op::Narrow) and
//! [`Op::Bound`](super::Op::Bound) is true, and that indexes lie in bounds. An executable built
//! with `--checked` tests those as it runs.

mod captures;
mod structure;
mod types;

use super::{BlockId, FuncId, Program, Value};
use rayon::prelude::*;

/// A broken rule. Unless the IR was read from a file, it is a fault in tadka.
#[derive(PartialEq, Debug)]
pub struct Fault {
    pub function: FuncId,
    pub location: Location,
    pub message: String,
}

impl Fault {
    /// Names the function and the block as the IR's text does.
    pub fn describe(&self, program: &Program) -> String {
        let function = &program.functions[self.function];
        let place = match self.location {
            Location::Block(id) => format!("at the start of {id:?}"),
            Location::Terminator(id) => format!("at the end of {id:?}"),
            Location::Inst(result) => {
                let mut found = function.blocks.iter().filter_map(|(id, block)| {
                    let inst = block.insts.iter().find(|inst| inst.result == result)?;
                    Some(format!("at {:?} in {id:?}", inst.op))
                });
                found.next().unwrap_or_default()
            }
        };
        format!("in {}, {place}: {}", function.name, self.message)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Location {
    Block(BlockId),
    /// By its result.
    Inst(Value),
    Terminator(BlockId),
}

/// What is wrong within one function.
type Verdict = Result<(), (Location, String)>;

fn ensure(holds: bool, location: Location, message: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err((location, message())) }
}

/// Gives the fault of the first function that has one.
pub fn program(program: &Program) -> Result<(), Fault> {
    let capture_counts = captures::counts(program);
    let check = |id: FuncId| {
        let function = &program.functions[id];
        let verdict = structure::check(function, program)
            .and_then(|()| captures::check(function, &capture_counts))
            .and_then(|()| types::check(function, program));
        verdict.err().map(|(location, message)| Fault { function: id, location, message })
    };

    let ids: Vec<FuncId> = program.functions.ids().collect();
    ids.into_par_iter().with_min_len(8).find_map_first(check).map_or(Ok(()), Err)
}
