//! Equality and order.

use super::errors::clash;
use super::maps::maps_equal;
use super::numbers::Number;
use super::text::Text;
use super::types::Typed;
use crate::{Heap, Result, Value, check_stack};
use core::cmp::Ordering;

#[inline]
pub fn equal(left: Value, right: Value) -> Result<bool> {
    match (Text::of(left), Text::of(right)) {
        (Some(left), Some(right)) => Ok(left.equals(right)),
        _ => equal_others(left, right),
    }
}

#[inline(never)]
fn equal_others(left: Value, right: Value) -> Result<bool> {
    use Typed::*;
    if let (Some(left), Some(right)) = (left.as_array(), right.as_array()) {
        return Heap::read(|heap| all_match(&heap[left], &heap[right]));
    }
    match (Typed::of(left), Typed::of(right)) {
        (Number(a), Number(b)) => Ok(a.compare(b) == Some(Ordering::Equal)),
        (Seq(a) | Pseq(a), Seq(b) | Pseq(b)) => Heap::read(|heap| all_match(&heap[a], &heap[b])),
        (Map(a), Map(b)) => maps_equal(a, b),
        (Loop(a), Loop(b)) => all_match(&a.essence()?, &b.essence()?),
        _ => Ok(left == right),
    }
}

/// Equality as containers see it: a value always matches itself, even NaN. The sign of a NaN
/// depends on the processor, so it does not count.
#[inline]
pub fn matches(left: Value, right: Value) -> Result<bool> {
    if left == right || (left.as_small_int().is_some() && right.as_small_int().is_some()) {
        return Ok(left == right);
    }
    let is_nan = |value: Value| value.as_float().is_some_and(f64::is_nan);
    Ok(equal(left, right)? || (is_nan(left) && is_nan(right)))
}

fn all_match(left: &[Value], right: &[Value]) -> Result<bool> {
    Ok(left.len() == right.len() && first_difference(left, right)?.is_none())
}

fn first_difference(left: &[Value], right: &[Value]) -> Result<Option<(Value, Value)>> {
    check_stack()?;
    for (&left, &right) in left.iter().zip(right) {
        if !matches(left, right)? {
            return Ok(Some((left, right)));
        }
    }
    Ok(None)
}

/// None if a NaN decides.
#[inline]
fn order(left: Value, right: Value) -> Result<Option<Ordering>> {
    match (left.as_small_int(), right.as_small_int()) {
        (Some(left), Some(right)) => Ok(Some(left.cmp(&right))),
        _ => order_others(left, right),
    }
}

fn order_others(left: Value, right: Value) -> Result<Option<Ordering>> {
    use Typed::*;
    if let (Some(left), Some(right)) = (left.as_array(), right.as_array()) {
        return Heap::read(|heap| order_items(&heap[left], &heap[right]));
    }
    match (Typed::of(left), Typed::of(right)) {
        (Number(a), Number(b)) => Ok(a.compare(b)),
        (Text(a), Text(b)) => Ok(Some(a.compare(b))),
        (Seq(a) | Pseq(a), Seq(b) | Pseq(b)) => Heap::read(|heap| order_items(&heap[a], &heap[b])),
        _ => Err(clash("compare", left, right)),
    }
}

#[inline]
fn order_items(left: &[Value], right: &[Value]) -> Result<Option<Ordering>> {
    match first_difference(left, right)? {
        Some((left, right)) => order(left, right),
        None => Ok(Some(left.len().cmp(&right.len()))),
    }
}

pub fn not_equal(left: Value, right: Value) -> Result<bool> {
    Ok(!equal(left, right)?)
}

orderings!(order);

/// IS for numbers, which have no identity of their own.
pub fn identical(left: Value, right: Value) -> bool {
    match (Number::of(left), Number::of(right)) {
        (Some(Number::Int(a)), Some(Number::Int(b))) => a == b && left.kind() == right.kind(),
        _ => left == right,
    }
}
