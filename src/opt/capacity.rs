//! Gives each new object room for the fields that it is likely to gain.

use super::Optimiser;
use crate::ir::Op;
use tadka_abi::fields::MAX_SLOTS;

pub fn run(optimiser: &mut Optimiser) {
    let field_count = optimiser.guesses.field_counter();
    optimiser.each_function(|function, context| {
        if function.is_helper
            || !function.insts().any(|inst| matches!(inst.op, Op::NewObject { .. }))
        {
            return;
        }
        let guesses = context.guess(function).values;
        for inst in function.blocks.items_mut().iter_mut().flat_map(|block| &mut block.insts) {
            if let Op::NewObject { keys, spare } = &mut inst.op {
                let expected = field_count(guesses[inst.result]).min(MAX_SLOTS);
                if expected > 0 {
                    *spare = expected.saturating_sub(keys.len()) as u16;
                } else if *spare == 0 {
                    *spare = UNKNOWN_FIELDS;
                }
            }
        }
    });
}

/// For an object that starts empty, and is surely not meant to stay so.
const UNKNOWN_FIELDS: u16 = 4;
