//! Moves values out of memory, and into variables.

pub mod escape;
pub mod floats;
pub mod loads;

use super::simplify;
use crate::ir::Function;
use crate::opt::analysis::facts::Facts;
use crate::opt::optimiser::Optimiser;

/// Each round frees the cells that were held by those of the round before: a box in a closure in a
/// partial application takes three.
const MAX_ROUNDS: usize = 4;

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_optimised_function(|function, context| self::function(function, context.facts));
}

/// Removes loads and allocations for as long as that uncovers more.
pub fn function(function: &mut Function, facts: &Facts) {
    for _ in 0..MAX_ROUNDS {
        if !(escape::run(function, facts) | loads::run(function, facts)) {
            break;
        }
        simplify::function(function, facts);
    }

    // What was in memory was boxed anyway, so this waits until it has become a variable.
    if floats::run(function, facts) {
        simplify::function(function, facts);
    }
}
