//! The helpers for truth, numbers and equality.

use super::Lowering;
use crate::front::wenyan::host::Code;
use crate::front::wenyan::tree::Operator;
use crate::ir::{BlockId, Constant, Control, Range, Relation, Sequence, Unary, Value};
use tadka_abi::kinds::{BOOL, FLOAT, INT, NUMBER, STRING, SYMBOL};
use tadka_abi::natives::wenyan::{self as native, NULLISH};

impl Lowering<'_, '_> {
    fn compare_with(&mut self, number: Value, operator: Operator, constant: f64) -> Value {
        let constant = self.b.float(constant);
        self.operate(operator, number, constant)
    }

    /// Carries on with the int that a float equals, and otherwise leaves for a block.
    pub fn require_whole(&mut self, float: Value, otherwise: BlockId) -> Value {
        let int = self.b.unary(Unary::ToInt, float);
        let restored = self.b.unary(Unary::ToFloat, int);
        let is_exact = self.operate(Operator::Equal, restored, float);
        self.b.require(is_exact, otherwise);
        int
    }

    pub fn write_truth(&mut self, value: Value) {
        self.return_for(value, BOOL, |_| value);
        self.return_for(value, INT, |this| this.b.compare_int(value, Relation::NotEqual, 0));
        self.return_for(value, NULLISH, |this| this.b.bool(false));
        self.return_for(value, FLOAT, |this| {
            let size = this.b.unary(Unary::Abs, value);
            this.compare_with(size, Operator::Greater, 0.0)
        });
        self.return_for(value, STRING, |this| {
            let length = this.b.length(Sequence::Bytes, value);
            this.b.compare_int(length, Relation::NotEqual, 0)
        });
        self.b.return_constant(Constant::Bool(true));
    }

    pub fn write_to_number(&mut self, value: Value) {
        let other = self.b.cold_block();
        self.b.require_kind(value, NUMBER, other);
        self.b.ret(value);
        self.end_with(other, &native::to_number, &[value]);
    }

    pub fn write_to_int32(&mut self, value: Value) {
        self.return_for(value, INT, |this| this.b.unary(Unary::WrapInt32, value));

        let (large, other) = (self.b.block(), self.b.cold_block());
        self.b.require_kind(value, FLOAT, other);

        let size = self.b.unary(Unary::Abs, value);
        let is_small = self.compare_with(size, Operator::Less, Range::SMALL.high as f64);
        self.b.require(is_small, large);
        let int = self.b.unary(Unary::ToInt, value);
        let wrapped = self.b.unary(Unary::WrapInt32, int);
        self.b.ret(wrapped);

        // Hash functions make such products all the time.
        self.b.enter(large);
        let modulus = self.b.int(1 << u32::BITS);
        let low = self.operate(Operator::Remainder, value, modulus);
        let int = self.b.unary(Unary::ToInt, low);
        let wrapped = self.b.unary(Unary::WrapInt32, int);
        self.b.ret(wrapped);

        self.end_with(other, &native::to_int32, &[value]);
    }

    pub fn write_whole(&mut self, op: Unary, number: Value) {
        self.return_for(number, INT, |_| number);

        let (rounded, unfit) = (self.b.unary(op, number), self.b.cold_block());
        let int = self.require_whole(rounded, unfit);
        let is_nonzero = self.b.compare_int(int, Relation::NotEqual, 0);
        self.return_if(is_nonzero, |_| int);

        // Only dividing by it tells negative zero, which no int stands for.
        let one = self.b.float(1.0);
        let infinity = self.operate(Operator::Divide, one, rounded);
        let is_plain_zero = self.compare_with(infinity, Operator::Greater, 0.0);
        self.b.require(is_plain_zero, unfit);
        self.b.ret(int);

        self.b.enter(unfit);
        self.b.ret(rounded);
    }

    pub fn write_abs(&mut self, number: Value) {
        self.return_for(number, FLOAT, |this| this.b.unary(Unary::Abs, number));
        let is_plain = self.b.compare_int(number, Relation::GreaterOrEqual, 0);
        self.return_if(is_plain, |_| number);

        // The opposite of the least int is a float.
        let has_opposite = self.b.compare_int(number, Relation::Greater, Range::SMALL.low);
        let size =
            self.b.usually(has_opposite, |b| b.negate_int(number), |b| b.unary(Unary::Abs, number));
        self.b.ret(size);
    }

    /// Leaves NaN, and the choice between two zeros, to the runtime.
    pub fn write_extreme(&mut self, is_max: bool, a: Value, b: Value) {
        let other = self.b.cold_block();
        [a, b].into_iter().for_each(|operand| self.b.require_kind(operand, NUMBER, other));
        let beats = if is_max { Operator::Greater } else { Operator::Less };
        for (winner, loser) in [(a, b), (b, a)] {
            let wins = self.operate(beats, winner, loser);
            self.return_if(wins, |_| winner);
        }

        // Neither wins. A tie may go either way, unless it is between the two zeros.
        let is_int = self.b.is(a, INT);
        let are_ints = self.and(is_int, |this| this.b.is(b, INT));
        self.return_if(are_ints, |_| a);
        let is_tie = self.operate(Operator::Equal, a, b);
        self.b.require(is_tie, other);
        let is_nonzero = self.compare_with(a, Operator::NotEqual, 0.0);
        self.return_if(is_nonzero, |_| a);

        self.b.jump_and_enter(other);
        let both = self.b.array(&[a, b]);
        let result = self.gathered(Code::Extreme { is_max }, both);
        self.b.ret(result);
    }

    pub fn write_equal_texts(&mut self, a: Value, b: Value) {
        let longer = self.b.block();
        [a, b].into_iter().for_each(|operand| self.b.require_kind(operand, SYMBOL, longer));
        let is_same = self.b.same(a, b);
        self.b.ret(is_same);

        self.b.enter(longer);
        let is_equal = self.operate(Operator::Equal, a, b);
        self.b.ret(is_equal);
    }
}
