//! Jump threading.

use super::prelude::*;

/// Tests a value that depends on an earlier branch.
fn branches_around(between: fn(&mut Builder, Value)) -> usize {
    let program = subject(|b, unknown| {
        let condition = b.read_bool();
        let either = b.choose(condition, Builder::read_int, Builder::read_bool);
        between(b, unknown);
        let is_int = b.is(either, kinds::INT);
        b.when(is_int, |b| b.print(either));
        unknown
    });
    Stages::of(program).after("simplify").branches()
}

#[test]
fn an_edge_that_decides_a_branch_skips_it() {
    assert_eq!(branches_around(|_, _| ()), 1);
}

#[test]
fn a_block_that_does_much_is_not_copied() {
    assert_eq!(branches_around(|b, value| (0..50).for_each(|_| b.print(value))), 2);
}

#[test]
fn a_loop_keeps_its_one_way_in() {
    let program = subject(|b, unknown| {
        let (first, header, exit) = (b.bool(true), b.block(), b.block());
        let goes_on = b.variable_with(first);
        b.jump_and_enter(header);
        let condition = b.get(goes_on);
        b.require(condition, exit);
        let next = b.read_bool();
        b.set(goes_on, next);
        b.jump(header);
        b.enter(exit);
        unknown
    });
    assert_eq!(Stages::of(program).after("simplify").in_loops().calls_of(&natives::read_bool), 1);
}
