//! Operations on floats.

use super::Lowering;
use super::ints::Int;
use super::operand::Operand;
use crate::codegen::emitter::{Label, Target};
use crate::codegen::signature::{Repr, WORD};
use crate::codegen::symbol::Symbol;
use crate::ir::{Constant, FloatOp, IntModel, Range, Unary, Value};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use tadka_abi::entry::Math;
use tadka_abi::kinds;
use tadka_abi::value::FLOAT_OFFSET;

impl Lowering<'_> {
    /// A number as a float.
    fn float(&mut self, value: Value) -> clif::Value {
        match self.type_of(value).kinds {
            kinds::FLOAT => self.value_as(value, Repr::Float),
            kinds::INT => self.int_as_float(value),
            _ => {
                let (mut int, done) = (Label::cold(), self.e.join(types::F64));
                let boxed = self.boxed(value);
                if self.may_be_long(self.type_of(value)) {
                    let is_float = self.is_float(boxed);
                    self.e.leave_unless(is_float, &mut int);
                } else {
                    let is_int = self.is_small_int(boxed);
                    self.e.leave_if(is_int, &mut int);
                }
                let float = self.unbox(boxed, Repr::Float, Range::EMPTY);
                self.e.jump(done, &[float]);
                self.e.enter_label(int);
                let converted = self.int_as_float(value);
                self.e.jump(done, &[converted]);
                self.e.enter_join(done)
            }
        }
    }

    fn int_as_float(&mut self, value: Value) -> clif::Value {
        match self.operands[value] {
            constant @ Operand::Constant(_) => self.convert(constant, Range::EMPTY, Repr::Float),
            _ => {
                let int = self.int(value);
                self.e.ins().fcvt_from_sint(types::F64, int)
            }
        }
    }

    /// Converts a value, or leaves if it is no number. It leaves for an int in a cell unless the
    /// value is proven to be an int, and if `is_exact` for any int that would be rounded.
    pub(super) fn checked_float(
        &mut self,
        value: Value,
        is_exact: bool,
        otherwise: &mut Label,
    ) -> clif::Value {
        let proven = self.type_of(value);
        if proven.is(kinds::INT) {
            if is_exact && !proven.range.within(Range::EXACT) {
                let int = self.int(value);
                let from_least = self.e.add(int, Range::EXACT.low.unsigned_abs());
                let is_rounded = self.e.compare(
                    IntCC::UnsignedGreaterThan,
                    from_least,
                    Range::EXACT.high.abs_diff(Range::EXACT.low),
                );
                self.e.leave_if(is_rounded, otherwise);
            }
        } else if !proven.is(kinds::FLOAT)
            && (!proven.is(kinds::NUMBER) || self.may_be_long(proven))
        {
            let boxed = self.boxed(value);
            let is_number = self.e.compare(IntCC::UnsignedGreaterThanOrEqual, boxed, FLOAT_OFFSET);
            self.e.leave_unless(is_number, otherwise);
            if !proven.may_be(kinds::INT) {
                return self.unbox(boxed, Repr::Float, Range::EMPTY);
            }
        }
        self.float(value)
    }

    pub(super) fn float_op(
        &mut self,
        op: FloatOp,
        [a, b]: [clif::Value; 2],
        right: Value,
        failed: &mut Label,
    ) -> clif::Value {
        let divisor = self.type_of(right).constant().and_then(Constant::as_number);
        if op.rejects_zero() && divisor.is_none_or(|divisor| divisor == 0.0) {
            let zero = self.e.ins().f64const(0.0);
            let is_zero = self.e.ins().fcmp(FloatCC::Equal, b, zero);
            self.e.leave_if(is_zero, failed);
        }
        match op {
            FloatOp::Add | FloatOp::Mul => {
                // Only the second operand can come straight from memory.
                let [a, b] = if self.e.is_constant(a) { [b, a] } else { [a, b] };
                if op == FloatOp::Add { self.e.ins().fadd(a, b) } else { self.e.ins().fmul(a, b) }
            }
            FloatOp::Sub => self.e.ins().fsub(a, b),
            FloatOp::Div | FloatOp::CheckedDiv => match divisor.and_then(exact_reciprocal) {
                Some(reciprocal) => {
                    let reciprocal = self.e.ins().f64const(reciprocal);
                    self.e.ins().fmul(a, reciprocal)
                }
                None => self.e.ins().fdiv(a, b),
            },
            _ if let Some(reciprocal) =
                divisor.filter(|&divisor| divisor >= 1.0).and_then(exact_reciprocal) =>
            {
                self.remainder_by_power_of_two(a, b, reciprocal)
            }
            _ if self.ints == IntModel::Doubles && !self.is_compact() => {
                self.whole_remainder(a, b, right)
            }
            FloatOp::Remainder | FloatOp::CheckedRemainder => self.call_math(Math::Fmod, &[a, b]),
        }
    }

    /// Every step is exact.
    fn remainder_by_power_of_two(
        &mut self,
        a: clif::Value,
        b: clif::Value,
        reciprocal: f64,
    ) -> clif::Value {
        let reciprocal = self.e.ins().f64const(reciprocal);
        let quotient = self.e.ins().fmul(a, reciprocal);
        let whole = self.e.ins().trunc(quotient);
        let multiple = self.e.ins().fmul(whole, b);
        let remainder = self.e.ins().fsub(a, multiple);
        self.e.ins().fcopysign(remainder, a)
    }

    /// Where doubles are the only numbers, most remainders are of whole ones.
    fn whole_remainder(&mut self, a: clif::Value, b: clif::Value, right: Value) -> clif::Value {
        let (mut other, done) = (Label::cold(), self.e.join(types::F64));
        let dividend = self.whole_number(a, &mut other);
        let divisor = if self.type_of(right).is(kinds::INT) {
            self.int(right)
        } else {
            self.whole_number(b, &mut other)
        };
        // A zero dividend is left to the runtime too, since it may have a sign.
        let (is_positive, is_divisor) = (
            self.e.compare(IntCC::SignedGreaterThan, dividend, 0),
            self.e.compare(IntCC::SignedGreaterThan, divisor, 0),
        );
        self.e.leave_unless(is_positive, &mut other);
        self.e.leave_unless(is_divisor, &mut other);
        let positive = Range::new(1, i64::MAX);
        let known = Some(self.type_of(right)).filter(|known| known.is(kinds::INT));
        let range = known.map_or(positive, |known| known.range.meet(positive));
        let remainder = self.remainder(
            Int { register: dividend, range: positive },
            Int { register: divisor, range },
        );
        let remainder = self.e.ins().fcvt_from_sint(types::F64, remainder);
        self.e.jump(done, &[remainder]);
        self.e.enter_label(other);
        let remainder = self.call_math(Math::Fmod, &[a, b]);
        self.e.jump(done, &[remainder]);
        self.e.enter_join(done)
    }

    /// A float as a word, or else leaves.
    fn whole_number(&mut self, float: clif::Value, otherwise: &mut Label) -> clif::Value {
        let word = self.e.ins().fcvt_to_sint_sat(WORD, float);
        let restored = self.e.ins().fcvt_from_sint(types::F64, word);
        let is_whole = self.e.ins().fcmp(FloatCC::Equal, restored, float);
        self.e.leave_unless(is_whole, otherwise);
        // 2^63 saturates to a word that rounds back to it.
        let is_saturated = self.e.compare(IntCC::Equal, word, i64::MAX as u64);
        self.e.leave_if(is_saturated, otherwise);
        word
    }

    fn call_math(&mut self, math: Math, args: &[clif::Value]) -> clif::Value {
        self.e.call(Target::Direct(Symbol::Math(math)), args, None)
    }

    pub(super) fn math(&mut self, math: Math, args: &[Value]) -> Operand {
        let args: Vec<_> = args.iter().map(|&arg| self.float(arg)).collect();
        Operand::float(self.call_math(math, &args))
    }

    pub(super) fn unary(&mut self, op: Unary, value: Value) -> Operand {
        if op == Unary::WrapInt32 {
            let int = self.int(value);
            let low = self.e.resize(int, types::I32);
            return Operand::int(if self.int_type() == WORD {
                self.e.ins().sextend(WORD, low)
            } else {
                low
            });
        }
        let float = self.float(value);
        Operand::float(match op {
            Unary::ToInt => return self.truncate(float),
            Unary::ToFloat | Unary::WrapInt32 => float,
            Unary::Negate => self.e.ins().fneg(float),
            Unary::Abs => self.e.ins().fabs(float),
            Unary::Sqrt => self.e.ins().sqrt(float),
            Unary::Floor => self.e.ins().floor(float),
            Unary::Ceil => self.e.ins().ceil(float),
            Unary::Truncate => self.e.ins().trunc(float),
        })
    }

    fn truncate(&mut self, float: clif::Value) -> Operand {
        let int_type = self.int_type();
        let mut int = self.e.ins().fcvt_to_sint_sat(int_type, float);
        if self.ints == IntModel::Doubles {
            let (low, high) =
                (self.int_constant(Range::SMALL.low), self.int_constant(Range::SMALL.high));
            int = self.e.ins().smax(int, low);
            int = self.e.ins().smin(int, high);
        }
        Operand::int(int)
    }
}

/// Dividing by a power of two is multiplying by another, to the last bit.
fn exact_reciprocal(divisor: f64) -> Option<f64> {
    let fraction = divisor.to_bits() & ((1 << (f64::MANTISSA_DIGITS - 1)) - 1);
    (fraction == 0 && divisor.is_normal() && divisor.recip().is_normal()).then(|| divisor.recip())
}
