//! Gives each function a [`Tier`], so that compile time goes where run time does.
//!
//! It is a greedy knapsack: functions are taken by their share of the time for each instruction,
//! until each tier's budget is spent. Code that runs once costs no budget, and is marked so:
//!
//! ```text
//! function main {           function main optimised {
//! b0: ...; jump b1          b0 once: ...; jump b1
//! b1: ...; jump b1          b1: ...; jump b1
//! }                         }
//! ```

use crate::ir::{Frequency, FuncId, Function, IdVec, Tier};
use crate::opt::analysis::{call_depth, call_graph, size, time_share};
use crate::opt::optimiser::{Level, Measured, Optimiser};

/// How many instructions may be optimised. Inlining and speculation multiply each some fivefold, and
/// this keeps a large program's build to a few seconds.
const OPTIMISED_BUDGET: usize = 5000;
/// How many more may get inline fast paths, which double their size.
const BASELINE_BUDGET: usize = 30000;

/// A function whose code has run less often than this in a profile is ranked as if it had not.
const LEAST_RUNS: f64 = 10.0;

pub fn run(optimiser: &mut Optimiser) {
    if optimiser.level == Level::None {
        return optimiser.each_function(|function, _| function.tier = Tier::Compact);
    }

    let (program, guesses) = (&*optimiser.program, optimiser.guesses());
    let graph = call_graph::new(program, &optimiser.facts, guesses);
    let estimates = call_depth::estimate(program, &graph, guesses);
    let is_callback = |&id: &FuncId| guesses.has_escaped(id) && !program.functions[id].is_helper;
    let escaped: Vec<FuncId> = program.functions.ids().filter(is_callback).collect();
    let shares = time_share::estimate(&graph, program.main, &escaped);
    let candidates = program.functions.iter().filter_map(|(id, function)| {
        let guessed = (estimates[id].depth > 0).then_some(shares[id]);
        let Some(Measured { work, .. }) = &optimiser.measured else { return Some((id, guessed?)) };
        // A guessed share is below 1, so what has run comes first. Another input may need the rest.
        let is_busy = |&work: &f64| work > LEAST_RUNS * size::of(function) as f64;
        Some((id, work.get(id).copied().flatten().filter(is_busy).or(guessed)?))
    });
    let candidates = candidates.collect();

    let functions = &mut optimiser.program.functions;
    for (id, _) in estimates.iter().filter(|(_, estimate)| estimate.runs_once) {
        for &block in &graph[id].outside_loops {
            let frequency = &mut functions[id].blocks[block].frequency;
            *frequency = Frequency::Once.max(*frequency);
        }
    }

    let highest = if optimiser.level == Level::Full { Tier::Optimised } else { Tier::Baseline };
    share_out(functions, candidates, highest);
}

/// The candidates come with their shares of the time. Any other function is compact.
fn share_out(
    functions: &mut IdVec<FuncId, Function>,
    candidates: Vec<(FuncId, f64)>,
    highest: Tier,
) {
    let ranked = candidates.into_iter().map(|(id, share)| {
        let size = size::of(&functions[id]);
        (share / (size + 1) as f64, size, id)
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_by(|one, other| other.0.total_cmp(&one.0));
    functions.items_mut().iter_mut().for_each(|function| function.tier = Tier::Compact);

    let (mut optimised, mut baseline) = (0, 0);
    for (_, size, id) in ranked {
        let function = &mut functions[id];
        if highest == Tier::Optimised
            && (function.is_helper || optimised + size <= OPTIMISED_BUDGET)
        {
            function.tier = Tier::Optimised;
            optimised += size;
        } else if baseline + size <= BASELINE_BUDGET {
            function.tier = Tier::Baseline;
            baseline += size;
        }
    }
}
