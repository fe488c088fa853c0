//! The arithmetic opcodes, with Python's results.

use super::errors::{clash, expected, raise, too_large, unsupported};
use super::numbers::{Number, double, integer, is_exact_as_float};
use super::sequences::{concatenate, repeat};
use super::text::Text;
use super::types::Typed;
use crate::services::math;
use crate::{Heap, Result, Thrown, Value};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use tadka_abi::natives::mlmcr::error;

/// POW refuses to start on a result of more bits.
const MOST_BITS: u64 = 1 << 32;

/// An operator's three cases. The first gives none to pass its operands on to the second.
#[inline(always)]
fn operate(
    (left, right): (Number, Number),
    ints: impl FnOnce(i128, i128) -> Option<i128>,
    bigs: impl FnOnce(&BigInt, &BigInt) -> BigInt,
    floats: impl FnOnce(f64, f64) -> f64,
) -> Result {
    if let (Number::Int(left), Number::Int(right)) = (left, right)
        && let Some(result) = ints(left, right)
    {
        return Ok(double(result));
    }
    if left.is_float() || right.is_float() {
        return Ok(floats(left.to_float()?, right.to_float()?).into());
    }
    Ok(integer(left.with_bigs(right, bigs)))
}

#[inline(always)]
fn numbers(action: &str, left: Value, right: Value) -> Result<(Number, Number)> {
    let number = |value| Number::of(value).ok_or_else(|| unsupported(action, value));
    Ok((number(left)?, number(right)?))
}

#[inline(always)]
fn dividend_and_divisor(left: Value, right: Value) -> Result<(Number, Number)> {
    let (left, right) = numbers("divide", left, right)?;
    if right.is_zero() { Err(raise(error::NUMBER, "division by zero")) } else { Ok((left, right)) }
}

/// The error of ADD or MUL, which numbers and sequences have.
#[cold]
fn refuse(action: &str, left: Value, right: Value) -> Thrown {
    let lacks_it = |&value: &Value| {
        let typed = Typed::of(value);
        typed.values().is_none() && !matches!(typed, Typed::Number(_) | Typed::Text(_))
    };
    match [left, right].into_iter().find(lacks_it) {
        Some(value) => unsupported(action, value),
        None => clash(action, left, right),
    }
}

#[inline]
pub fn add(heap: &mut Heap, left: Value, right: Value) -> Result {
    match (Text::of(left), Text::of(right)) {
        (Some(left), Some(right)) => Ok(left.join(heap, right)),
        _ => sum(left, right),
    }
}

/// For anything but two texts, and so needs no token.
#[inline(never)]
pub(super) fn sum(left: Value, right: Value) -> Result {
    match Number::of(left).zip(Number::of(right)) {
        Some(both) => operate(both, i128::checked_add, |a, b| a + b, |a, b| a + b),
        None => concatenate(left, right).ok_or_else(|| refuse("add", left, right)),
    }
}

pub fn subtract(left: Value, right: Value) -> Result {
    operate(numbers("subtract", left, right)?, i128::checked_sub, |a, b| a - b, |a, b| a - b)
}

pub fn multiply(left: Value, right: Value) -> Result {
    let repeated = match (Typed::of(left), Typed::of(right)) {
        (Typed::Number(left), Typed::Number(right)) => {
            return operate((left, right), i128::checked_mul, |a, b| a * b, |a, b| a * b);
        }
        (Typed::Number(_), Typed::Pseq(_)) => None,
        (sequence, Typed::Number(times)) | (Typed::Number(times), sequence) => {
            times.saturated().and_then(|times| repeat(sequence, times.max(0) as usize))
        }
        _ => None,
    };
    repeated.unwrap_or_else(|| Err(refuse("multiply", left, right)))
}

pub fn divide(left: Value, right: Value) -> Result<f64> {
    match dividend_and_divisor(left, right)? {
        (Number::Int(a), Number::Int(b)) if is_exact_as_float(a) && is_exact_as_float(b) => {
            Ok(a as f64 / b as f64)
        }
        (left, right) if left.is_float() || right.is_float() => {
            Ok(left.to_float()? / right.to_float()?)
        }
        (left, right) => {
            let size = finite(left.with_bigs(right, nearest_quotient))?;
            Ok(if left.is_negative() == right.is_negative() { size } else { -size })
        }
    }
}

