//! Drops a test of a value's kind from hot code if a stricter test follows it, and failing either
//! leaves hot code. The stricter test is made first, and only its failure asks which one failed.
//!
//! ```text
//! b0: v3 = is.null v2            b0: v4 = is.object v2
//!     branch v3, b8, b1              branch v4, b2, b7
//! b1: v4 = is.object v2          b7 warm: v3 = is.null v2
//!     branch v4, b2, b9              branch v3, b8, b9
//! ```

use super::simplify;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, BlockId, Edge, Frequency, Function, IdVec, Op, Terminator, Value, ssa};
use crate::opt::optimiser::Optimiser;
use rustc_hash::FxHashSet;
use tadka_abi::kinds::{self, Kinds};

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_optimised_function(|function, context| {
        if merge(function) {
            ssa::repair(function);
            simplify::function(function, context.facts);
        }
    });
}

/// A test that ends a hot block, and has one hot outcome.
struct Guard {
    /// True of the values that pass. The first operand is the value.
    op: Op,
    args: Vec<Value>,
    /// What those values can be.
    passing: Kinds,
    passed: Edge,
    failed: Edge,
}

fn guard(function: &Function, id: BlockId) -> Option<Guard> {
    let block = Some(&function.blocks[id]).filter(|block| block.frequency == Frequency::Hot)?;
    let Terminator::Branch(condition, edges) = &block.terminator else { return None };
    let test = block.insts.last().filter(|last| last.result == *condition)?;
    let is_hot =
        edges.each_ref().map(|edge| function.blocks[edge.target].frequency == Frequency::Hot);
    let is_function = |value| {
        function.type_of(value).constant().is_some() && function.type_of(value).is(kinds::FUNCTION)
    };

    let (op, passing) = match (&test.op, is_hot) {
        (&Op::Is(kinds), [true, false]) => (Op::Is(kinds), kinds),
        (&Op::Is(kinds), [false, true]) => (Op::Is(!kinds), !kinds),
        (Op::HasShape(_), [true, false]) => (test.op.clone(), kinds::OBJECT),
        (Op::IsClosure(_), [true, false]) => (test.op.clone(), kinds::FUNCTION),
        (Op::Same, [true, false]) if is_function(test.args[1]) => (Op::Same, kinds::FUNCTION),
        _ => return None,
    };
    let [passed, failed] = [!is_hot[0], is_hot[0]].map(|second| edges[usize::from(second)].clone());
    Some(Guard { op, args: test.args.to_vec(), passing, passed, failed })
}

/// The guard that a block leads straight to, if that lets through only what this one does.
fn stricter(
    function: &Function,
    first: &Guard,
    cfg: &Cfg,
    roots: &IdVec<Value, Value>,
) -> Option<Guard> {
    let id = first.passed.target;
    let second = guard(function, id).filter(|_| matches!(first.op, Op::Is(_)))?;
    let block = &function.blocks[id];
    let is_immediate = block.params.is_empty()
        && cfg.sole_predecessor(id).is_some()
        && block.insts.iter().rev().skip(1).all(|inst| inst.op.is_alias());
    let is_same_value = roots[second.args[0]] == roots[first.args[0]];
    (is_immediate && is_same_value && second.passing.within(first.passing)).then_some(second)
}

fn merge(function: &mut Function) -> bool {
    let (cfg, roots) = (Cfg::new(function), function.alias_roots());
    let mut moved = FxHashSet::default();
    for &id in &cfg.order {
        if let Some(first) = guard(function, id).filter(|_| !moved.contains(&id))
            && let Some(second) = stricter(function, &first, &cfg, &roots)
        {
            moved.insert(first.passed.target);
            test_ahead(function, id, first, second);
        }
    }
    !moved.is_empty()
}

/// Makes the second test first. Only if that fails does it matter whether the first would have.
fn test_ahead(function: &mut Function, id: BlockId, first: Guard, mut second: Guard) {
    let (frequency, terminator) = (Frequency::Warm, Terminator::Jump(second.failed));
    let second_fails =
        Block { frequency, terminator, ..function.blocks[first.passed.target].clone() };
    let second_fails = function.blocks.push(second_fails);
    let either_fails = function.blocks.push(Block::new(frequency, Terminator::Unreachable));
    let passes_first = function.append(either_fails, first.op, &first.args, None);
    function.blocks[either_fails].terminator =
        Terminator::Branch(passes_first, [second_fails.into(), first.failed]);

    second.args[0] = first.args[0];
    let passes_both = function.append(id, second.op, &second.args, None);
    function.blocks[id].terminator =
        Terminator::Branch(passes_both, [first.passed, either_fails.into()]);
}
