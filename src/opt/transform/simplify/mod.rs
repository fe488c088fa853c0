//! The local clean-up that runs after every larger change.
//!
//! Its steps feed each other: a narrowed value proves a type, the type folds a branch, the branch's
//! end joins two blocks, and that shows another test to be a repeat. So they run in rounds, until
//! control flow stays as it is.

pub mod clean;
pub mod dead;
pub mod exits;
pub mod fold;
pub mod jump_threading;
pub mod negations;
pub mod refine;

use crate::ir::{Function, Id, IdVec, Value, ssa};
use crate::opt::analysis::facts::Facts;
use crate::opt::analysis::infer;
use crate::opt::optimiser::Optimiser;

/// Each round exposes less than the one before, and a later pass simplifies again anyway.
const MAX_ROUNDS: usize = 4;

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_function(|function, context| {
        clean::spread_cold(function);
        self::function(function, context.facts);
    });
}

/// Runs one step alone, with fresh types before and after it.
pub fn run_step(optimiser: &mut Optimiser, step: fn(&mut Function, &Facts)) {
    optimiser.each_function(|function, context| {
        retype(function, context.facts);
        step(function, context.facts);
        ssa::remove_unreachable_blocks(function);
        retype(function, context.facts);
    });
}

/// Leaves `function.types` true, and nearly as exact as inference can make them.
pub fn function(function: &mut Function, facts: &Facts) {
    for round in 1..=MAX_ROUNDS {
        exits::run(function);
        negations::run(function);
        clean::run(function, facts);
        refine::run(function, facts);

        retype(function, facts);
        let folded = fold::run(function, facts);
        clean::run(function, facts);
        dead::run(function, facts);

        let threaded = round < MAX_ROUNDS && jump_threading::run(function, facts);
        if !folded && !threaded {
            break;
        }
    }
    renumber(function);
}

fn retype(function: &mut Function, mut facts: &Facts) {
    function.types = infer::infer(function, &function.param_types, &mut facts).types;
}

/// Keeps the tables that passes index by value from growing with every round.
fn renumber(function: &mut Function) {
    let mut numbers = IdVec::filled(Value::new(0), function.value_count);
    let mut types = IdVec::default();
    for value in function.blocks.items().iter().flat_map(|block| block.definitions()) {
        numbers[value] = types.push(function.type_of(value));
    }

    for block in function.blocks.items_mut() {
        block.map_values(|value| numbers[value]);
    }
    function.value_count = types.len();
    function.types = types;
}