/// The double nearest to the size of a quotient.
fn nearest_quotient(dividend: &BigInt, divisor: &BigInt) -> f64 {
    const DIGITS: i64 = f64::MANTISSA_DIGITS as i64;
    const LOWEST_BIT: i64 = f64::MIN_EXP as i64 - DIGITS;
    const GUARD_BITS: i64 = 2;

    let (dividend, divisor) = (dividend.magnitude(), divisor.magnitude());
    let size = dividend.bits() as i64 - divisor.bits() as i64;
    let scale = (size - DIGITS).max(LOWEST_BIT) - GUARD_BITS;
    let (quotient, rest) = (dividend << (-scale).max(0)).div_rem(&(divisor << scale.max(0)));
    let dropped = (quotient.bits() as i64 - DIGITS).max(GUARD_BITS);
    // A remainder only has to break ties, so it goes in the lowest bit.
    let bits = quotient.to_u64().expect("the quotient is scaled") | u64::from(rest.bits() > 0);
    let rounded = (bits + (1 << (dropped - 1)) - 1 + (bits >> dropped & 1)) >> dropped;
    libm::ldexp(rounded as f64, (scale + dropped).min(i32::MAX.into()) as i32)
}

fn finite(result: f64) -> Result<f64> {
    let overflow = || raise(error::NUMBER, "the result is too large for a FLPT");
    if result.is_finite() { Ok(result) } else { Err(overflow()) }
}

pub fn floor_divide(left: Value, right: Value) -> Result {
    let ints = |a: i128, b| a.checked_div(b).map(|_| Integer::div_floor(&a, &b));
    operate(dividend_and_divisor(left, right)?, ints, BigInt::div_floor, float_floor_quotient)
}

pub fn modulo(left: Value, right: Value) -> Result {
    let ints = |a: i128, b| a.checked_rem(b).map(|_| a.mod_floor(&b));
    operate(dividend_and_divisor(left, right)?, ints, BigInt::mod_floor, float_modulo)
}

fn float_modulo(dividend: f64, divisor: f64) -> f64 {
    match math::fmod(dividend, divisor) {
        0.0 => 0.0_f64.copysign(divisor),
        rest if (rest < 0.0) != (divisor < 0.0) => rest + divisor,
        rest => rest,
    }
}

fn float_floor_quotient(dividend: f64, divisor: f64) -> f64 {
    let rest = math::fmod(dividend, divisor);
    let borrow = rest != 0.0 && (rest < 0.0) != (divisor < 0.0);
    match (dividend - rest) / divisor - f64::from(borrow) {
        0.0 => 0.0_f64.copysign(dividend / divisor),
        nearly_whole => {
            let whole = math::floor(nearly_whole);
            whole + f64::from(nearly_whole - whole > 0.5)
        }
    }
}

pub fn power(left: Value, right: Value) -> Result {
    let (base, exponent) = numbers("take a power with", left, right)?;
    if base.is_float() || exponent.is_float() || exponent.is_negative() {
        return float_power(base.to_float()?, exponent.to_float()?).map(Value::float);
    }
    let small_exponent = exponent.saturated().and_then(|exponent| u32::try_from(exponent).ok());
    match (base, small_exponent) {
        (Number::Int(base), Some(times)) if let Some(result) = base.checked_pow(times) => {
            Ok(double(result))
        }
        (Number::Int(base @ -1..=1), None) => {
            Ok(double(if exponent.with_big(BigInt::is_odd) { base } else { base.abs() }))
        }
        (_, Some(times)) if base.with_big(BigInt::bits) <= MOST_BITS / u64::from(times.max(1)) => {
            Ok(integer(base.with_big(|base| base.pow(times))))
        }
        _ => Err(too_large()),
    }
}

fn float_power(base: f64, exponent: f64) -> Result<f64> {
    if !base.is_finite() || !exponent.is_finite() {
        Ok(libm::pow(base, exponent))
    } else if base == 0.0 && exponent < 0.0 {
        Err(raise(error::NUMBER, "zero has no negative power"))
    } else if base < 0.0 && exponent != math::floor(exponent) {
        Err(raise(error::NUMBER, "a negative number has no fractional power"))
    } else if exponent == 0.5 {
        Ok(math::sqrt(base.abs()))
    } else {
        finite(if exponent == 2.0 { base * base } else { math::pow(base, exponent) })
    }
}

pub fn absolute(value: Value) -> Result {
    Ok(match Number::of(value).ok_or_else(|| unsupported("take the size of", value))? {
        Number::Float(number) => number.abs().into(),
        number if number.is_negative() => integer(number.with_big(BigInt::abs)),
        number => number.value(),
    })
}

fn signed(value: Value) -> Result<Number> {
    Number::of(value).ok_or_else(|| expected(error::TYPE, "a number", value))
}

pub fn positive(value: Value) -> Result {
    signed(value).map(Number::value)
}

pub fn negative(value: Value) -> Result {
    Ok(match signed(value)? {
        Number::Float(number) => (-number).into(),
        number => integer(number.with_big(|number| -number)),
    })
}
