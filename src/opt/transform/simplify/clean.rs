//! Tidies the control-flow graph: no needless handlers, empty blocks, parameters or jumps.
//!
//! Apart from handlers and parameters, this is the Clean of Cooper and Torczon's
//! *Engineering a Compiler*.
//!
//! ```text
//! b0: jump b1(v2)                b0: v4 = not v2
//! b1(v3): jump b2                    return v4
//! b2: v4 = not v3; return v4
//! ```

use super::dead;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, BlockId, Edge, Frequency, Function, Id, IdVec, Terminator, Value, ssa};
use crate::opt::analysis::effects;
use crate::opt::analysis::facts::Facts;

pub fn run(function: &mut Function, facts: &Facts) {
    for id in function.blocks.ids() {
        let block = &function.blocks[id];
        if block.handler.is_some() && !effects::block_can_throw(block, function, facts) {
            function.blocks[id].handler = None;
        }
    }

    bypass_empty_blocks(function);
    ssa::remove_unreachable_blocks(function);
    remove_trivial_params(function);
    merge_blocks(function);
}

/// Whether a block may be a way out of a fast version. Its guards share the boxing of what it passes.
pub fn is_shared_exit(block: &Block) -> bool {
    block.frequency == Frequency::Warm
        && block.params.is_empty()
        && block.insts.is_empty()
        && matches!(&block.terminator, Terminator::Jump(edge) if !edge.args.is_empty())
}

fn bypass_empty_blocks(function: &mut Function) {
    let mut use_counts = IdVec::filled(0, function.value_count);
    function.blocks.items().iter().flat_map(Block::uses).for_each(|value| use_counts[value] += 1);
    let only_passes_on = |block: &Block| {
        let passed = |&param: &Value| {
            block.terminator.uses().filter(|&arg| arg == param).count() == use_counts[param]
        };
        block.insts.is_empty()
            && !is_shared_exit(block)
            && matches!(block.terminator, Terminator::Jump(_))
            && block.params.iter().all(passed)
    };
    let is_empty: IdVec<BlockId, bool> =
        function.blocks.items().iter().map(only_passes_on).collect();

    // Later blocks go first, so that a chain of empty ones needs one step each.
    for id in function.blocks.ids().rev() {
        for index in 0..function.blocks[id].terminator.edges().len() {
            let edge = &function.blocks[id].terminator.edges()[index];
            let empty = &function.blocks[edge.target];
            let Some(onward) = empty.terminator.edges().first().filter(|_| is_empty[edge.target])
            else {
                continue;
            };
            // An empty cold block still says that the edge is unlikely.
            if empty.frequency != Frequency::Cold
                || function.blocks[onward.target].frequency != Frequency::Hot
            {
                let given = |arg: &Value| {
                    empty
                        .params
                        .iter()
                        .position(|param| param == arg)
                        .map_or(*arg, |index| edge.args[index])
                };
                let shortcut =
                    Edge { target: onward.target, args: onward.args.iter().map(given).collect() };
                function.blocks[id].terminator.edges_mut()[index] = shortcut;
            }
        }

        let terminator = &mut function.blocks[id].terminator;
        if let Terminator::Branch(_, [then, otherwise]) = terminator
            && then == otherwise
        {
            *terminator = Terminator::Jump(then.clone());
        }
    }
}

/// A parameter that only ever gets one value, or itself, is that value.
fn remove_trivial_params(function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut same_as: IdVec<Value, Value> = (0..function.value_count).map(Value::new).collect();
    let find = |same_as: &IdVec<Value, Value>, mut value| {
        while same_as[value] != value {
            value = same_as[value];
        }
        value
    };

    let mut removed = Vec::new();
    loop {
        let before = removed.len();
        for &id in &cfg.order {
            for (index, &param) in function.blocks[id].params.iter().enumerate() {
                let args = cfg.incoming[id]
                    .iter()
                    .map(|&incoming| find(&same_as, function.edge(incoming).args[index]));
                let mut others = args.filter(|&arg| arg != param);
                if same_as[param] == param
                    && let Some(only) =
                        others.next().filter(|&first| others.all(|arg| arg == first))
                {
                    same_as[param] = only;
                    removed.push((param, only));
                }
            }
        }
        if removed.len() == before {
            break;
        }
    }

    if !removed.is_empty() {
        dead::retain_params(function, |param| same_as[param] == param);
        ssa::replace_values(function, removed);
    }
}

fn merge_blocks(function: &mut Function) {
    let cfg = Cfg::new(function);
    let can_throw_unprotected = |block: &Block| {
        block.handler.is_none() && !block.insts.iter().all(|inst| inst.op.never_throws())
    };
    for &id in &cfg.order {
        while let Terminator::Jump(edge) = &function.blocks[id].terminator {
            let (block, next_id) = (&function.blocks[id], edge.target);
            let next = &function.blocks[next_id];
            let is_harmless = next.handler.is_none()
                && !can_throw_unprotected(next)
                && !matches!(next.terminator, Terminator::Throw { .. });
            // Code that is certain to follow is as likely as what it follows.
            let frequency_agrees = next.frequency == block.frequency
                || (next.frequency == Frequency::Cold
                    && next.terminator != Terminator::Unreachable);
            if cfg.sole_predecessor(next_id).is_none()
                || !frequency_agrees
                || !(is_harmless || next.handler == block.handler)
            {
                break;
            }

            let next = std::mem::replace(
                &mut function.blocks[next_id],
                Block::new(Frequency::Cold, Terminator::Unreachable),
            );
            function.blocks[id].insts.extend(next.insts);
            function.blocks[id].terminator = next.terminator;
        }
    }
    ssa::remove_unreachable_blocks(function);
}

/// Makes cold every block outside loops that only cold blocks lead to, and every test of kinds
/// that only leads to cold blocks.
pub fn spread_cold(function: &mut Function) {
    let cfg = Cfg::new(function);
    let is_cold =
        |function: &Function, id: BlockId| function.blocks[id].frequency == Frequency::Cold;
    for &id in cfg.order[1..].iter().rev() {
        let block = &function.blocks[id];
        if block.only_tests_kinds()
            && block.terminator.edges().iter().all(|edge| is_cold(function, edge.target))
        {
            function.blocks[id].frequency = Frequency::Cold;
        }
    }

    for &id in &cfg.order[1..] {
        if cfg.incoming[id].iter().all(|incoming| is_cold(function, incoming.from)) {
            function.blocks[id].frequency = Frequency::Cold;
        }
    }
}
