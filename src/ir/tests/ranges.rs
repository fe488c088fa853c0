//! [`IntOp::outcome`] against what each operation really gives.

use super::seeded;
use crate::ir::{IntModel, IntOp, Range};
use proptest::prelude::*;
use proptest::sample::select;

const OPS: &[IntOp] = {
    use IntOp::*;
    &[
        Add,
        Sub,
        Mul,
        Quotient,
        Remainder,
        FloorQuotient,
        Modulo,
        And,
        Or,
        Xor,
        ShiftLeft,
        ShiftRight,
        ShiftRightUnsigned,
    ]
};

#[derive(PartialEq, Debug)]
enum Truth {
    Int(i64),
    BadOperand,
    Overflow,
    NegativeZero,
}

fn truth(op: IntOp, left: i64, right: i64, model: IntModel) -> Truth {
    let is_narrow = model == IntModel::Wrap32;
    let right = if op.is_shift() && is_narrow { right & 31 } else { right };
    if (op.is_division() && right == 0) || (op.is_shift() && !(0..64).contains(&right)) {
        return Truth::BadOperand;
    }
    let (a, b) = (i128::from(left), i128::from(right));
    let floor = || if b > 0 { a.div_euclid(b) } else { (-a).div_euclid(-b) };
    let exact = match op {
        IntOp::Add => a + b,
        IntOp::Sub => a - b,
        IntOp::Mul => a * b,
        IntOp::Quotient => a / b,
        IntOp::Remainder => a % b,
        IntOp::FloorQuotient => floor(),
        IntOp::Modulo => a - b * floor(),
        IntOp::And => a & b,
        IntOp::Or => a | b,
        IntOp::Xor => a ^ b,
        IntOp::ShiftLeft => a << b,
        IntOp::ShiftRight => a >> b,
        IntOp::ShiftRightUnsigned if is_narrow => i128::from(left as u32) >> b,
        IntOp::ShiftRightUnsigned => i128::from(left as u64) >> b,
    };
    let zero_is_negative = match op {
        IntOp::Mul | IntOp::Quotient | IntOp::FloorQuotient => (left < 0) != (right < 0),
        IntOp::Remainder => left < 0,
        IntOp::Modulo => right < 0,
        _ => false,
    };
    match (model, i64::try_from(exact)) {
        (IntModel::Wrap32, _) => Truth::Int((exact as i32).into()),
        (IntModel::Wrap64, _) => Truth::Int(exact as i64),
        (IntModel::Doubles, Ok(0)) if zero_is_negative => Truth::NegativeZero,
        (_, Ok(number)) if model.range().contains(number) => Truth::Int(number),
        _ => Truth::Overflow,
    }
}

/// Mostly near zero, a power of two or an end of the range, where mistakes are made.
fn int(all: Range) -> impl Strategy<Value = i64> {
    let near_power = (0..64, -2..=2_i128, select(&[1_i128, -1][..]))
        .prop_map(|(power, offset, sign)| sign * (1_i128 << power) + offset);
    prop_oneof![-3..=3_i128, -70..=70_i128, near_power, all.low.into()..=i128::from(all.high)]
        .prop_map(move |number| number.clamp(all.low.into(), all.high.into()) as i64)
}

/// A range, and some ints in it.
fn operand(all: Range) -> impl Strategy<Value = (Range, [i64; 4])> {
    [int(all), int(all), int(all)].prop_map(|mut ints| {
        ints.sort_unstable();
        let [low, middle, high] = ints;
        (Range::new(low, high), [low, middle, high, 0.clamp(low, high)])
    })
}

fn check(op: IntOp, ranges: [Range; 2], [a, b]: [i64; 2], model: IntModel) -> Result<(), String> {
    let (outcome, truth) = (op.outcome(ranges[0], ranges[1], model), truth(op, a, b, model));
    let is_covered = match truth {
        Truth::Int(number) => outcome.range.contains(number),
        Truth::BadOperand => outcome.bad_operand,
        Truth::Overflow => outcome.overflow,
        Truth::NegativeZero => outcome.negative_zero,
    };
    let fault = || format!("{op:?} of {a} and {b} in {ranges:?} is {truth:?}, not {outcome:?}");
    (is_covered && outcome.range.within(model.range())).then_some(()).ok_or_else(fault)
}

fn covers_every_result(model: IntModel) {
    let operands = (operand(model.range()), operand(model.range()));
    seeded(2000, operands, |((left, lefts), (right, rights))| {
        let pairs = lefts.into_iter().flat_map(|a| rights.map(|b| [a, b]));
        for (&op, [a, b]) in pairs.flat_map(|pair| OPS.iter().map(move |op| (op, pair))) {
            let (only_a, only_b) = (Range::only(a), Range::only(b));
            for ranges in [[left, right], [left, only_b], [only_a, right], [only_a, only_b]] {
                check(op, ranges, [a, b], model).map_err(TestCaseError::fail)?;
            }
        }
        Ok(())
    });
}

#[test]
fn outcomes_cover_32_bits_that_wrap() {
    covers_every_result(IntModel::Wrap32);
}

#[test]
fn outcomes_cover_64_bits_that_wrap() {
    covers_every_result(IntModel::Wrap64);
}

#[test]
fn outcomes_cover_64_bits_that_are_checked() {
    covers_every_result(IntModel::Checked64);
}

#[test]
fn outcomes_cover_ints_that_stand_for_doubles() {
    covers_every_result(IntModel::Doubles);
}

#[test]
fn constants_give_a_constant() {
    let all = IntModel::Wrap32.range();
    seeded(2000, (select(OPS), int(all), int(all)), |(op, a, b)| {
        let outcome = op.outcome(Range::only(a), Range::only(b), IntModel::Wrap32);
        let result = outcome.range.single().map_or(Truth::BadOperand, Truth::Int);
        prop_assert_eq!(result, truth(op, a, b, IntModel::Wrap32));
        Ok(())
    });
}
