//! Division by a positive constant, as a multiplication or a shift.
//!
//! The method is Granlund and Montgomery's, in "Division by Invariant Integers using Multiplication".

use crate::codegen::emitter::Emitter;
use crate::codegen::signature::WORD;
use cranelift_codegen::ir::{InstBuilder, Value};

/// Rounds towards zero. `is_natural` promises that the dividend is not negative.
pub fn quotient(e: &mut Emitter, dividend: Value, divisor: i64, is_natural: bool) -> Value {
    let int_type = e.type_of(dividend);
    let (bits, log) = (
        i64::from(int_type.bits()),
        i64::from((divisor as u64).next_power_of_two().trailing_zeros()),
    );
    if divisor == 1 {
        return dividend;
    }
    if divisor.count_ones() == 1 {
        let mut biased = dividend;
        if !is_natural {
            let sign = e.ins().sshr_imm_u(dividend, bits - 1);
            let bias = e.ins().ushr_imm_u(sign, bits - log);
            biased = e.ins().iadd(dividend, bias);
        }
        return e.ins().sshr_imm_u(biased, log);
    }

    let reciprocal = e.word(((1 << (bits - 1 + log)) / divisor as u128 + 1) as u64);
    let floor = if int_type != WORD {
        let wide = e.ins().sextend(WORD, dividend);
        let product = e.ins().imul(wide, reciprocal);
        let shifted = e.ins().sshr_imm_u(product, bits - 1 + log);
        e.resize(shifted, int_type)
    } else if is_natural {
        let high = e.ins().umulhi(dividend, reciprocal);
        e.ins().ushr_imm_u(high, log - 1)
    } else {
        // Taken as signed, the reciprocal is 2^64 too small.
        let high = e.ins().smulhi(dividend, reciprocal);
        let corrected = e.ins().iadd(high, dividend);
        e.ins().sshr_imm_u(corrected, log - 1)
    };
    if is_natural {
        return floor;
    }
    let sign = e.ins().sshr_imm_u(dividend, bits - 1);
    e.ins().isub(floor, sign)
}

/// Has the sign of the dividend.
pub fn remainder(e: &mut Emitter, dividend: Value, divisor: i64, is_natural: bool) -> Value {
    if is_natural && divisor.count_ones() == 1 {
        return e.ins().band_imm_u(dividend, divisor - 1);
    }
    let quotient = quotient(e, dividend, divisor, is_natural);
    let multiple = e.ins().imul_imm_u(quotient, divisor);
    e.ins().isub(dividend, multiple)
}
