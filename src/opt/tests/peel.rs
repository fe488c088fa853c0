//! Loads and checks that leave loops.

use super::prelude::*;

const BOX: Kind = Kind::record(0);

/// The loads that stay in a loop that prints what a record holds, and then does `rest`.
fn loads_in_loop(rest: fn(&mut Builder, Value)) -> usize {
    let program = subject(|b, unknown| {
        let record = b.assume(unknown, BOX);
        b.repeat(|b| {
            let held = b.emit(Op::Slot(BOX, 0), &[record]);
            b.print(held);
            rest(b, record);
        });
        unknown
    });
    let stages = Stages::of(program);
    assert_eq!(stages.before("peel").hot().in_loops().count_of(Op::Slot(BOX, 0)), 1);
    stages.after("peel").hot().in_loops().count_of(Op::Slot(BOX, 0))
}

#[test]
fn a_load_of_what_the_loop_does_not_change_leaves_it() {
    assert_eq!(loads_in_loop(|_, _| ()), 0);
}

#[test]
fn a_load_of_what_the_loop_may_change_stays() {
    assert_eq!(loads_in_loop(|b, record| _ = b.native(&natives::mutate, &[record])), 1);
    assert_eq!(loads_in_loop(|b, record| _ = b.native(&natives::call_back, &[record])), 1);
}

#[test]
fn a_check_of_an_unchanging_value_leaves_the_loop() {
    let program = subject(|b, unknown| {
        let wrong = b.cold_block();
        b.repeat(|b| {
            b.require_kind(unknown, kinds::STRING, wrong);
            b.print(unknown);
        });
        b.ret(unknown);
        b.enter(wrong);
        b.throw(unknown, ThrowMode::Fresh);
        unknown
    });
    let stages = Stages::of(program);
    assert_eq!(stages.after("peel").hot().in_loops().kind_tests(), 0);
    assert!(stages.after("peel").kind_tests() > 0);
}

#[test]
fn a_loop_with_nothing_to_gain_is_not_copied() {
    let program = subject(|b, unknown| {
        b.repeat(|b| b.print(unknown));
        unknown
    });
    assert_eq!(Stages::of(program).after("peel").hot().calls_of(&natives::print), 1);
}
