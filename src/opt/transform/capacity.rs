//! Gives each new object room for the fields that it is likely to gain, so that it need not move.
//!
//! The count is that of the fields which the guesses see stored in objects made on the same line.
//!
//! ```text
//! v2 = new_object {} null        v2 = new_object {} spare 2 null
//! set_field .x v2, 1             set_field .x v2, 1
//! set_field .y v2, 2             set_field .y v2, 2
//! ```

use crate::ir::{Op, Room};
use crate::opt::optimiser::Optimiser;
use tadka_abi::fields::MAX_SLOTS;

/// For an object that starts empty, and is surely not meant to stay so.
const UNKNOWN_FIELDS: u16 = 4;

pub fn run(optimiser: &mut Optimiser) {
    let field_count = optimiser.guesses().field_counter();
    optimiser.each_function(|function, context| {
        if function.is_helper
            || !function
                .insts()
                .any(|inst| matches!(inst.op, Op::NewObject { room: Room::Spare(_), .. }))
        {
            return;
        }

        let guesses = context.guess(function).values;
        for inst in function.blocks.items_mut().iter_mut().flat_map(|block| &mut block.insts) {
            if let Op::NewObject { keys, room: Room::Spare(spare) } = &mut inst.op {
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
