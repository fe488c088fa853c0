//! Operations on ints, with only the checks that the ranges of their operands leave necessary.

use super::operand::Operand;
use super::{Lowering, divide};
use crate::codegen::emitter::Label;
use crate::codegen::signature::Repr;
use crate::ir::{IntModel, IntOp, Range, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use tadka_abi::kinds;

const NATURALS: Range = Range::new(0, i64::MAX);

/// An unboxed int.
#[derive(Clone, Copy)]
pub(super) struct Int {
    pub register: clif::Value,
    pub range: Range,
}

impl Lowering<'_> {
    /// Unboxes a value, or leaves if it is no int. It may leave for an int in a cell too.
    pub(super) fn checked_int(&mut self, value: Value, otherwise: &mut Label) -> Int {
        match self.already_boxed(value) {
            Some(boxed) if !self.type_of(value).is(kinds::INT) => {
                let is_small = self.is_small_int(boxed);
                self.e.leave_unless(is_small, otherwise);
                let range = self.range_of(value).meet(Range::SMALL);
                Int { register: self.unbox(boxed, Repr::Int, range), range }
            }
            _ => self.known_int(value),
        }
    }

    fn known_int(&mut self, value: Value) -> Int {
        Int { register: self.int(value), range: self.range_of(value) }
    }

    pub(super) fn int_op(
        &mut self,
        op: IntOp,
        left: Value,
        right: Value,
        failed: Option<&mut Label>,
    ) -> Operand {
        let ints = [self.known_int(left), self.known_int(right)];
        self.int_op_on(op, ints, failed)
    }

    /// Without a label to leave for, the operation is trusted not to fail.
    pub(super) fn int_op_on(
        &mut self,
        op: IntOp,
        ints: [Int; 2],
        mut failed: Option<&mut Label>,
    ) -> Operand {
        if !self.signs_are_dear(op, ints) {
            return Operand::int(self.checked(op, ints, failed));
        }
        let (mut negative, done) = (Label::cold(), self.e.join(self.int_type()));
        for int in ints.into_iter().filter(|int| int.range.low < 0) {
            let is_negative = self.e.compare(IntCC::SignedLessThan, int.register, 0);
            self.e.leave_if(is_negative, &mut negative);
        }
        let naturals = ints.map(|int| Int { range: int.range.meet(NATURALS), ..int });
        let result = self.checked(op, naturals, failed.as_deref_mut());
        self.e.jump(done, &[result]);
        self.e.enter_label(negative);
        let result = self.checked(op, ints, failed);
        self.e.jump(done, &[result]);
        Operand::int(self.e.enter_join(done))
    }

    /// Whether a division should test for negative operands, which take several more steps. They
    /// are rare unless ints wrap.
    fn signs_are_dear(&self, op: IntOp, [left, right]: [Int; 2]) -> bool {
        let is_mask = op != IntOp::Remainder
            && right.range.single().is_some_and(|divisor| divisor.count_ones() == 1);
        op.is_division()
            && !(is_mask || self.ints.wraps() || self.is_compact())
            && left.range.low.min(right.range.low) < 0
            && left.range.high.min(right.range.high) > 0
    }

    fn checked(
        &mut self,
        op: IntOp,
        [left, right]: [Int; 2],
        mut failed: Option<&mut Label>,
    ) -> clif::Value {
        let outcome = op.outcome(left.range, right.range, self.ints);
        let (a, b) = (left.register, right.register);
        if let Some(failed) = failed.as_deref_mut().filter(|_| outcome.bad_operand) {
            let is_bad = if op.is_shift() {
                self.e.compare(IntCC::UnsignedGreaterThanOrEqual, b, u64::BITS.into())
            } else {
                self.e.compare(IntCC::Equal, b, 0)
            };
            self.e.leave_if(is_bad, failed);
        }
        let result = match failed.as_deref_mut().filter(|_| outcome.overflow) {
            Some(failed) => self.without_overflow(op, left, right, failed),
            None => self.wrapping(op, left, right),
        };
        if let Some(failed) = failed.filter(|_| outcome.negative_zero) {
            let signs = if op == IntOp::Remainder { a } else { self.e.ins().bor(a, b) };
            let (mut has_negative, done) = (Label::cold(), self.e.next_block());
            let is_negative = self.e.compare(IntCC::SignedLessThan, signs, 0);
            self.e.leave_if(is_negative, &mut has_negative);
            self.e.jump(done, &[]);
            self.e.enter_label(has_negative);
            let failed = self.e.block_of(failed);
            self.e.branch(result, done, failed);
            self.e.enter(done);
        }
        result
    }

    fn without_overflow(
        &mut self,
        op: IntOp,
        left: Int,
        right: Int,
        failed: &mut Label,
    ) -> clif::Value {
        let (a, b) = (left.register, right.register);
        let in_a_word = op.outcome(left.range, right.range, IntModel::Checked64);
        let result = if in_a_word.overflow {
            let (result, overflowed) = match op {
                IntOp::Add => self.e.ins().sadd_overflow(a, b),
                IntOp::Sub => self.e.ins().ssub_overflow(a, b),
                IntOp::Mul => self.e.ins().smul_overflow(a, b),
                IntOp::ShiftLeft => {
                    let shifted = self.e.ins().ishl(a, b);
                    let restored = self.e.ins().sshr(shifted, b);
                    (shifted, self.e.ins().icmp(IntCC::NotEqual, restored, a))
                }
                IntOp::ShiftRightUnsigned => {
                    let shifted = self.e.ins().ushr(a, b);
                    (shifted, self.e.compare(IntCC::SignedLessThan, shifted, 0))
                }
                // Only the least int over -1 has a quotient that does not fit.
                _ => (self.wrapping(op, left, right), self.is_least_over_minus_one(a, b)),
            };
            self.e.leave_if(overflowed, failed);
            result
        } else {
            self.wrapping(op, left, right)
        };
        if self.ints == IntModel::Doubles {
            let beyond = self.is_beyond_small(result, in_a_word.range);
            self.e.leave_if(beyond, failed);
        }
        result
    }

    fn is_least_over_minus_one(&mut self, a: clif::Value, b: clif::Value) -> clif::Value {
        let is_least = self.e.compare(IntCC::Equal, a, i64::MIN as u64);
        let is_minus_one = self.e.compare(IntCC::Equal, b, u64::MAX);
        self.e.ins().band(is_least, is_minus_one)
    }

    fn wrapping(&mut self, op: IntOp, left: Int, right: Int) -> clif::Value {
        let (a, b) = (left.register, right.register);
        let is_unsigned = left.range.low >= 0 && right.range.low >= 0;
        let power_of_two =
            right.range.single().filter(|&divisor| divisor > 0 && divisor.count_ones() == 1);
        match (op, power_of_two) {
            (IntOp::Add, _) => self.e.ins().iadd(a, b),
            (IntOp::Sub, _) => self.e.ins().isub(a, b),
            (IntOp::Mul, _) => self.e.ins().imul(a, b),
            (IntOp::And, _) => self.e.ins().band(a, b),
            (IntOp::Or, _) => self.e.ins().bor(a, b),
            (IntOp::Xor, _) => self.e.ins().bxor(a, b),
            (IntOp::ShiftLeft, _) => self.e.ins().ishl(a, b),
            (IntOp::ShiftRight, _) => self.e.ins().sshr(a, b),
            (IntOp::ShiftRightUnsigned, _) => self.e.ins().ushr(a, b),
            (IntOp::Quotient, _) => self.quotient(left, right),
            (IntOp::Remainder, _) => self.remainder(left, right),
            (IntOp::FloorQuotient, _) if is_unsigned => self.quotient(left, right),
            (IntOp::Modulo, _) if is_unsigned => self.remainder(left, right),
            (IntOp::FloorQuotient, Some(divisor)) => {
                self.e.ins().sshr_imm_u(a, i64::from(divisor.trailing_zeros()))
            }
            (IntOp::Modulo, Some(divisor)) => self.e.ins().band_imm_u(a, divisor - 1),
            (IntOp::FloorQuotient, None) => {
                let (quotient, remainder) =
                    (self.quotient(left, right), self.remainder(left, right));
                let correction = self.floor_correction(remainder, right);
                self.e.ins().iadd(quotient, correction)
            }
            (IntOp::Modulo, None) => {
                let remainder = self.remainder(left, right);
                let correction = self.floor_correction(remainder, right);
                let offset = self.e.ins().band(b, correction);
                self.e.ins().iadd(remainder, offset)
            }
        }
    }

    pub(super) fn remainder(&mut self, left: Int, right: Int) -> clif::Value {
        match right.range.single().filter(|&divisor| divisor > 0) {
            Some(divisor) => {
                divide::remainder(&mut self.e, left.register, divisor, left.range.low >= 0)
            }
            None if left.range.low >= 0 && right.range.low >= 0 => {
                self.e.ins().urem(left.register, right.register)
            }
            None => self.e.ins().srem(left.register, right.register),
        }
    }

    /// The processor would trap on the least int over -1, where this wraps.
    fn quotient(&mut self, left: Int, right: Int) -> clif::Value {
        let (a, b) = (left.register, right.register);
        if let Some(divisor) = right.range.single().filter(|&divisor| divisor > 0) {
            return divide::quotient(&mut self.e, a, divisor, left.range.low >= 0);
        }
        if left.range.low >= 0 && right.range.low >= 0 {
            return self.e.ins().udiv(a, b);
        }
        if !right.range.contains(-1) || !left.range.contains(self.ints.range().low) {
            return self.e.ins().sdiv(a, b);
        }
        let is_minus_one = self.e.compare(IntCC::Equal, b, u64::MAX);
        let one = self.int_constant(1);
        let divisor = self.e.ins().select(is_minus_one, one, b);
        let (quotient, negated) = (self.e.ins().sdiv(a, divisor), self.e.ins().ineg(a));
        self.e.ins().select(is_minus_one, negated, quotient)
    }

    /// -1 if a truncating division rounded up, and otherwise 0.
    fn floor_correction(&mut self, remainder: clif::Value, divisor: Int) -> clif::Value {
        let sign_bit = i64::from(self.int_type().bits() - 1);
        if divisor.range.low >= 0 {
            return self.e.ins().sshr_imm_u(remainder, sign_bit);
        }
        let signs = self.e.ins().bxor(remainder, divisor.register);
        let differ = self.e.ins().sshr_imm_u(signs, sign_bit);
        self.e.ins().select(remainder, differ, remainder)
    }
}
