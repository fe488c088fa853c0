//! Folding of constants, certain branches and known callees.

use super::prelude::*;

fn folded(ints: IntModel, op: IntOp, left: i64, right: i64) -> Code {
    let program = Program { ints, ..program() }.with_subject(|b, _| {
        let (left, right) = (b.int(left), b.int(right));
        b.operate(op, left, right)
    });
    Stages::of(program).after("simplify")
}

#[test]
fn arithmetic_on_constants_is_done() {
    let product = folded(IntModel::Wrap32, IntOp::Mul, 6, 7);
    assert_eq!((product.result(), product.operators()), (Some(Constant::Int(42)), 0));
}

#[test]
fn a_sum_wraps_only_where_the_language_says_so() {
    let sum = |ints: IntModel| folded(ints, IntOp::Add, ints.range().high, 1);
    for ints in [IntModel::Wrap32, IntModel::Wrap64] {
        assert_eq!(sum(ints).result(), Some(Constant::Int(ints.range().low)));
    }
    assert_eq!(sum(IntModel::Checked64).operators(), 1);
}

#[test]
fn a_division_by_zero_is_left_to_the_language() {
    assert_eq!(folded(IntModel::Wrap32, IntOp::Quotient, 1, 0).operators(), 1);
}

#[test]
fn a_negative_zero_is_not_an_int() {
    assert_eq!(folded(IntModel::Wrap32, IntOp::Mul, -1, 0).result(), Some(Constant::Int(0)));
    assert_ne!(folded(IntModel::Doubles, IntOp::Mul, -1, 0).result(), Some(Constant::Int(0)));
}

#[test]
fn an_operator_on_proven_ints_loses_its_fallback() {
    let program = subject(|b, unknown| {
        let (left, right) = (b.read_int(), b.read_int());
        let sum = b.operate(IntOp::Add, left, right);
        b.operate(IntOp::Sub, sum, unknown)
    });
    let code = Stages::of(program).after("simplify");
    assert_eq!((code.count_of(Op::Int(IntOp::Add)), code.operators()), (1, 1));
}

#[test]
fn a_branch_goes_only_if_its_outcome_is_certain() {
    let branches = |tested: fn(&mut Builder, Value) -> Value| {
        let program = subject(|b, unknown| {
            let tested = tested(b, unknown);
            let is_int = b.is(tested, kinds::INT);
            b.choose(is_int, |b| b.int(1), |b| b.int(2))
        });
        let code = Stages::of(program).after("simplify");
        (code.branches(), code.result())
    };
    assert_eq!(branches(|b, _| b.read_int()), (0, Some(Constant::Int(1))));
    assert_eq!(branches(|b, _| b.read_bool()), (0, Some(Constant::Int(2))));
    assert_eq!(branches(|_, unknown| unknown), (1, None));
}

#[test]
fn ranges_decide_comparisons() {
    let low_byte_is_below = |bound| {
        let program = subject(|b, _| {
            let (number, mask, bound) = (b.read_int(), b.int(255), b.int(bound));
            let byte = b.operate(IntOp::And, number, mask);
            b.less(byte, bound)
        });
        Stages::of(program).after("simplify").result()
    };
    assert_eq!(low_byte_is_below(256), Some(Constant::Bool(true)));
    assert_eq!(low_byte_is_below(255), None);
}

#[test]
fn a_known_callee_is_called_directly_if_its_arity_fits() {
    let calls = |count| {
        let mut program = program();
        let identity = program.function("identity", 1, |b| b.param(0));
        let program = program.with_subject(|b, unknown| b.invoke(identity, &vec![unknown; count]));
        let code = Stages::of(program).after("simplify");
        (code.direct_calls(), code.indirect_calls())
    };
    assert_eq!([calls(0), calls(1), calls(2)], [(0, 1), (1, 0), (0, 1)]);
}
