//! Branches that become choices of values.

use super::prelude::*;

/// Whether `if x < y then arm(x, y) else x` is left with a branch whose ways meet at once.
fn is_choice(arm: fn(&mut Builder, Value, Value) -> Value) -> bool {
    let program = subject(|b, _| {
        let (x, y) = (b.read_int(), b.read_int());
        let condition = b.compare_ints(Relation::Less, x, y);
        let chosen = b.choose(condition, |b| arm(b, x, y), |_| x);
        b.array(&[chosen])
    });
    let meets = |terminator: &Terminator| match terminator {
        Terminator::Branch(_, [then, otherwise]) => then.target == otherwise.target,
        _ => false,
    };
    Stages::of(program).after("select").terminators(meets) == 1
}

#[test]
fn a_cheap_arm_is_done_before_the_branch() {
    assert!(is_choice(|b, x, y| b.operate(IntOp::Add, x, y)));
}

#[test]
fn an_arm_with_an_effect_is_not() {
    assert!(!is_choice(|b, _, _| b.read_int()));
}

#[test]
fn a_division_is_not_since_the_branch_may_be_what_guards_it() {
    assert!(!is_choice(|b, x, y| b.int_op(IntOp::Quotient, x, y)));
}
