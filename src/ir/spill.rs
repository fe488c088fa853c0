//! Keeps the long-lived values of a huge function in an array.
//!
//! SSA construction and register allocation both take time for each block that each value lives
//! through. With thousands of both, that would be minutes.

use super::{Block, BlockId, Constant, Function, Id, IdVec, Inst, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use tadka_abi::kinds::Kind;

/// How many blocks a function's values may live through in all.
const MAX_LIFETIMES: usize = 1 << 20;
/// A value that lives through no more blocks than this is never spilled.
const SHORT_LIFETIME: usize = 100;
/// Nor are so many of the most used.
const KEPT: usize = 32;

/// For a function that is not yet in SSA form. Gives the values that became variables.
pub fn run(function: &mut Function) -> Vec<Value> {
    let chosen = choose(function);
    if chosen.is_empty() {
        return chosen;
    }
    function.split_block(BlockId::ENTRY, 0);
    function.blocks[BlockId::ENTRY].handler = None;
    let unset = function.append(BlockId::ENTRY, Op::Const(Constant::Unset), &[], None);
    let frame =
        function.append(BlockId::ENTRY, Op::New(Kind::ARRAY), &vec![unset; chosen.len()], None);
    let slots: FxHashMap<Value, u32> = chosen.iter().copied().zip(0..).collect();
    for id in function.blocks.ids() {
        rewrite(function, id, frame, &slots);
    }
    chosen
}

/// The values that a block uses before it defines them.
fn inputs(block: &Block) -> Vec<Value> {
    let mut seen: FxHashSet<Value> = block.params.iter().copied().collect();
    let mut inputs = Vec::new();
    for inst in &block.insts {
        inputs.extend(inst.args.iter().copied().filter(|&arg| seen.insert(arg)));
        seen.insert(inst.result);
    }
    inputs.extend(block.terminator.uses().filter(|&arg| seen.insert(arg)));
    inputs
}

/// Front ends make blocks in about the order of the source, so their numbers measure lifetimes.
fn choose(function: &Function) -> Vec<Value> {
    if function.value_count * function.blocks.len() <= MAX_LIFETIMES {
        return Vec::new();
    }
    let [mut last_seen, mut lifetimes, mut uses] =
        [(); 3].map(|()| IdVec::<Value, usize>::filled(0, function.value_count));
    let mut is_pinned = IdVec::filled(false, function.value_count);
    for (id, block) in function.blocks.iter() {
        for value in inputs(block) {
            lifetimes[value] += id.index() - std::mem::replace(&mut last_seen[value], id.index());
            uses[value] += 1;
        }
        block.definitions().for_each(|value| last_seen[value] = id.index());
        // A constant takes no register, and the others leave no place for a load or a store.
        let pinned = block.insts.iter().filter(|inst| {
            matches!(inst.op, Op::Const(_)) || inst.op.is_tail_call() || block.checks(inst)
        });
        let handler_args = block.handler.iter().flat_map(|handler| handler.edge.args.clone());
        pinned.map(|inst| inst.result).chain(handler_args).for_each(|it| is_pinned[it] = true);
    }
    let is_long = |&value: &Value| lifetimes[value] > SHORT_LIFETIME && !is_pinned[value];
    let mut long: Vec<Value> = lifetimes.ids().filter(is_long).collect();
    if long.iter().map(|&value| lifetimes[value]).sum::<usize>() <= MAX_LIFETIMES {
        return Vec::new();
    }
    long.sort_by_key(|&value| Reverse(uses[value]));
    long.split_off(KEPT.min(long.len()))
}

/// Loads what the block needs as it starts, and stores what it defines at once.
fn rewrite(function: &mut Function, id: BlockId, frame: Value, slots: &FxHashMap<Value, u32>) {
    let load =
        |value| Some(Inst::new(value, Op::Slot(Kind::ARRAY, *slots.get(&value)?), &[frame], None));
    let loads: Vec<Inst> = inputs(&function.blocks[id]).into_iter().filter_map(load).collect();
    let store = |function: &mut Function, value| {
        if let Some(&slot) = slots.get(&value) {
            function.append(id, Op::SetSlot(Kind::ARRAY, slot), &[frame, value], None);
        }
    };
    let mut insts = std::mem::take(&mut function.blocks[id].insts);
    // These must come first, in a handler and in the entry block.
    let leading = match insts.first() {
        _ if id == BlockId::ENTRY => insts.len(),
        Some(first) if first.op == Op::Caught => 1,
        _ => 0,
    };
    let rest = insts.split_off(leading);
    let mut defined = function.blocks[id].params.clone();
    defined.extend(insts.iter().map(|inst| inst.result));
    insts.extend(loads);
    function.blocks[id].insts = insts;
    defined.into_iter().for_each(|value| store(function, value));
    for inst in rest {
        let result = inst.result;
        function.blocks[id].insts.push(inst);
        store(function, result);
    }
}
