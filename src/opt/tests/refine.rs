//! Use of what the dominating code has shown.

use super::prelude::*;

fn print_if_int(b: &mut Builder, value: Value, then: impl FnOnce(&mut Builder)) {
    let is_int = b.is(value, kinds::INT);
    b.when(is_int, |b| {
        b.print(value);
        then(b);
    });
}

#[test]
fn a_test_within_the_same_test_goes() {
    let program = subject(|b, unknown| {
        print_if_int(b, unknown, |b| print_if_int(b, unknown, |_| ()));
        unknown
    });
    let code = Stages::of(program).after("simplify");
    assert_eq!((code.branches(), code.calls_of(&natives::print)), (1, 2));
}

#[test]
fn a_test_shows_nothing_past_the_join() {
    let program = subject(|b, unknown| {
        print_if_int(b, unknown, |_| ());
        b.add_constant(unknown, 1)
    });
    assert_eq!(Stages::of(program).after("simplify").operators(), 1);
}

#[test]
fn arithmetic_is_shared_only_if_it_is_on_numbers() {
    let program = subject(|b, unknown| {
        let number = b.read_int();
        for operand in [number, unknown, number, unknown] {
            let double = b.operate(IntOp::Add, operand, operand);
            b.print(double);
        }
        unknown
    });
    let code = Stages::of(program).after("propagate");
    assert_eq!((code.count_of(Op::Int(IntOp::Add)), code.operators()), (1, 2));
}

#[test]
fn a_length_is_shared_unless_it_can_change() {
    let lengths = |kind: Kind, of| {
        let program = subject(|b, unknown| {
            let cell = b.assume(unknown, kind);
            let before = b.emit(Op::Length(of), &[cell]);
            b.native(&natives::mutate, &[cell]);
            let after = b.emit(Op::Length(of), &[cell]);
            b.array(&[before, after])
        });
        Stages::of(program).finally().hot().count_of(Op::Length(of))
    };
    assert_eq!(lengths(Kind::ARRAY, Sequence::Values), 1);
    assert_eq!(lengths(Kind::LIST, Sequence::List), 2);
}
