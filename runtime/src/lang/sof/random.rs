//! Random numbers, from the SplitMix64 generator.

use super::convert::{integer, number};
use super::error::{error, plain};
use crate::sys::clock;
use crate::{Global, Result, Thrown, Value, global};
use core::cell::Cell;

const STEP: u64 = 0x9E37_79B9_7F4A_7C15;
const MIXERS: [(u32, u64); 3] = [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)];

static STATE: Global<Cell<Option<u64>>> = global!(Cell::new(None));

fn next_bits() -> u64 {
    let state = STATE.get().unwrap_or_else(clock::random_seed).wrapping_add(STEP);
    STATE.set(Some(state));
    MIXERS.iter().fold(state, |bits, &(shift, factor)| (bits ^ bits >> shift).wrapping_mul(factor))
}

fn empty_range(low: Value, high: Value) -> Thrown {
    error("NativeError", format_args!("no number lies from {} up to {}", plain(low), plain(high)))
}

pub fn random_fraction() -> f64 {
    let digits = f64::MANTISSA_DIGITS;
    (next_bits() >> (u64::BITS - digits)) as f64 / (1_u64 << digits) as f64
}

pub fn random_integer(low: Value, high: Value) -> Result<i64> {
    let (least, most) = (integer(low), integer(high));
    if least > most {
        return Err(empty_range(low, high));
    }
    let choices = u128::from(most.abs_diff(least)) + 1;
    Ok(least.wrapping_add_unsigned(((u128::from(next_bits()) * choices) >> u64::BITS) as u64))
}

pub fn random_decimal(low: Value, high: Value) -> Result<f64> {
    let (least, most, fraction) = (number(low), number(high), random_fraction());
    match least <= most {
        true => Ok((least * (1.0 - fraction) + most * fraction).clamp(least, most)),
        false => Err(empty_range(low, high)),
    }
}
