//! Removes instructions and block parameters whose values nothing needs.
//!
//! It marks from the instructions with effects and sweeps the rest, so a cycle of values that only
//! feed each other goes too.
//!
//! ```text
//! b1(v3): v4 = int.add v3, 1     b1: jump b1
//!     jump b1(v4)
//! ```

use crate::ir::cfg::Cfg;
use crate::ir::{BlockId, Function, IdVec, Inst, Value};
use crate::opt::analysis::effects;
use crate::opt::analysis::facts::Facts;
use tadka_abi::natives::Effect;

#[derive(Clone, Copy)]
enum Definition<'a> {
    None,
    Inst(&'a Inst),
    Param(BlockId, usize),
}

pub fn run(function: &mut Function, facts: &Facts) {
    let is_live = mark(function, facts);
    retain_params(function, |param| is_live[param]);
    for block in function.blocks.items_mut() {
        block.insts.retain(|inst| is_live[inst.result]);
    }
}

fn mark(function: &Function, facts: &Facts) -> IdVec<Value, bool> {
    let cfg = Cfg::new(function);
    let mut definitions = IdVec::filled(Definition::None, function.value_count);
    let mut pending = function.params().to_vec();
    for (id, block) in function.blocks.iter() {
        for (index, &param) in block.params.iter().enumerate() {
            definitions[param] = Definition::Param(id, index);
        }
        for inst in &block.insts {
            definitions[inst.result] = Definition::Inst(inst);
            pending.extend(
                (effects::of(inst, function, facts) > Effect::Reads).then_some(inst.result),
            );
        }
        pending.extend(block.terminator.operand());
    }

    let mut is_live = IdVec::filled(false, function.value_count);
    while let Some(value) = pending.pop() {
        match definitions[value] {
            _ if std::mem::replace(&mut is_live[value], true) => {}
            Definition::Inst(inst) => pending.extend(&inst.args),
            Definition::Param(block, index) => {
                pending.extend(
                    cfg.incoming[block].iter().map(|incoming| function.edge(*incoming).args[index]),
                );
            }
            Definition::None => {}
        }
    }
    is_live
}

/// Drops block parameters, with their arguments. The function's own parameters stay.
pub fn retain_params(function: &mut Function, keep: impl Fn(Value) -> bool) {
    let kept: IdVec<BlockId, Vec<bool>> = function
        .blocks
        .items()
        .iter()
        .map(|block| block.params.iter().map(|&param| keep(param)).collect())
        .collect();

    for id in function.blocks.ids() {
        let block = &mut function.blocks[id];
        if id != BlockId::ENTRY {
            block.params.retain(|&param| keep(param));
        }
        for edge in block.edges_mut() {
            let mut kept = kept[edge.target].iter();
            edge.args.retain(|_| kept.next() == Some(&true));
        }
    }
}
