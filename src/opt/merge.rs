//! Makes one test of two in a row on the kinds of a value, where failing either leaves hot code.

use super::{Optimiser, refine, simplify};
use crate::ir::cfg::Cfg;
use crate::ir::{Block, BlockId, Function, Heat, Op, Terminator, Value, ssa};
use rustc_hash::FxHashSet;
use tadka_abi::kinds::Kinds;

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_hot_function(|function, context| {
        if merge(function) {
            ssa::repair(function);
            simplify::run(function, context.facts);
        }
    });
}

/// A kind test with one hot outcome.
struct Guard {
    value: Value,
    passing: Kinds,
    /// Which of the block's edges is the hot one.
    edge: usize,
}

fn guard(function: &Function, block: &Block) -> Option<Guard> {
    let (value, kinds) = block.kind_test().filter(|_| block.heat == Heat::Hot)?;
    let heats = [0, 1].map(|edge| function.blocks[block.terminator.edges()[edge].target].heat);
    match heats.map(|heat| heat == Heat::Hot) {
        [true, false] => Some(Guard { value, passing: kinds, edge: 0 }),
        [false, true] => Some(Guard { value, passing: !kinds, edge: 1 }),
        _ => None,
    }
}

fn merge(function: &mut Function) -> bool {
    let (cfg, roots) = (Cfg::new(function), refine::roots(function));
    let mut merged = FxHashSet::default();
    for &id in &cfg.order {
        let block = &function.blocks[id];
        let Some(first) = guard(function, block).filter(|_| !merged.contains(&id)) else {
            continue;
        };
        let next_id = block.terminator.edges()[first.edge].target;
        let next = &function.blocks[next_id];
        let only_tests = next.params.is_empty()
            && cfg.sole_predecessor(next_id).is_some()
            && next.only_tests_kinds();
        if let Some(second) = guard(function, next).filter(|_| only_tests)
            && roots[second.value] == roots[first.value]
        {
            test_ahead(function, id, &first, &second);
            merged.insert(next_id);
        }
    }
    !merged.is_empty()
}

/// Tests for both at once. Only if that fails does it matter which of them would have.
fn test_ahead(function: &mut Function, id: BlockId, first: &Guard, second: &Guard) {
    let way = |id: BlockId, edge: usize| function.blocks[id].terminator.edges()[edge].clone();
    let (passed, first_failed) = (way(id, first.edge), way(id, 1 - first.edge));
    let terminator = Terminator::Jump(way(passed.target, 1 - second.edge));
    let second_fails =
        Block { heat: Heat::Fallback, terminator, ..function.blocks[passed.target].clone() };
    let second_fails = function.blocks.push(second_fails);
    let either_fails = function.blocks.push(Block::new(Heat::Fallback, Terminator::Unreachable));
    let passes_first = function.append(either_fails, Op::Is(first.passing), &[first.value], None);
    function.blocks[either_fails].terminator =
        Terminator::Branch(passes_first, [second_fails.into(), first_failed]);

    let both = function.append(id, Op::Is(first.passing & second.passing), &[first.value], None);
    function.blocks[id].terminator = Terminator::Branch(both, [passed, either_fails.into()]);
}
