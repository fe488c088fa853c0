//! Branches on a condition itself rather than on its opposite.
//!
//! ```text
//! v3 = not v2                    v3 = not v2
//! branch v3, b1, b2              branch v2, b2, b1
//! ```

use crate::ir::{Function, Op, Terminator, Value};
use rustc_hash::FxHashMap;

pub fn run(function: &mut Function) {
    let negated: FxHashMap<Value, Value> = function
        .insts()
        .filter(|inst| inst.op == Op::Not)
        .map(|inst| (inst.result, inst.args[0]))
        .collect();

    for block in function.blocks.items_mut() {
        while let Terminator::Branch(condition, edges) = &mut block.terminator
            && let Some(&opposite) = negated.get(condition)
        {
            *condition = opposite;
            edges.reverse();
        }
    }
}
