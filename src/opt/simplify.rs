//! The local clean-up that runs after every larger change.

use super::facts::Facts;
use super::{Optimiser, clean, dead, exits, fold, infer, refine, thread};
use crate::ir::{Function, Id, IdVec, Value};

/// Each round usually exposes less than the one before.
const MAX_ROUNDS: usize = 4;

pub fn program(optimiser: &mut Optimiser) {
    optimiser.each_function(|function, context| {
        clean::spread_cold(function);
        run(function, context.facts);
    });
}

/// Leaves `function.types` true, and nearly as exact as inference can make them.
pub fn run(function: &mut Function, facts: &Facts) {
    for round in 1..=MAX_ROUNDS {
        exits::run(function);
        refine::skip_negations(function);
        clean::run(function, facts);
        refine::run(function, facts);
        retype(function, facts);
        let folded = fold::run(function, facts);
        clean::run(function, facts);
        dead::run(function, facts);
        let threaded = round < MAX_ROUNDS && thread::run(function, facts);
        if !folded && !threaded {
            break;
        }
    }
    renumber(function);
}

pub fn retype(function: &mut Function, mut facts: &Facts) {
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
