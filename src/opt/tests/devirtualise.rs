//! Calls whose targets are guessed.

use super::prelude::*;
use crate::ir::{Arith, Callee};

/// Calls one of so many functions, or else the subject's argument if `is_open`.
fn call_among(count: usize, is_open: bool) -> Code {
    let mut program = program();
    let targets: Vec<_> =
        (0..count).map(|_| program.function("target", 0, Builder::read_int)).collect();
    let program = program.with_subject(|b, unknown| {
        let mut callee = if is_open { unknown } else { b.null() };
        for target in targets {
            let condition = b.read_bool();
            callee = b.choose(condition, |b| b.closure_of(target), |_| callee);
        }
        b.apply(callee, &[])
    });
    Stages::of(program).after("inline")
}

#[test]
fn a_few_likely_targets_are_tested_for_and_inlined() {
    let fast = call_among(2, false).hot();
    assert_eq!((fast.indirect_calls(), fast.calls_of(&natives::read_int)), (0, 2));
}

#[test]
fn a_wrong_guess_still_makes_the_call() {
    assert_eq!(call_among(2, false).indirect_calls(), 1);
}

#[test]
fn many_targets_get_one_indirect_call() {
    let fast = call_among(20, false).hot();
    assert_eq!((fast.indirect_calls(), fast.calls_of(&natives::read_int)), (1, 0));
}

#[test]
fn a_callee_that_may_be_anything_keeps_its_hot_call() {
    assert_eq!(call_among(1, true).hot().indirect_calls(), 1);
}

#[test]
fn a_method_is_followed_through_the_field_that_holds_it() {
    const METHOD: i32 = 1;
    let mut program = program();
    let object = program.global("object", Constant::Null);
    let method = program.function("method", 0, Builder::read_int);
    let subject = program.function(SUBJECT, 0, |b| {
        let object = b.load_global(object);
        let callee = b.emit(Op::GetField(METHOD), &[object]);
        b.call(callee, object, &[])
    });
    let program = program.with_main(|b| {
        let parts = [b.null(), b.closure_of(method)];
        let made = b.emit(Op::NewObject { keys: [METHOD].into(), room: Room::Spare(0) }, &parts);
        b.store_global(object, made);
        b.call_back(subject);
    });
    let fast = Stages::of(program).after("inline").hot();
    assert_eq!((fast.indirect_calls(), fast.calls_of(&natives::read_int)), (0, 1));
}

/// Adds an int to what `left` gives, with a fallback that can be inlined.
fn add_to(left: fn(&mut Builder) -> Value) -> Code {
    let mut program = program();
    let fallback = Callee::Function(program.function("fallback", 2, Builder::read_bool));
    let program = program.with_subject(|b, _| {
        let (left, right) = (left(b), b.read_int());
        let add = Arith { ints: Some(IntOp::Add), floats: None, fallback, rare: kinds::NEVER };
        b.arith(add, left, right)
    });
    Stages::of(program).after("inline").hot()
}

#[test]
fn an_operator_on_what_is_no_number_becomes_its_fallback() {
    let fast = add_to(|b| b.array(&[b.context()]));
    assert_eq!((fast.operators(), fast.calls_of(&natives::read_bool)), (0, 1));
}

#[test]
fn an_operator_on_what_may_be_a_number_stays() {
    assert_eq!(add_to(|b| b.native(&natives::read, &[])).operators(), 1);
}
