//! Kind tests in a row that become one.

use super::prelude::*;
use crate::ir::BlockId;

/// How many kind tests stay in hot code that requires a value to be present, and then an array.
fn hot_tests(way_out: fn(&mut Builder) -> BlockId, between: fn(&mut Builder, Value)) -> usize {
    let program = subject(|b, value| {
        let (absent, other, done) = (way_out(b), b.cold_block(), b.block());
        b.require_kind(value, !kinds::NULL, absent);
        between(b, value);
        b.require_kind(value, kinds::ARRAY, other);
        b.jump(done);
        for (block, code) in [(absent, 1), (other, 2)] {
            b.enter(block);
            let code = b.int(code);
            b.ret(code);
        }
        b.enter(done);
        b.emit(Op::Length(Sequence::Values), &[value])
    });
    Stages::of(program).after("merge-guards").hot().kind_tests()
}

#[test]
fn the_stricter_test_stands_for_both() {
    assert_eq!(hot_tests(Builder::cold_block, |_, _| {}), 1);
}

#[test]
fn not_if_failing_the_first_is_likely() {
    assert_eq!(hot_tests(Builder::block, |_, _| {}), 2);
}

#[test]
fn not_across_an_effect() {
    assert_eq!(hot_tests(Builder::cold_block, |b, value| b.print(value)), 2);
}
