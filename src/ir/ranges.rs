//! What an operation on ints gives, for operands in known ranges.

use super::{IntModel, IntOp, Range};

/// The inline half of an operation on two ints.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct IntOutcome {
    /// Holds every result that does not go to the fallback.
    pub range: Range,
    /// The divisor may be zero, or the shift count out of range.
    pub bad_operand: bool,
    /// The exact result may not fit, and the program's ints do not wrap.
    pub overflow: bool,
    /// The result may be the negative zero of a language of doubles.
    pub negative_zero: bool,
}

impl IntOutcome {
    pub fn can_fail(self) -> bool {
        self.bad_operand || self.overflow || self.negative_zero
    }
}

const SHIFT_COUNTS: Range = Range::new(0, 63);

impl IntOp {
    pub fn is_division(self) -> bool {
        matches!(self, IntOp::Quotient | IntOp::Remainder | IntOp::FloorQuotient | IntOp::Modulo)
    }

    pub fn is_shift(self) -> bool {
        matches!(self, IntOp::ShiftLeft | IntOp::ShiftRight | IntOp::ShiftRightUnsigned)
    }

    pub fn outcome(self, left: Range, right: Range, model: IntModel) -> IntOutcome {
        let all = model.range();
        let (left, mut right) = (left.meet(all), right.meet(all));
        let mut bad_operand = self.is_division() && right.contains(0);
        if self.is_shift() && model == IntModel::Wrap32 {
            right = match right.single() {
                Some(count) => Range::new(count & 31, count & 31),
                None => Range::new(0, 31),
            };
        } else if self.is_shift() {
            bad_operand = !right.within(SHIFT_COUNTS);
            right = right.meet(SHIFT_COUNTS);
        }
        let never_divides = self.is_division() && right.single() == Some(0);
        if left.is_empty() || right.is_empty() || never_divides {
            return IntOutcome {
                range: Range::EMPTY,
                bad_operand,
                overflow: false,
                negative_zero: false,
            };
        }

        let (low, high) = self.exact_bounds(left, right, model);
        let fits = i128::from(all.low) <= low && high <= i128::from(all.high);
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let range = match model {
            _ if fits => Range::new(low as i64, high as i64),
            IntModel::Wrap32 if low == high => Range::new((low as i32).into(), (low as i32).into()),
            IntModel::Wrap64 if low == high => Range::new(low as i64, low as i64),
            IntModel::Wrap32 | IntModel::Wrap64 => all,
            IntModel::Checked64 | IntModel::Doubles => {
                Range::new(clamp(low), clamp(high)).meet(all)
            }
        };
        let has_negative = match self {
            IntOp::Mul => {
                (left.low < 0 && right.contains(0)) || (right.low < 0 && left.contains(0))
            }
            IntOp::Remainder => left.low < 0,
            _ => self.is_division() && (left.low < 0 || right.low < 0),
        };
        let negative_zero = model == IntModel::Doubles && has_negative && range.contains(0);
        IntOutcome { range, bad_operand, overflow: !fits && !model.wraps(), negative_zero }
    }

    /// Bounds on the result in unlimited precision.
    fn exact_bounds(self, left: Range, right: Range, model: IntModel) -> (i128, i128) {
        let (a, b) = ((left.low.into(), left.high.into()), (right.low.into(), right.high.into()));
        let corners = |apply: fn(i128, i128) -> i128| {
            let all = [apply(a.0, b.0), apply(a.0, b.1), apply(a.1, b.0), apply(a.1, b.1)];
            all.into_iter().fold((i128::MAX, i128::MIN), |(low, high), x| (low.min(x), high.max(x)))
        };
        let magnitude = |(low, high): (i128, i128)| low.abs().max(high.abs());
        let is_constant = a.0 == a.1 && b.0 == b.1;
        match self {
            IntOp::Add => corners(|x, y| x + y),
            IntOp::Sub => corners(|x, y| x - y),
            IntOp::Mul => corners(|x, y| x * y),
            IntOp::ShiftLeft => corners(|x, y| x << y),
            IntOp::ShiftRight => corners(|x, y| x >> y),
            IntOp::ShiftRightUnsigned if a.0 >= 0 => corners(|x, y| x >> y),
            IntOp::ShiftRightUnsigned => {
                let ones =
                    if model == IntModel::Wrap32 { u32::MAX.into() } else { i128::from(u64::MAX) };
                if is_constant {
                    ((a.0 & ones) >> b.0, (a.0 & ones) >> b.0)
                } else {
                    (0, ones >> b.0)
                }
            }
            IntOp::Quotient if !right.contains(0) => corners(|x, y| x / y),
            IntOp::FloorQuotient if !right.contains(0) => corners(floor_quotient),
            IntOp::Quotient | IntOp::FloorQuotient if a.0 >= 0 && b.0 >= 0 => (0, a.1),
            IntOp::Quotient | IntOp::FloorQuotient => (-magnitude(a), magnitude(a)),
            IntOp::Remainder if is_constant => corners(|x, y| x % y),
            IntOp::Remainder => {
                (a.0.min(0).max(1 - magnitude(b)), a.1.max(0).min(magnitude(b) - 1))
            }
            IntOp::Modulo if is_constant => corners(|x, y| x - y * floor_quotient(x, y)),
            IntOp::Modulo => ((b.0 + 1).min(0), (b.1 - 1).max(0)),
            IntOp::And if is_constant => corners(|x, y| x & y),
            IntOp::Or if is_constant => corners(|x, y| x | y),
            IntOp::Xor if is_constant => corners(|x, y| x ^ y),
            IntOp::And if a.0 >= 0 && b.0 >= 0 => (0, a.1.min(b.1)),
            IntOp::And if a.0 >= 0 => (0, a.1),
            IntOp::And if b.0 >= 0 => (0, b.1),
            IntOp::And | IntOp::Or | IntOp::Xor => {
                let widest = [!a.0, a.1, !b.0, b.1, 0].into_iter().max().unwrap_or(0);
                let ones = (1 << (i128::BITS - widest.leading_zeros())) - 1;
                (if a.0 >= 0 && b.0 >= 0 { 0 } else { !ones }, ones)
            }
        }
    }
}

fn floor_quotient(dividend: i128, divisor: i128) -> i128 {
    let rounded_up = dividend % divisor != 0 && (dividend < 0) != (divisor < 0);
    dividend / divisor - i128::from(rounded_up)
}
