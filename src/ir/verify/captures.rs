//! Every closure of a function must hold each capture that the program reads or writes.

use super::{Location, Verdict, ensure};
use crate::ir::{FuncId, Function, IdVec, Op, Program};

/// The fewest values that a closure of each function is made with.
pub fn counts(program: &Program) -> IdVec<FuncId, usize> {
    let mut counts = IdVec::filled(usize::MAX, program.functions.len());
    for inst in program.functions.items().iter().flat_map(Function::insts) {
        if let Op::NewClosure(id) = inst.op {
            counts[id] = inst.args.len().min(counts[id]);
        }
    }
    counts
}

pub fn check(function: &Function, counts: &IdVec<FuncId, usize>) -> Verdict {
    function.insts().try_for_each(|inst| match inst.op {
        Op::Capture(owner, index) | Op::SetCapture(owner, index) => {
            ensure((index as usize) < counts[owner], Location::Inst(inst.result), || {
                format!("there is no capture #{index} in a closure that holds {}", counts[owner])
            })
        }
        _ => Ok(()),
    })
}
