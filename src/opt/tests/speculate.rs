//! Guarded fast versions of functions.

use super::prelude::*;

/// Adds one, over and over, to a value that is probably an int.
fn counting(ints: IntModel) -> Program {
    Program { ints, ..program() }
        .with_subject(|b, unknown| b.iterate(unknown, |b, count| b.add_constant(count, 1)))
}

#[test]
fn a_loop_on_likely_ints_has_neither_operators_nor_tests() {
    let stages = Stages::of(counting(IntModel::Wrap32));
    assert_eq!(stages.before("speculate").hot().operators(), 1);
    let fast = stages.after("speculate").hot().in_loops();
    assert_eq!((fast.count_of(Op::Int(IntOp::Add)), fast.operators()), (1, 0));
}

#[test]
fn a_failed_guard_goes_on_in_general_code() {
    let code = Stages::of(counting(IntModel::Wrap32)).after("speculate");
    assert!(code.kind_tests() > 0 && code.operators() > 0);
}

#[test]
fn overflow_is_checked_only_where_ints_do_not_wrap() {
    let checks = |ints| {
        let fast = Stages::of(counting(ints)).after("speculate").hot();
        fast.terminators(|terminator| matches!(terminator, Terminator::Checked(..)))
    };
    assert_eq!([checks(IntModel::Wrap32), checks(IntModel::Checked64)], [0, 1]);
}

#[test]
fn nothing_relies_on_a_string_being_a_number() {
    let mut program = program();
    let text = program.string("text");
    let program = program.with_subject(|b, unknown| {
        let text = b.constant(text);
        b.operate(IntOp::Add, text, unknown)
    });
    let code = Stages::of(program).after("speculate");
    assert_eq!((code.kind_tests(), code.count_of(Op::Int(IntOp::Add))), (0, 0));
}

#[test]
fn nothing_is_speculated_below_the_full_level() {
    let code = Stages::at(Level::Basic, counting(IntModel::Wrap32)).finally();
    assert_eq!((code.kind_tests(), code.operators()), (0, 1));
}
