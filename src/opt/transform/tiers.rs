//! Gives each function a [`Tier`], so that compile time goes where run time does.
//!
//! It is a greedy knapsack: functions are taken deepest in loops first, and smallest first among
//! equals, until each tier's budget is spent. Code that runs once costs no budget, and is marked so:
//!
//! ```text
//! function main {           function main optimised {
//! b0: ...; jump b1          b0 once: ...; jump b1
//! b1: ...; jump b1          b1: ...; jump b1
//! }                         }
//! ```

use crate::ir::{Frequency, FuncId, Function, IdVec, Tier};
use crate::opt::analysis::call_depth::{self, Estimate};
use crate::opt::analysis::size;
use crate::opt::optimiser::{Level, Optimiser};
use std::cmp::Reverse;

/// How many instructions may be optimised. Inlining and speculation multiply each some tenfold, and
/// this keeps a large program's build to a few seconds.
const OPTIMISED_BUDGET: usize = 5000;
/// How many more may get fast paths, which take some 200 bytes an instruction.
const BASELINE_BUDGET: usize = 12000;
/// What nothing is seen to call is most likely library code that never runs. It gets fast paths up
/// to this many times the code that is seen to run often.
const DOUBTFUL_SHARE: usize = 3;

pub fn run(optimiser: &mut Optimiser) {
    if optimiser.level == Level::None {
        return optimiser.each_function(|function, _| function.tier = Tier::Compact);
    }

    let estimates = call_depth::estimate(optimiser.program, &optimiser.facts, optimiser.guesses());
    let functions = &mut optimiser.program.functions;
    for (id, estimate) in estimates.iter().filter(|(_, estimate)| estimate.runs_once) {
        for &block in &estimate.outside_loops {
            let frequency = &mut functions[id].blocks[block].frequency;
            *frequency = Frequency::Once.max(*frequency);
        }
    }

    let highest = if optimiser.level == Level::Full { Tier::Optimised } else { Tier::Baseline };
    share_out(functions, &estimates, highest);
}

fn share_out(
    functions: &mut IdVec<FuncId, Function>,
    estimates: &IdVec<FuncId, Estimate>,
    highest: Tier,
) {
    let repeating =
        estimates.iter().filter(|(_, estimate)| estimate.depth > 0 || !estimate.runs_once);
    let mut candidates: Vec<_> = repeating
        .map(|(id, estimate)| (Reverse(estimate.depth), size::of(&functions[id]), id))
        .collect();
    candidates.sort();

    functions.items_mut().iter_mut().for_each(|function| function.tier = Tier::Compact);
    let (mut optimised, mut baseline, mut seen_in_loops) = (0, 0, 0);
    for (Reverse(depth), size, id) in candidates {
        let function = &mut functions[id];
        let baseline_budget = match depth {
            0 => BASELINE_BUDGET.min(DOUBTFUL_SHARE * seen_in_loops),
            _ => BASELINE_BUDGET,
        };

        if function.is_helper {
            function.tier = Tier::Baseline;
        } else if highest == Tier::Optimised && depth > 0 && optimised + size <= OPTIMISED_BUDGET {
            function.tier = Tier::Optimised;
            optimised += size;
            seen_in_loops += size;
        } else if baseline + size <= baseline_budget {
            function.tier = Tier::Baseline;
            baseline += size;
            seen_in_loops += if depth > 0 { size } else { 0 };
        }
    }
}
