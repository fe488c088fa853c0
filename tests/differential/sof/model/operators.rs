//! The binary operators, and the methods of lists.

use super::value::Value;
use super::{Run, TYPE_ERROR, Unwind};
use std::cmp::Ordering;

pub fn operate(operator: &str, a: &Value, b: &Value) -> Run<Value> {
    Ok(match operator {
        "+" | "-" | "*" | "/" | "%" => arithmetic(operator, a, b)?,
        "<<" | ">>" => Value::Integer(shift(operator, truncated(a)?, truncated(b)?)),
        "<" => Value::Boolean(a.order(b)?.is_some_and(Ordering::is_lt)),
        "<=" => Value::Boolean(a.order(b)?.is_some_and(Ordering::is_le)),
        ">" => Value::Boolean(a.order(b)?.is_some_and(Ordering::is_gt)),
        ">=" => Value::Boolean(a.order(b)?.is_some_and(Ordering::is_ge)),
        "=" => Value::Boolean(a == b),
        "/=" => Value::Boolean(a != b),
        "and" => Value::Boolean(a.is_true() && b.is_true()),
        "or" => Value::Boolean(a.is_true() || b.is_true()),
        "xor" => Value::Boolean(a.is_true() != b.is_true()),
        "cat" => Value::String(format!("{a}{b}").into()),
        _ => unreachable!("`{operator}` is no operator"),
    })
}

fn arithmetic(operator: &str, a: &Value, b: &Value) -> Run<Value> {
    let (x, y) = (a.decimal()?, b.decimal()?);
    if matches!(operator, "/" | "%") && y == 0.0 {
        return Err(Unwind::Error("ArithmeticError"));
    }
    if let (&Value::Integer(a), &Value::Integer(b)) = (a, b) {
        return Ok(Value::Integer(match operator {
            "+" => a.wrapping_add(b),
            "-" => a.wrapping_sub(b),
            "*" => a.wrapping_mul(b),
            "/" => a.wrapping_div(b),
            _ => a.wrapping_rem(b),
        }));
    }
    Ok(Value::Decimal(match operator {
        "+" => x + y,
        "-" => x - y,
        "*" => x * y,
        "/" => x / y,
        _ => x % y,
    }))
}

fn truncated(number: &Value) -> Run<i64> {
    number.integer().or_else(|_| Ok(number.decimal()? as i64))
}

fn shift(operator: &str, integer: i64, count: i64) -> i64 {
    match (operator, count) {
        ("<<", 0..64) => integer << count,
        ("<<", _) => 0,
        (_, 0..64) => integer >> count,
        _ => integer >> 63,
    }
}

/// How many arguments the list method of this name takes, if there is one.
pub fn list_method_arity(name: &str) -> Option<usize> {
    match name {
        "length" | "head" | "first" | "second" | "tail" | "reverse" => Some(0),
        "idx" | "take" | "after" | "split" | "push" => Some(1),
        _ => None,
    }
}

pub fn list_method(name: &str, items: &[Value], arguments: &[Value]) -> Run<Value> {
    let length = items.len() as i64;
    let from_start = |index: i64| if index < 0 { index + length } else { index };
    let item = |index| {
        let found = usize::try_from(from_start(index)).ok().and_then(|index| items.get(index));
        found.cloned().ok_or(Unwind::Error("IndexError"))
    };
    let halves = |index| {
        let (before, after) = items.split_at(from_start(index).clamp(0, length) as usize);
        (Value::List(before.into()), Value::List(after.into()))
    };

    Ok(match (name, arguments) {
        ("length", []) => Value::Integer(length),
        ("head" | "first", []) => item(0)?,
        ("second", []) => item(1)?,
        ("tail", []) => halves(1).1,
        ("reverse", []) => Value::List(items.iter().rev().cloned().collect()),
        ("push", _) => Value::List([items, arguments].concat().into()),
        ("idx", &[Value::Integer(index)]) => item(index)?,
        ("take", &[Value::Integer(index)]) => halves(index).0,
        ("after", &[Value::Integer(index)]) => halves(index).1,
        ("split", &[Value::Integer(index)]) => {
            let (before, after) = halves(index);
            Value::List([before, after].into())
        }
        _ => return Err(TYPE_ERROR),
    })
}
