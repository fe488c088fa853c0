//! Order, and structural equality.

use super::error::wrong_operands;
use super::list::items;
use super::procedure::Procedure;
use crate::{Object, Result, Span, Value, View, check_stack};
use core::cmp::Ordering;
use tadka_abi::natives::sof::{BLOCK, block};

/// Nothing if either is NaN.
#[inline(always)]
fn order(operator: &str, left: Value, right: Value) -> Result<Option<Ordering>> {
    Ok(match (left.view(), right.view()) {
        (View::Int(a), View::Int(b)) => Some(a.cmp(&b)),
        (View::Float(a), View::Float(b)) => a.partial_cmp(&b),
        (View::Int(a), View::Float(b)) => order_exactly(a, b),
        (View::Float(a), View::Int(b)) => order_exactly(b, a).map(Ordering::reverse),
        (View::Str(a), View::Str(b)) => Some(a.bytes().compare(b.bytes())),
        _ => return Err(wrong_operands(operator, left, right)),
    })
}

/// Rounding the integer settles all but a tie, and then the decimal is whole.
fn order_exactly(integer: i64, decimal: f64) -> Option<Ordering> {
    let rounded = (integer as f64).partial_cmp(&decimal)?;
    Some(rounded.then_with(|| i128::from(integer).cmp(&(decimal as i128))))
}

pub fn less(left: Value, right: Value) -> Result<bool> {
    Ok(order("<", left, right)?.is_some_and(Ordering::is_lt))
}

pub fn less_or_equal(left: Value, right: Value) -> Result<bool> {
    Ok(order("<=", left, right)?.is_some_and(Ordering::is_le))
}

pub fn greater(left: Value, right: Value) -> Result<bool> {
    Ok(order(">", left, right)?.is_some_and(Ordering::is_gt))
}

pub fn greater_or_equal(left: Value, right: Value) -> Result<bool> {
    Ok(order(">=", left, right)?.is_some_and(Ordering::is_ge))
}

#[inline]
pub fn equal(left: Value, right: Value) -> Result<bool> {
    Ok(match (left.view(), right.view()) {
        (View::Int(a), View::Int(b)) => a == b,
        (View::Float(a), View::Float(b)) => a == b,
        (View::Int(a), View::Float(b)) | (View::Float(b), View::Int(a)) => {
            order_exactly(a, b) == Some(Ordering::Equal)
        }
        (View::Str(a), View::Str(b)) => a.bytes() == b.bytes(),
        _ if left.is_cell() && right.is_cell() => return equal_structures(left, right),
        _ => left == right,
    })
}

pub fn not_equal(left: Value, right: Value) -> Result<bool> {
    equal(left, right).map(|equal| !equal)
}

#[inline(never)]
fn equal_structures(left: Value, right: Value) -> Result<bool> {
    check_stack()?;
    if let (Some(a), Some(b)) = (items(left), items(right)) {
        equal_items(a, b)
    } else if let (Some(a), Some(b)) = (left.as_object(), right.as_object()) {
        equal_objects(a, b)
    } else if let (Some(a), Some(b)) = (Procedure::of(left), Procedure::of(right)) {
        Ok(a.is_spelled_like(b) && equal_items(a.stored(), b.stored())?)
    } else if let (Some(a), Some(b)) = (left.as_record(BLOCK), right.as_record(BLOCK)) {
        Ok(a.at(block::SPELLING as usize) == b.at(block::SPELLING as usize))
    } else {
        Ok(false)
    }
}

fn equal_items(left: Span<Value>, right: Span<Value>) -> Result<bool> {
    if left.len() != right.len() {
        return Ok(false);
    }
    for (a, b) in left.iter().zip(right.iter()) {
        if !equal(a, b)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// An object equals itself unseen, since it often holds itself.
fn equal_objects(left: Object, right: Object) -> Result<bool> {
    if left == right || left.len() != right.len() {
        return Ok(left == right);
    }
    for (key, a) in left.fields() {
        match right.get_own(key) {
            // Each holding itself is no difference.
            Some(b) if (a, b) == (left.value(), right.value()) || equal(a, b)? => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}
