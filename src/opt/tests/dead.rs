//! Removal of what nothing needs.

use super::prelude::*;

#[test]
fn an_unused_result_goes_unless_making_it_has_an_effect() {
    let program = subject(|b, unknown| {
        b.array(&[unknown]);
        b.native(&natives::peek, &[unknown]);
        b.native(&natives::read, &[]);
        b.add_constant(unknown, 1);
        unknown
    });
    let code = Stages::of(program).after("simplify");
    assert_eq!((code.allocations(), code.calls_of(&natives::peek)), (0, 0));
    assert_eq!((code.calls_of(&natives::read), code.operators()), (1, 1));
}

#[test]
fn an_unused_division_stays_if_it_may_throw() {
    let program = subject(|b, unknown| {
        let (dividend, divisor) = (b.read_int(), b.read_int());
        b.operate(IntOp::Quotient, dividend, divisor);
        b.operate(IntOp::Add, dividend, divisor);
        unknown
    });
    let code = Stages::of(program).after("simplify");
    assert_eq!((code.operators(), code.count_of(Op::Int(IntOp::Add))), (1, 0));
}

#[test]
fn a_variable_that_only_feeds_itself_goes() {
    let program = subject(|b, unknown| {
        let first = b.read_int();
        b.iterate(first, |b, count| b.add_constant(count, 1));
        unknown
    });
    let body = Stages::of(program).after("simplify").in_loops();
    assert!(body.blocks().all(|block| block.params.is_empty()));
    assert_eq!(body.ops().collect::<Vec<_>>(), [&Op::Native(&natives::read_bool)]);
}
