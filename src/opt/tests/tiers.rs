//! Which code is compiled for speed, and which for size.

use super::prelude::*;

/// The frequency of what `main` prints once, and of what it prints in a loop.
fn frequencies(level: Level) -> Vec<Frequency> {
    let program = program().with_main(|b| {
        let input = b.read_int();
        b.print(input);
        b.repeat(|b| b.print(input));
    });
    let main = Stages::at(level, program).function_after("tiers", "main");
    let prints = main
        .blocks()
        .filter(|block| block.insts.iter().any(|inst| inst.op == Op::Native(&natives::print)));
    prints.map(|block| block.frequency).collect()
}

#[test]
fn only_the_loops_of_main_are_hot() {
    assert_eq!(frequencies(Level::Basic), [Frequency::Once, Frequency::Hot]);
    assert_eq!(frequencies(Level::Full), [Frequency::Once, Frequency::Hot]);
}

#[test]
fn every_function_is_compact_without_optimisation() {
    let program = subject(|b, unknown| b.iterate(unknown, |b, count| b.add_constant(count, 1)));
    let stages = Stages::at(Level::None, program);
    let functions = stages.program_after("tiers").functions.items();
    assert!(functions.iter().all(|function| function.tier == Tier::Compact));
}

#[test]
fn a_function_is_hot_if_a_loop_calls_it() {
    let is_hot = |in_loop: bool| {
        let mut program = program();
        let subject = program.function(SUBJECT, 0, Builder::read_int);
        let call = |b: &mut Builder| _ = b.invoke(subject, &[]);
        let program = program.with_main(|b| if in_loop { b.repeat(call) } else { call(b) });
        Stages::at(Level::Basic, program).after("tiers").hot().blocks().count() > 0
    };
    assert_eq!([is_hot(true), is_hot(false)], [true, false]);
}
