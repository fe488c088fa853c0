//! Which code is compiled for speed, and which for size.

use super::prelude::*;

/// The heat of what `main` prints once, and of what it prints in a loop.
fn heats(level: Level) -> Vec<Heat> {
    let program = program().with_main(|b| {
        let input = b.read_int();
        b.print(input);
        b.repeat(|b| b.print(input));
    });
    let main = Stages::at(level, program).function_after("inline", "main");
    let prints = main
        .blocks()
        .filter(|block| block.insts.iter().any(|inst| inst.op == Op::Native(&natives::print)));
    prints.map(|block| block.heat).collect()
}

#[test]
fn only_the_loops_of_main_are_hot() {
    assert_eq!(heats(Level::Basic), [Heat::Once, Heat::Hot]);
    assert_eq!(heats(Level::Full), [Heat::Once, Heat::Hot]);
}

#[test]
fn nothing_is_hot_without_optimisation() {
    assert_eq!(heats(Level::None), [Heat::Once; 2]);
}

#[test]
fn a_function_is_hot_if_a_loop_calls_it() {
    let is_hot = |in_loop: bool| {
        let mut program = program();
        let subject = program.function(SUBJECT, 0, Builder::read_int);
        let call = |b: &mut Builder| _ = b.invoke(subject, &[]);
        let program = program.with_main(|b| if in_loop { b.repeat(call) } else { call(b) });
        Stages::at(Level::Basic, program).after("inline").hot().blocks().count() > 0
    };
    assert_eq!([is_hot(true), is_hot(false)], [true, false]);
}
