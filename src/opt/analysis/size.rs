//! The measure of code that the optimiser's budgets and thresholds use.

use crate::ir::{Block, Function, Op};

/// The number of instructions that cost anything, in code that may run again and again.
pub fn of_blocks<'a>(blocks: impl IntoIterator<Item = &'a Block>) -> usize {
    let repeated = blocks.into_iter().filter(|block| block.frequency.may_repeat());
    let insts = repeated.flat_map(|block| &block.insts);
    insts.filter(|inst| !matches!(inst.op, Op::Const(_)) && !inst.op.is_alias()).count()
}

pub fn of(function: &Function) -> usize {
    of_blocks(function.blocks.items())
}
