//! Tail calls that become loops.

use super::prelude::*;

/// The subject reads on in a call of itself, which `call` makes.
fn recursive(call: fn(&mut Builder, Value) -> Value) -> Code {
    recursive_among(false, call)
}

fn recursive_among(has_threads: bool, call: fn(&mut Builder, Value) -> Value) -> Code {
    let program = subject(|b, unknown| {
        let (condition, itself) = (b.read_bool(), b.closure_of(b.id()));
        b.choose(condition, |b| call(b, itself), |_| unknown)
    });
    Stages::at(Level::Basic, Program { has_threads, ..program }).after("tail-calls")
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
    let polls = |has_threads| recursive_among(has_threads, tail_call).in_loops().count_of(Op::Poll);
    assert_eq!([polls(true), polls(false)], [1, 0]);
}
