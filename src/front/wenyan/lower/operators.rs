//! What each binary operator does to two values.

use super::Lowering;
use super::helpers::Helper;
use crate::front::wenyan::tree::Operator::{self, *};
use crate::ir::{Arith, Callee, Compare, FloatOp, IntOp, Op, Relation, Unary, Value};
use tadka_abi::kinds::{FLOAT, FUNCTION};
use tadka_abi::natives::wenyan as native;

fn arithmetic(operator: Operator) -> Option<Arith> {
    let (ints, floats, fallback) = match operator {
        Add => (Some(IntOp::Add), FloatOp::Add, &native::add),
        Subtract => (Some(IntOp::Sub), FloatOp::Sub, &native::subtract),
        Multiply => (Some(IntOp::Mul), FloatOp::Mul, &native::multiply),
        Divide => (None, FloatOp::Div, &native::divide),
        Remainder => (Some(IntOp::Remainder), FloatOp::Remainder, &native::remainder),
        _ => return None,
    };
    Some(Arith { ints, floats: Some(floats), fallback: Callee::Native(fallback), rare: FLOAT })
}

fn comparison(operator: Operator) -> Option<Compare> {
    let (relation, fallback) = match operator {
        Equal => (Relation::Equal, &native::equal),
        NotEqual => (Relation::NotEqual, &native::not_equal),
        StrictlyEqual => (Relation::Equal, &native::strictly_equal),
        Less => (Relation::Less, &native::less),
        LessOrEqual => (Relation::LessOrEqual, &native::less_or_equal),
        Greater => (Relation::Greater, &native::greater),
        GreaterOrEqual => (Relation::GreaterOrEqual, &native::greater_or_equal),
        _ => return None,
    };
    Some(Compare { relation, fallback: Callee::Native(fallback), by_identity: FUNCTION })
}

pub fn gives_bool(operator: Operator) -> bool {
    operator == NotStrictlyEqual || comparison(operator).is_some()
}

impl Lowering<'_, '_> {
    /// For any operator that always needs both its operands.
    pub fn operate(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        if let Some(op) =
            arithmetic(operator).map(Op::Arith).or(comparison(operator).map(Op::Compare))
        {
            return self.b.emit(op, &[left, right]);
        }

        match operator {
            NotStrictlyEqual => {
                let is_equal = self.operate(StrictlyEqual, left, right);
                self.b.not(is_equal)
            }
            Power => {
                let numbers =
                    [left, right].map(|operand| self.helper(Helper::ToNumber, &[operand]));
                self.b.native(&native::pow, &numbers)
            }
            _ => {
                let [left, right] =
                    [left, right].map(|operand| self.helper(Helper::ToInt32, &[operand]));
                self.bitwise(operator, left, right)
            }
        }
    }

    /// For operands of 32 bits, which keep every step here within 33, and so a small int.
    fn bitwise(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let b = &mut self.b;
        let (all_bits, count_bits) = (b.int(u32::MAX.into()), b.int((u32::BITS - 1).into()));

        let count = b.int_op(IntOp::And, right, count_bits);

        match operator {
            BitAnd => b.int_op(IntOp::And, left, right),
            BitOr => b.int_op(IntOp::Or, left, right),
            BitXor => b.int_op(IntOp::Xor, left, right),
            ShiftRight => b.int_op(IntOp::ShiftRight, left, count),
            ShiftRightUnsigned => {
                let unsigned = b.int_op(IntOp::And, left, all_bits);
                b.int_op(IntOp::ShiftRight, unsigned, count)
            }
            ShiftLeft => {
                // Only the bits that stay are shifted, so that the result is a small int.
                let mask = b.int_op(IntOp::ShiftRight, all_bits, count);
                let kept = b.int_op(IntOp::And, left, mask);
                let shifted = b.int_op(IntOp::ShiftLeft, kept, count);
                b.unary(Unary::WrapInt32, shifted)
            }
            _ => unreachable!("{operator:?} is not bitwise"),
        }
    }
}
