//! Integers of any size and floats: conversion and exact comparison.

use super::errors::raise;
use crate::services::math;
use crate::{Foreign, Result, Str, Trace, Tracer, Value};
use core::cmp::Ordering;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive};
use tadka_abi::natives::mlmcr::{DOUBLE_INT, error};

/// An integer that does not fit in 128 bits.
pub struct Big(pub BigInt);

impl Trace for Big {
    fn trace(&self, _: &mut Tracer) {}

    fn external_bytes(&self) -> usize {
        self.0.bits().div_ceil(u8::BITS.into()) as usize
    }
}

/// A BOOL counts as an integer.
#[derive(Clone, Copy)]
pub enum Number {
    Int(i128),
    Big(Foreign<Big>),
    Float(f64),
}

impl Number {
    #[inline]
    pub fn of(value: Value) -> Option<Number> {
        (value.as_int().map(|number| Number::Int(number.into())))
            .or_else(|| value.as_float().map(Number::Float))
            .or_else(|| value.as_bool().map(|truth| Number::Int(truth.into())))
            .or_else(|| value.as_blob(DOUBLE_INT).and_then(Number::of_double))
            .or_else(|| value.as_foreign().map(Number::Big))
    }

    fn of_double(cell: Str) -> Option<Number> {
        cell.bytes().read(|bytes| Some(Number::Int(i128::from_ne_bytes(*bytes.first_chunk()?))))
    }

    pub fn value(self) -> Value {
        match self {
            Number::Int(number) => double(number),
            Number::Big(number) => number.value(),
            Number::Float(number) => number.into(),
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Number::Float(_))
    }

    pub fn is_zero(self) -> bool {
        matches!(self, Number::Int(0) | Number::Float(0.0))
    }

    pub fn is_negative(self) -> bool {
        match self {
            Number::Int(number) => number < 0,
            Number::Big(number) => number.borrow().0.is_negative(),
            Number::Float(number) => number < 0.0,
        }
    }

    /// An integer, or the nearest one that fits in 64 bits.
    #[inline]
    pub fn saturated(self) -> Option<i64> {
        match self {
            Number::Int(number) => Some(number.clamp(i64::MIN.into(), i64::MAX.into()) as i64),
            Number::Big(_) => Some(if self.is_negative() { i64::MIN } else { i64::MAX }),
            Number::Float(_) => None,
        }
    }

    pub fn to_float(self) -> Result<f64> {
        match self {
            Number::Int(number) => Ok(number as f64),
            Number::Float(number) => Ok(number),
            Number::Big(number) => (number.borrow().0.to_f64().filter(|float| float.is_finite()))
                .ok_or_else(|| raise(error::NUMBER, "the INT is too large for a FLPT")),
        }
    }

    /// Lends the number's whole part, which is zero if it is not finite.
    pub fn with_big<T>(self, read: impl FnOnce(&BigInt) -> T) -> T {
        match self {
            Number::Int(number) => read(&number.into()),
            Number::Big(number) => read(&number.borrow().0),
            Number::Float(number) => read(&BigInt::from_f64(number).unwrap_or_default()),
        }
    }

    pub fn with_bigs<T>(self, other: Number, read: impl FnOnce(&BigInt, &BigInt) -> T) -> T {
        self.with_big(|left| other.with_big(|right| read(left, right)))
    }

    #[inline]
    pub fn compare(self, other: Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(left), Number::Int(right)) => Some(left.cmp(&right)),
            (Number::Float(left), Number::Float(right)) => left.partial_cmp(&right),
            (_, Number::Float(float)) => self.compare_with_float(float),
            (Number::Float(float), _) => other.compare_with_float(float).map(Ordering::reverse),
            _ => Some(self.with_bigs(other, BigInt::cmp)),
        }
    }

    fn compare_with_float(self, float: f64) -> Option<Ordering> {
        match self {
            Number::Int(number) if is_exact_as_float(number) => (number as f64).partial_cmp(&float),
            _ if !float.is_finite() => 0.0.partial_cmp(&float),
            _ => {
                let fraction = 0.0.partial_cmp(&(float - math::trunc(float)))?;
                Some(self.with_bigs(Number::Float(float), BigInt::cmp).then(fraction))
            }
        }
    }
}

pub fn is_exact_as_float(number: i128) -> bool {
    number.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS
}

pub fn is_integer(value: Value) -> bool {
    saturated(value).is_some()
}

/// See [`Number::saturated`].
#[inline]
pub fn saturated(value: Value) -> Option<i64> {
    value.as_small_int().or_else(|| Number::of(value)?.saturated())
}

/// An integer in its one representation.
#[inline]
pub fn double(number: i128) -> Value {
    let boxed = |_| Str::blob(DOUBLE_INT, &[&number.to_ne_bytes()]).value();
    i64::try_from(number).map_or_else(boxed, Value::int)
}

/// Likewise.
pub fn integer(number: BigInt) -> Value {
    number.to_i128().map_or_else(|| Foreign::new(Big(number)).value(), double)
}

/// The whole part of a float.
pub fn truncate(number: f64) -> Result {
    let whole = number.to_i64().map(Value::int).or_else(|| BigInt::from_f64(number).map(integer));
    whole.ok_or_else(|| raise(error::NUMBER, "only a finite FLPT can become an INT"))
}
