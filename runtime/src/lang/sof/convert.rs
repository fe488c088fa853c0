//! Conversions to numbers, and the mathematics that compiled code does not do by itself.

use super::error::{Described, error};
use crate::services::math;
use crate::{Result, Str, Thrown, Value, View};
use tadka_abi::natives::sof::Numeral;

fn numeral(text: Str) -> Option<Numeral> {
    text.bytes().read(|bytes| Numeral::parse(str::from_utf8(bytes).ok()?.trim()))
}

fn inconvertible(value: Value, target: &str) -> Thrown {
    error("TypeError", format_args!("cannot convert {} to {target}", Described(value)))
}

pub fn to_integer(value: Value) -> Result<i64> {
    match value.view() {
        View::Int(number) => Ok(number),
        View::Float(number) => Ok(math::round(number) as i64),
        View::Bool(truth) => Ok(truth.into()),
        View::Str(text) if let Some(Numeral::Integer(number)) = numeral(text) => Ok(number),
        _ => Err(inconvertible(value, "an Integer")),
    }
}

pub fn to_decimal(value: Value) -> Result<f64> {
    let number = match value.view() {
        View::Bool(truth) => Some(truth.into()),
        View::Str(text) => match numeral(text) {
            Some(Numeral::Integer(number)) => Some(number as f64),
            Some(Numeral::Decimal(number)) => Some(number),
            Some(Numeral::OutOfRange) | None => None,
        },
        _ => value.as_number(),
    };
    number.ok_or_else(|| inconvertible(value, "a Decimal"))
}

/// An operand that compiled code has checked.
pub fn number(value: Value) -> f64 {
    value.as_number().expect("the operand is a number")
}

/// An operand that compiled code has checked.
#[inline(always)]
pub fn integer(value: Value) -> i64 {
    value.as_int().expect("the operand is an integer")
}

pub fn hypot(first: Value, second: Value) -> f64 {
    libm::hypot(number(first), number(second))
}

pub fn log(base: Value, power: Value) -> f64 {
    math::log(number(power)) / math::log(number(base))
}
