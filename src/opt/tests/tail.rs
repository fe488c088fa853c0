//! Tail calls that become loops.

use super::prelude::*;

/// The subject reads on in a call of itself, which `call` makes.
fn recursive(call: fn(&mut Builder, Value) -> Value) -> Code {
    let program = subject(|b, unknown| {
        let (condition, itself) = (b.read_bool(), b.closure_of(b.id()));
        b.choose(condition, |b| call(b, itself), |_| unknown)
    });
    Stages::at(Level::Basic, program).after("inline")
}

fn tail_call(b: &mut Builder, callee: Value) -> Value {
    let null = b.null();
    b.tail_call(callee, null, &[null]);
    null
}

#[test]
fn a_tail_call_of_itself_is_a_loop() {
    let code = recursive(tail_call);
    assert_eq!(code.direct_calls(), 0);
    assert_eq!(code.in_loops().calls_of(&natives::read_bool), 1);
}

#[test]
fn an_ordinary_call_stays() {
    assert_eq!(recursive(|b, itself| b.apply(itself, &[itself])).direct_calls(), 1);
}

#[test]
fn a_tail_call_under_a_handler_stays() {
    assert_eq!(recursive(|b, itself| b.catch(|b| tail_call(b, itself))).direct_calls(), 1);
}

#[test]
fn the_loop_lets_other_threads_run() {
    let code = recursive(|b, itself| {
        let condition = b.read_bool();
        b.when(condition, |b| _ = b.emit(Op::Poll, &[]));
        tail_call(b, itself)
    });
    assert_eq!(code.in_loops().count_of(Op::Poll), 2);
}
