//! The operators, for any operands.
//!
//! Compiled code relies on the forms of their results: two ints give an int where one can hold
//! the result, and any other two numbers give a float.

use super::convert::{is_composite, is_nullish, number, to_primitive, to_text, units};
use super::text::{self, Text};
use crate::services::math;
use crate::{Heap, Result, Value};
use core::cmp::Ordering;

#[inline(always)]
fn arithmetic(left: Value, right: Value, operation: fn(f64, f64) -> f64) -> Result {
    let result = operation(number(left)?, number(right)?);
    let has_float = left.as_float().or(right.as_float()).is_some();
    Ok(if has_float { Value::float(result) } else { super::convert::from_number(result) })
}

pub fn add(heap: &mut Heap, left: Value, right: Value) -> Result {
    match (Text::of(left), Text::of(right)) {
        (Some(head), Some(tail)) => text::join(heap, (left, head), (right, tail)),
        (None, None) if !is_composite(left) && !is_composite(right) => {
            arithmetic(left, right, |a, b| a + b)
        }
        _ => add_converted(heap, left, right),
    }
}

pub use add as add_text;

#[inline(never)]
fn add_converted(heap: &mut Heap, left: Value, right: Value) -> Result {
    let (left, right) = (to_text(left)?, to_text(right)?);
    text::join(heap, (left, units(left)?), (right, units(right)?))
}

pub fn subtract(left: Value, right: Value) -> Result {
    arithmetic(left, right, |a, b| a - b)
}

pub fn multiply(left: Value, right: Value) -> Result {
    arithmetic(left, right, |a, b| a * b)
}

pub fn divide(left: Value, right: Value) -> Result<f64> {
    Ok(number(left)? / number(right)?)
}

pub fn remainder(left: Value, right: Value) -> Result {
    arithmetic(left, right, |a, b| math::fmod(a, b))
}

#[inline]
pub fn strictly_equal(left: Value, right: Value) -> bool {
    if let (Some(a), Some(b)) = (left.as_number(), right.as_number()) {
        return a == b;
    }
    left == right || Text::of(left).zip(Text::of(right)).is_some_and(|(a, b)| a.equals(b))
}

pub fn equal(left: Value, right: Value) -> Result<bool> {
    if let (Some(a), Some(b)) = (Text::of(left), Text::of(right)) {
        return Ok(a.equals(b));
    }
    if is_nullish(left) || is_nullish(right) {
        return Ok(is_nullish(left) && is_nullish(right));
    }
    let has_function = left.as_function().or(right.as_function()).is_some();
    if has_function || is_composite(left) && is_composite(right) {
        return Ok(left == right);
    }
    Ok(order(left, right)? == Some(Ordering::Equal))
}

pub fn not_equal(left: Value, right: Value) -> Result<bool> {
    equal(left, right).map(|is_equal| !is_equal)
}

fn order(left: Value, right: Value) -> Result<Option<Ordering>> {
    let (left, right) = (to_primitive(left)?, to_primitive(right)?);
    Ok(match (Text::of(left), Text::of(right)) {
        (Some(a), Some(b)) => Some(a.compare(b)),
        _ => number(left)?.partial_cmp(&number(right)?),
    })
}

orderings!(order);
