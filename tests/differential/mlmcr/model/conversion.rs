//! Conversions between numbers and text, and how values print: all as in Python.

use super::value::Value;
use super::{OPERAND_COUNT, Run, fail, or_fail};
use crate::digits::{positional, shortest};
use num_bigint::BigInt;
use std::fmt::{self, Display, Formatter};

pub const OPCODES: &str = "INT FLPT STR BOOL BIN OCT HEX TYPE";

pub fn compute(opcode: &str, operands: &[Value]) -> Run<Value> {
    let [value] = operands else { return fail(OPERAND_COUNT) };
    Ok(match (opcode, value, value.integer()) {
        ("INT", Value::Flpt(float), _) => Value::Int(or_fail(truncate(*float), "Number error")?),
        ("INT", Value::Str(text), _) => parse_int(text)?,
        ("INT", Value::Bool(_), Some(integer)) => Value::Int(integer),
        ("FLPT", Value::Str(text), _) => parse_float(text)?,
        ("FLPT", _, Some(_)) => Value::Flpt(to_float(value)?),
        ("STR", ..) if value.is_number() => Value::text(value.to_string()),
        ("BOOL", ..) => Value::Bool(value.is_true()),
        ("BIN", _, Some(integer)) => Value::text(format!("{integer:#b}")),
        ("OCT", _, Some(integer)) => Value::text(format!("{integer:#o}")),
        ("HEX", _, Some(integer)) => Value::text(format!("{integer:#x}")),
        ("TYPE", ..) => Value::text(value.type_name()),
        _ => return fail("Type error"),
    })
}

pub fn parse_int(text: &str) -> Run<Value> {
    or_fail(text.trim().parse().ok().map(Value::Int), "Number error")
}

pub fn parse_float(text: &str) -> Run<Value> {
    or_fail(text.trim().parse().ok().map(Value::Flpt), "Number error")
}

/// `None` for NaN and the infinities.
pub fn truncate(float: f64) -> Option<BigInt> {
    format!("{:.0}", float.trunc()).parse().ok()
}

/// By way of decimal text, since Rust rounds that correctly.
pub fn to_float(number: &Value) -> Run<f64> {
    match (number, number.integer()) {
        (Value::Flpt(float), _) => Ok(*float),
        (_, integer) => finite(&integer.expect("it is a number").to_string()),
    }
}

pub fn finite(digits: &str) -> Run<f64> {
    or_fail(digits.parse().ok().filter(|float: &f64| float.is_finite()), "Number error")
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Value::Str(text) => out.write_str(text),
            _ => out.write_str(&repr(self)),
        }
    }
}

fn repr(value: &Value) -> String {
    let listed = |items: &[Value]| items.iter().map(repr).collect::<Vec<_>>().join(", ");
    match value {
        Value::Null => "None".into(),
        Value::Bool(boolean) => if *boolean { "True" } else { "False" }.into(),
        Value::Int(integer) => integer.to_string(),
        Value::Flpt(float) => float_repr(*float),
        Value::Str(text) => text_repr(text),
        Value::Seq(items) => format!("[{}]", listed(&items.borrow())),
        Value::Pseq(items) => format!("P[{}]", listed(&items.borrow())),
        Value::Pack(items) if items.len() == 1 => format!("({},)", listed(items)),
        Value::Pack(items) => format!("({})", listed(items)),
        Value::Map(entries) => {
            let entry = |(key, value): &(Value, Value)| format!("{}: {}", repr(key), repr(value));
            format!("{{{}}}", entries.borrow().iter().map(entry).collect::<Vec<_>>().join(", "))
        }
        Value::Loop(it) if it.step == 1.into() => format!("range({}, {})", it.start, it.stop),
        Value::Loop(it) => format!("range({}, {}, {})", it.start, it.stop, it.step),
        _ => format!("<{}>", value.type_name()),
    }
}

fn float_repr(float: f64) -> String {
    if !float.is_finite() {
        return float.to_string().to_lowercase();
    }
    let sign = if float.is_sign_negative() { "-" } else { "" };
    let (digits, exponent) = shortest(float);
    match exponent {
        -4..16 => format!("{sign}{}", positional(&digits, exponent)),
        _ => format!("{sign}{}e{exponent:+03}", positional(&digits, 0).trim_end_matches(".0")),
    }
}

fn text_repr(text: &str) -> String {
    let text = text.replace('\\', r"\\");
    if text.contains('\'') && !text.contains('"') {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', r"\'"))
    }
}
