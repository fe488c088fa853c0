//! Non-local exits that become jumps.

use super::prelude::*;

fn throw_seven(b: &mut Builder, mode: ThrowMode) -> Value {
    let seven = b.int(7);
    b.throw(seven, mode);
    seven
}

fn throws(code: &Code) -> usize {
    code.terminators(|terminator| matches!(terminator, Terminator::Throw { .. }))
}

#[test]
fn an_exit_to_a_handler_in_sight_is_a_jump() {
    let program = subject(|b, _| b.catch(|b| throw_seven(b, ThrowMode::Exit)));
    let code = Stages::of(program).after("simplify");
    assert_eq!((throws(&code), code.result()), (0, Some(Constant::Int(7))));
}

#[test]
fn an_error_is_still_thrown_since_it_leaves_a_trace() {
    let program = subject(|b, _| b.catch(|b| throw_seven(b, ThrowMode::Fresh)));
    assert_eq!(throws(&Stages::of(program).after("simplify")), 1);
}

#[test]
fn inlining_brings_a_handler_into_sight() {
    let mut program = program();
    let leave = program.function("leave", 0, |b| {
        let condition = b.read_bool();
        b.choose(condition, |b| throw_seven(b, ThrowMode::Exit), Builder::read_int)
    });
    let stages = Stages::of(program.with_subject(|b, _| b.catch(|b| b.invoke(leave, &[]))));
    assert_eq!(throws(&stages.function_after("simplify", "leave")), 1);
    let code = stages.after("inline");
    assert_eq!((throws(&code), code.direct_calls()), (0, 0));
}
