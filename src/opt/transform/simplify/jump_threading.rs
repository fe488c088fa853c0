//! Jump threading: gives an edge its own copy of a small block whose branch the edge's arguments
//! decide. Folding then removes the copy's branch.
//!
//! ```text
//! b1: jump b3(true)              b1: jump b4
//! b2: jump b3(v3)                b2: branch v3, b4, b5
//! b3(v4): branch v4, b4, b5
//! ```

use crate::ir::cfg::{Cfg, Incoming};
use crate::ir::typing;
use crate::ir::{Block, BlockId, Function, Id, IdVec, Op, Terminator, Type, Value, ssa};
use crate::opt::analysis::facts::Facts;

/// In instructions: enough for a test of kind, its narrowing and a comparison.
const MAX_COPIED: usize = 5;

/// `function.types` must be fresh. Gives whether anything was copied; folding does the rest.
pub fn run(function: &mut Function, facts: &Facts) -> bool {
    let cfg = Cfg::new(function);
    let mut types: IdVec<Value, Type> =
        (0..function.value_count).map(|index| function.type_of(Value::new(index))).collect();
    let mut decided = Vec::new();
    for &id in &cfg.order {
        let (block, incoming) = (&function.blocks[id], &cfg.incoming[id]);
        // Entering a loop past its header would give it two ways in.
        let is_plain_join = incoming.len() > 1
            && incoming.iter().all(|edge| !edge.is_handler && cfg.rank(edge.from) < cfg.rank(id));
        if is_plain_join && !block.params.is_empty() && is_cheap(block) {
            let is_worthwhile = |&&edge: &&Incoming| decides(function, edge, &mut types, facts);
            decided.extend(incoming.iter().filter(is_worthwhile).map(|&edge| (edge, id)));
        }
    }

    // Later blocks first, so that a copy has the edges that its original was given.
    for &(edge, id) in decided.iter().rev() {
        let copy: BlockId = function.blocks.push(function.blocks[id].clone());
        function.blocks[edge.from].terminator.edges_mut()[edge.index].target = copy;
    }
    if !decided.is_empty() {
        ssa::repair(function);
    }
    !decided.is_empty()
}

fn is_cheap(block: &Block) -> bool {
    let is_test = |op: &Op| {
        matches!(
            op,
            Op::Is(_)
                | Op::IsClosure(_)
                | Op::Same
                | Op::Not
                | Op::Narrow(_)
                | Op::Bound(_)
                | Op::HasShape(_)
                | Op::NarrowShape(_)
                | Op::Compare(_)
                | Op::CompareInts(_)
        )
    };
    block.insts.len() <= MAX_COPIED && block.insts.iter().all(|inst| is_test(&inst.op))
}

/// Whether coming by this edge settles where the block goes, or lets a call become a tail call.
fn decides(
    function: &Function,
    incoming: Incoming,
    types: &mut IdVec<Value, Type>,
    mut facts: &Facts,
) -> bool {
    let edge = function.edge(incoming);
    let (from, block) = (&function.blocks[incoming.from], &function.blocks[edge.target]);
    if !matches!(block.terminator, Terminator::Branch(..) | Terminator::Switch(..)) {
        let ends_in_tail_call = from.insts.last().is_some_and(|last| last.op.is_tail_call());
        return ends_in_tail_call
            && block.insts.is_empty()
            && matches!(block.terminator, Terminator::Return(_));
    }

    for (&param, &arg) in block.params.iter().zip(&edge.args) {
        types[param] = function.type_of(arg);
    }
    for inst in &block.insts {
        types[inst.result] = typing::result_of(inst, types, block.frequency, &mut facts);
    }

    let open = (0..block.terminator.edges().len())
        .filter(|&index| typing::is_open(block, index, types, facts.ints))
        .count();
    block.definitions().for_each(|value| types[value] = function.type_of(value));
    open == 1
}
