//! Does the work of a branch's tiny arms before it, so that only a choice of values remains.
//!
//! This is if-conversion. The code generator makes the choice without a jump, which the processor
//! cannot mispredict.
//!
//! ```text
//! b0: branch v4, b1, b2(v2)      b0: v5 = int.add v2, 1
//! b1: v5 = int.add v2, 1             branch v4, b2(v5), b2(v2)
//!     jump b2(v5)
//! ```

use super::simplify::clean;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Edge, Frequency, Function, IntOp, Op, Terminator};
use crate::opt::optimiser::Optimiser;
use rustc_hash::FxHashSet;
use tadka_abi::kinds;

/// In instructions. Both arms then always run, which must cost less than a rare misprediction.
const MAX_ARM: usize = 2;

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_optimised_function(|function, context| {
        if flatten(function) {
            clean::run(function, context.facts);
        }
    });
}

fn flatten(function: &mut Function) -> bool {
    let cfg = Cfg::new(function);
    // Other tests may be what makes an arm's operands ints.
    let comparisons: FxHashSet<_> = function
        .insts()
        .filter(|inst| matches!(inst.op, Op::CompareInts(_)))
        .map(|inst| inst.result)
        .collect();

    let mut changed = false;
    for &id in cfg.order.iter().rev() {
        let block = &function.blocks[id];
        let Terminator::Branch(condition, edges) = &block.terminator else { continue };
        let arms = edges.each_ref().map(|edge| {
            let is_private = edge.args.is_empty() && cfg.sole_predecessor(edge.target).is_some();
            Some(&function.blocks[edge.target]).filter(|arm| is_private && is_tiny(arm))
        });
        let onward: [Edge; 2] = [0, 1]
            .map(|side| arms[side].map_or(&edges[side], |arm| &arm.terminator.edges()[0]).clone());

        let are_ints = onward[0].args.iter().zip(&onward[1].args).all(|(&one, &other)| {
            one == other || [one, other].iter().all(|&arg| function.type_of(arg).is(kinds::INT))
        });
        let is_choice =
            onward[0].target == onward[1].target && are_ints && arms.iter().any(Option::is_some);
        if block.frequency == Frequency::Hot && comparisons.contains(condition) && is_choice {
            let work: Vec<_> = arms.iter().flatten().flat_map(|arm| arm.insts.clone()).collect();
            function.blocks[id].terminator = Terminator::Branch(*condition, onward);
            function.blocks[id].insts.extend(work);
            changed = true;
        }
    }
    changed
}

fn is_tiny(arm: &Block) -> bool {
    let is_cheap = |op: &Op| matches!(op, Op::Int(op) if !op.is_division() && *op != IntOp::Mul);
    let mut work = arm.insts.iter().filter(|inst| !matches!(inst.op, Op::Bound(_)));
    arm.frequency == Frequency::Hot
        && matches!(arm.terminator, Terminator::Jump(_))
        && work.clone().count() <= MAX_ARM
        && work.all(|inst| is_cheap(&inst.op))
}
