//! Equality, order, membership and logic, as in Python.

use super::conversion::truncate;
use super::value::{Entries, Value};
use super::{CLASH, OPERAND_COUNT, Run, fail, or_fail};
use num_bigint::BigInt;
use std::cmp::Ordering;
use std::rc::Rc;

pub const OPCODES: &str = "EQ NE GT LT GE LE AND OR NOT IS ISNT IN INNT MIN MAX ANY ALL";

pub fn compute(opcode: &str, operands: &[Value]) -> Run<Value> {
    Ok(Value::Bool(match (opcode, operands) {
        ("EQ", [a, b]) => equal(a, b),
        ("NE", [a, b]) => !equal(a, b),
        ("LT", [a, b]) => order(a, b)?.is_some_and(Ordering::is_lt),
        ("LE", [a, b]) => order(a, b)?.is_some_and(Ordering::is_le),
        ("GT", [a, b]) => order(a, b)?.is_some_and(Ordering::is_gt),
        ("GE", [a, b]) => order(a, b)?.is_some_and(Ordering::is_ge),
        ("IS", [a, b]) => identical(a, b),
        ("ISNT", [a, b]) => !identical(a, b),
        ("IN", [item, whole]) => contains(whole, item)?,
        ("INNT", [item, whole]) => !contains(whole, item)?,
        ("NOT", [operand]) => !operand.is_true(),
        ("ANY", [array]) => array.items_or(CLASH)?.iter().any(Value::is_true),
        ("ALL", [array]) => array.items_or(CLASH)?.iter().all(Value::is_true),
        ("AND", [a, b]) => return Ok(if a.is_true() { b } else { a }.clone()),
        ("OR", [a, b]) => return Ok(if a.is_true() { a } else { b }.clone()),
        ("MIN" | "MAX", [array]) => return extreme(opcode, &array.items_or(CLASH)?),
        ("MIN" | "MAX", [_, ..]) => return extreme(opcode, operands),
        _ => return fail(OPERAND_COUNT),
    }))
}

fn extreme(opcode: &str, values: &[Value]) -> Run<Value> {
    let better = if opcode == "MIN" { Ordering::Less } else { Ordering::Greater };
    let mut best = or_fail(values.first(), "Number error")?;
    for value in &values[1..] {
        if order(value, best)? == Some(better) {
            best = value;
        }
    }
    Ok(best.clone())
}

/// The language leaves the identity of numbers and of immutable arrays open.
fn identical(a: &Value, b: &Value) -> bool {
    use Value::*;
    match (a, b) {
        (Null, Null) => true,
        (Bool(a), Bool(b)) => a == b,
        (Seq(a), Seq(b)) | (Pseq(a), Pseq(b)) => Rc::ptr_eq(a, b),
        (Map(a), Map(b)) => Rc::ptr_eq(a, b),
        (Subr(a), Subr(b)) | (Func(a), Func(b)) | (Proc(a), Proc(b)) => Rc::ptr_eq(a, b),
        _ => false,
    }
}

fn equal(a: &Value, b: &Value) -> bool {
    use Value::*;
    match (a, b) {
        _ if a.is_number() && b.is_number() => order_numbers(a, b) == Some(Ordering::Equal),
        (Str(a), Str(b)) => a == b,
        (Seq(_) | Pseq(_), Seq(_) | Pseq(_)) | (Pack(_), Pack(_)) | (Loop(_), Loop(_)) => {
            let (a, b) = (a.items().unwrap(), b.items().unwrap());
            a.len() == b.len() && a.iter().zip(&b).all(|(a, b)| same_item(a, b))
        }
        (Map(a), Map(b)) => {
            let (a, b) = (a.borrow(), b.borrow());
            let is_in_b = |(key, value): &(Value, Value)| {
                b.iter().any(|other| same_item(key, &other.0) && same_item(value, &other.1))
            };
            a.len() == b.len() && a.iter().all(is_in_b)
        }
        _ => identical(a, b),
    }
}

/// Equality inside an array, where Python first asks whether the two are one object. Numbers have
/// no identity, so any two NaNs are.
pub fn same_item(a: &Value, b: &Value) -> bool {
    let is_nan = |value: &Value| matches!(value, Value::Flpt(float) if float.is_nan());
    (is_nan(a) && is_nan(b)) || equal(a, b)
}

/// `None` if a NaN decides it.
pub fn order(a: &Value, b: &Value) -> Run<Option<Ordering>> {
    use Value::*;
    match (a, b) {
        _ if a.is_number() && b.is_number() => Ok(order_numbers(a, b)),
        (Str(a), Str(b)) => Ok(a.partial_cmp(b)),
        (Seq(_) | Pseq(_), Seq(_) | Pseq(_)) | (Pack(_), Pack(_)) => {
            let (a, b) = (a.items().unwrap(), b.items().unwrap());
            let difference = a.iter().zip(&b).find(|(a, b)| !same_item(a, b));
            difference.map_or(Ok(a.len().partial_cmp(&b.len())), |(a, b)| order(a, b))
        }
        _ => fail(CLASH),
    }
}

fn order_numbers(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Flpt(a), Value::Flpt(b)) => a.partial_cmp(b),
        (_, Value::Flpt(b)) => order_exactly(&a.integer()?, *b),
        (Value::Flpt(a), _) => order_exactly(&b.integer()?, *a).map(Ordering::reverse),
        _ => a.integer().partial_cmp(&b.integer()),
    }
}

fn order_exactly(integer: &BigInt, float: f64) -> Option<Ordering> {
    let Some(whole) = truncate(float) else { return 0.0.partial_cmp(&float) };
    (integer, 0.0).partial_cmp(&(&whole, float.fract()))
}

fn contains(whole: &Value, item: &Value) -> Run<bool> {
    match (whole, item) {
        (Value::Str(whole), Value::Str(part)) => Ok(whole.contains(&**part)),
        (Value::Str(_), _) => fail(CLASH),
        (Value::Map(entries), _) => Ok(find_key(&entries.borrow(), item)?.is_some()),
        _ => Ok(whole.items_or(CLASH)?.iter().any(|it| same_item(it, item))),
    }
}

pub fn find_key(entries: &Entries, key: &Value) -> Run<Option<usize>> {
    if !is_hashable(key) {
        return fail(CLASH);
    }
    Ok(entries.iter().position(|(it, _)| same_item(it, key)))
}

fn is_hashable(value: &Value) -> bool {
    match value {
        Value::Seq(_) | Value::Pseq(_) | Value::Map(_) => false,
        Value::Pack(items) => items.iter().all(is_hashable),
        _ => true,
    }
}
