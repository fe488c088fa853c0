//! `Math`, on the algorithms that V8 uses. Compiled code converts the fixed arguments to numbers.

use crate::lang::wenyan::convert::{from_number, number};
use crate::sys::clock;
use crate::{Array, Global, Result, Value, global};
use core::cell::{Cell, LazyCell};

fn float(value: Value) -> f64 {
    value.as_number().unwrap_or(f64::NAN)
}

macro_rules! from_libm {
    ($($name:ident($($parameter:ident),*))*) => {$(
        pub fn $name($($parameter: Value),*) -> f64 {
            libm::$name($(float($parameter)),*)
        }
    )*};
}

from_libm!(sin(x) cos(x) tan(x) asin(x) acos(x) atan(x) atan2(y, x) exp(x) log(x) log2(x) log10(x));

pub fn pow(base: Value, exponent: Value) -> Value {
    let exact = || base.as_int()?.checked_pow(exponent.as_int()?.try_into().ok()?);
    let (base, exponent) = (float(base), float(exponent));
    from_number(match exact() {
        Some(power) => power as f64,
        None if base.abs() == 1.0 && !exponent.is_finite() => f64::NAN,
        None => libm::pow(base, exponent),
    })
}

/// A half goes up.
pub fn round(x: Value) -> Value {
    let above = libm::ceil(float(x));
    from_number(if above - 0.5 > float(x) { above - 1.0 } else { above })
}

pub fn sign(x: Value) -> Value {
    if float(x).abs() > 0.0 { from_number(float(x).signum()) } else { x }
}

pub fn scale_by_power_of_two(x: Value, exponent: Value) -> f64 {
    let (x, exponent) = (float(x), float(exponent));
    if exponent.is_finite() { libm::scalbn(x, exponent as i32) } else { x * libm::exp2(exponent) }
}

/// The floor of the binary logarithm of the number's size.
pub fn binary_exponent(x: Value) -> Value {
    let size = float(x).abs();
    let is_ordinary = size.is_finite() && size != 0.0;
    if is_ordinary { libm::ilogb(size).into() } else { libm::log2(size).into() }
}

fn fold(values: Value, start: f64, combine: fn(f64, f64) -> f64) -> Result<f64> {
    let mut values = values.as_array().into_iter().flat_map(Array::iter);
    values.try_fold(start, |sum, value| Ok(combine(sum, number(value)?)))
}

pub fn min(values: Value) -> Result {
    fold(values, f64::INFINITY, libm::fminimum).map(from_number)
}

pub fn max(values: Value) -> Result {
    fold(values, f64::NEG_INFINITY, libm::fmaximum).map(from_number)
}

pub fn hypot(values: Value) -> Result<f64> {
    fold(values, 0.0, libm::hypot)
}

/// SplitMix64.
pub fn random() -> f64 {
    const STEP: u64 = 0x9E37_79B9_7F4A_7C15;
    const ROUNDS: [(u32, u64); 3] =
        [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)];
    static STATE: Global<LazyCell<Cell<u64>>> =
        global!(LazyCell::new(|| Cell::new(clock::random_seed())));

    STATE.update(|state| state.wrapping_add(STEP));
    let mix = |bits: u64, (shift, factor): (u32, u64)| (bits ^ bits >> shift).wrapping_mul(factor);
    let bits = ROUNDS.into_iter().fold(STATE.get(), mix) >> (u64::BITS - f64::MANTISSA_DIGITS);
    bits as f64 / (1_u64 << f64::MANTISSA_DIGITS) as f64
}
