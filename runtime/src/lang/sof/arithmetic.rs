//! The arithmetic operators, for any operands.

use super::error::{Described, error, wrong_operands};
use crate::services::math;
use crate::{Result, Value};

#[inline(always)]
fn operate(
    operator: &str,
    (left, right): (Value, Value),
    on_integers: fn(i64, i64) -> i64,
    on_decimals: fn(f64, f64) -> f64,
) -> Result {
    if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
        return Ok(on_integers(left, right).into());
    }
    match (left.as_number(), right.as_number()) {
        (Some(left), Some(right)) => Ok(on_decimals(left, right).into()),
        _ => Err(wrong_operands(operator, left, right)),
    }
}

pub fn add(left: Value, right: Value) -> Result {
    operate("+", (left, right), i64::wrapping_add, |a, b| a + b)
}

pub fn subtract(left: Value, right: Value) -> Result {
    operate("-", (left, right), i64::wrapping_sub, |a, b| a - b)
}

pub fn multiply(left: Value, right: Value) -> Result {
    operate("*", (left, right), i64::wrapping_mul, |a, b| a * b)
}

pub fn divide(left: Value, right: Value) -> Result {
    operate("/", division(left, right)?, i64::wrapping_div, |a, b| a / b)
}

pub fn remainder(left: Value, right: Value) -> Result {
    operate("%", division(left, right)?, i64::wrapping_rem, |a, b| math::fmod(a, b))
}

#[inline(always)]
fn division(left: Value, right: Value) -> Result<(Value, Value)> {
    if right.as_number() == Some(0.0) && left.as_number().is_some() {
        let dividend = Described(left);
        return Err(error("ArithmeticError", format_args!("cannot divide {dividend} by zero")));
    }
    Ok((left, right))
}

pub fn shift_left(left: Value, right: Value) -> Result<i64> {
    shift("<<", left, right).map(|(number, count)| number.unbounded_shl(count))
}

pub fn shift_right(left: Value, right: Value) -> Result<i64> {
    shift(">>", left, right).map(|(number, count)| number.unbounded_shr(count))
}

fn shift(operator: &str, left: Value, right: Value) -> Result<(i64, u32)> {
    let truncated = |value: Value| value.as_int().or_else(|| Some(value.as_float()? as i64));
    match (truncated(left), truncated(right)) {
        (Some(number), Some(count)) => Ok((number, count.try_into().unwrap_or(u32::MAX))),
        _ => Err(wrong_operands(operator, left, right)),
    }
}
