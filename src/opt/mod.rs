//! The optimiser: passes over the IR that know no language.

use crate::ir::{Heat, Program};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Level {
    None,
    Basic,
    Full,
}

pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
    run: fn(&mut Program, Level),
}

pub const PASSES: &[Pass] =
    &[Pass { name: "heat", summary: "decides which code is worth making fast", run: heat }];

pub fn optimise(
    program: &mut Program,
    level: Level,
    after_pass: &mut dyn FnMut(&'static str, &Program),
) {
    for pass in PASSES {
        (pass.run)(program, level);
        after_pass(pass.name, program);
    }
}

fn heat(program: &mut Program, level: Level) {
    if level == Level::None {
        let blocks = program
            .functions
            .items_mut()
            .iter_mut()
            .flat_map(|function| function.blocks.items_mut());
        blocks.for_each(|block| block.heat = block.heat.max(Heat::Once));
    }
}
