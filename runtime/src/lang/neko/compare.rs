//! The order of values.

use super::arguments::Argument;
use super::objects::method;
use super::text::{Scratch, plain_text};
use crate::heap::bytes::same_spans;
use crate::{Heap, Key, Result, Str, Value, View, call};
use core::cmp::Ordering;
use tadka_abi::natives::neko::field_id;

const COMPARE: Key = field_id(b"__compare");

/// Negative, zero or positive; or nothing for values that have no order.
#[inline]
pub fn compare(heap: &mut Heap, left: Value, right: Value) -> Result<Option<i32>> {
    if left != right
        && right.as_object().is_some()
        && let Some(method) = method(left, COMPARE)
    {
        return Ok(call(heap, method, left, &[right])?.as_int32());
    }
    Ok(plain_order(left, right).map(|order| order as i32))
}

/// The order of two values, without asking any `__compare`.
pub fn plain_order(left: Value, right: Value) -> Option<Ordering> {
    use View::{Bool, Float, Int, Str};
    match (left.view(), right.view()) {
        (Int(left), Int(right)) => Some(left.cmp(&right)),
        (Str(left), Str(right)) => Some(left.bytes().compare(right.bytes())),
        (Int(_) | Float(_), Int(_) | Float(_)) => {
            left.as_number()?.partial_cmp(&right.as_number()?)
        }
        (Bool(left), Bool(right)) => Some(left.cmp(&right)),
        (Str(_), Int(_) | Float(_) | Bool(_)) | (Int(_) | Float(_) | Bool(_), Str(_)) => {
            let (mut first, mut second) = (Scratch::new(), Scratch::new());
            Heap::read(|heap| {
                Some(plain_text(heap, left, &mut first)?.cmp(plain_text(heap, right, &mut second)?))
            })
        }
        _ => (left == right).then_some(Ordering::Equal),
    }
}

pub fn compare_strings(left: Str, right: Str) -> i32 {
    left.bytes().compare(right.bytes()) as i32
}

#[inline(always)]
pub fn equal(heap: &mut Heap, left: Value, right: Value) -> Result<bool> {
    // Apart from a NaN, a value equals itself. Two immediates that differ may only if one is a float.
    let has_float = left.as_float().or(right.as_float()).is_some();
    if !has_float && (left == right || !(left.is_cell() || right.is_cell())) {
        return Ok(left == right);
    }
    match (left.as_str(), right.as_str()) {
        (Some(left), Some(right)) => Ok(same_spans(left.bytes(), right.bytes())),
        _ if left.is_null() || right.is_null() => Ok(false),
        _ => equal_others(heap, left, right),
    }
}

#[inline(never)]
fn equal_others(heap: &mut Heap, left: Value, right: Value) -> Result<bool> {
    Ok(compare(heap, left, right)? == Some(0))
}

#[inline(always)]
pub fn not_equal(heap: &mut Heap, left: Value, right: Value) -> Result<bool> {
    Ok(!equal(heap, left, right)?)
}

#[inline(always)]
fn order(heap: &mut Heap, left: Value, right: Value) -> Result<Option<Ordering>> {
    match (f64::from_value(left), f64::from_value(right)) {
        (Some(left), Some(right)) => Ok(left.partial_cmp(&right)),
        _ => order_of_others(heap, left, right),
    }
}

#[inline(never)]
fn order_of_others(heap: &mut Heap, left: Value, right: Value) -> Result<Option<Ordering>> {
    compare(heap, left, right).map(|order| order.map(|order| order.cmp(&0)))
}

orderings!(heap => order);

/// Orders cells by their addresses, and ints by their values.
pub fn pcompare(left: Value, right: Value) -> i32 {
    left.bits().cmp(&right.bits()) as i32
}
