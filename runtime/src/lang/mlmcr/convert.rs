//! Conversions between types, and NEW.

use super::errors::{TypeOf, expected, raise};
use super::items::Items;
use super::loops::{ONE, ZERO, new_loop};
use super::maps::{map_set, new_map};
use super::numbers::{Number, integer, is_integer, truncate};
use super::print::{Printer, Quoted};
use super::sequences::{copy, integer_index};
use super::text::Text;
use super::types::{Typed, new_pseq, truth};
use crate::services::number::IntText;
use crate::{Array, Heap, List, Result, Thrown, Value};
use alloc::string::String;
use alloc::{format, vec::Vec};
use num_bigint::{BigInt, BigUint};
use tadka_abi::natives::mlmcr::error;

const DECIMAL: u32 = 10;
const HIGHEST_RADIX: i64 = 36;
const RADIX_PREFIXES: [(u32, &str); 3] = [(2, "0b"), (8, "0o"), (16, "0x")];

#[cold]
fn malformed(text: Value, wanted: &str) -> Thrown {
    raise(error::NUMBER, format_args!("{} is not {wanted}", Quoted(text)))
}

/// Drops the underscores, each of which must lie between two digits.
fn without_separators(text: &str, radix: u32) -> Option<String> {
    let is_digit = |c: char| c.is_digit(radix);
    let separates =
        |(at, _)| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit);
    text.match_indices('_').all(separates).then(|| text.replace('_', ""))
}

/// A radix of zero leaves the choice to the prefix.
fn parse_integer(text: &str, radix: u32) -> Option<BigInt> {
    let text = text.trim().to_ascii_lowercase();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let prefixed = RADIX_PREFIXES.into_iter().find_map(|(named, prefix)| {
        let digits = unsigned.strip_prefix(prefix).filter(|_| radix == 0 || radix == named)?;
        Some((named, digits.strip_prefix('_').unwrap_or(digits)))
    });
    let looks_octal = unsigned.starts_with('0') && unsigned.contains(|c| c != '0' && c != '_');
    let (radix, digits) = match prefixed {
        Some(found) => found,
        None if radix != 0 => (radix, unsigned),
        None if looks_octal => return None,
        None => (DECIMAL, unsigned),
    };
    let digits = without_separators(digits, radix).filter(|digits| !digits.starts_with('+'))?;
    let size = BigInt::from(BigUint::parse_bytes(digits.as_bytes(), radix)?);
    Some(if text.starts_with('-') { -size } else { size })
}

fn read_integer(value: Value, text: Text, radix: u32) -> Result {
    let parse_small = |digits: &[u8]| str::from_utf8(digits).ok()?.parse().ok();
    let plain = text.ascii().filter(|_| radix == DECIMAL);
    (plain.and_then(|digits| digits.read(parse_small)).map(Value::int))
        .or_else(|| parse_integer(&text.decode(), radix).map(integer))
        .ok_or_else(|| malformed(value, "an INT"))
}

pub fn to_int(value: Value) -> Result {
    match Typed::of(value) {
        Typed::Text(text) => read_integer(value, text, DECIMAL),
        Typed::Number(Number::Float(number)) => truncate(number),
        Typed::Number(number) if value.as_bool().is_some() => Ok(number.value()),
        _ => Err(expected(error::TYPE, "a FLPT, STR or BOOL", value)),
    }
}

pub fn to_float(value: Value) -> Result<f64> {
    match Typed::of(value) {
        Typed::Text(text) => without_separators(text.decode().trim(), DECIMAL)
            .and_then(|digits| digits.parse().ok())
            .ok_or_else(|| malformed(value, "a FLPT")),
        Typed::Number(number) if !number.is_float() => number.to_float(),
        _ => Err(expected(error::TYPE, "an INT, STR or BOOL", value)),
    }
}

fn shown(value: Value) -> Result {
    let mut text = Vec::new();
    Printer::new(&mut text).show(value)?;
    Ok(Text::encode(&String::from_utf8_lossy(&text)))
}

pub fn to_text(value: Value) -> Result {
    match (value.as_int(), Number::of(value)) {
        (Some(number), _) => Ok(IntText::new().format(number).into()),
        (_, Some(_)) => shown(value),
        _ => Err(expected(error::TYPE, "an INT, FLPT or BOOL", value)),
    }
}

pub fn to_radix(value: Value, radix: Value) -> Result<String> {
    let number = Number::of(value).filter(|number| !number.is_float());
    let number = number.ok_or_else(|| expected(error::TYPE, "an INT", value))?;
    let named = RADIX_PREFIXES.into_iter().find(|&(named, _)| radix.as_int() == Some(named.into()));
    let (radix, prefix) = named.expect("BIN, OCT or HEX is the caller");
    let sign = if number.is_negative() { "-" } else { "" };
    Ok(format!("{sign}{prefix}{}", number.with_big(|n| n.magnitude().to_str_radix(radix))))
}

pub fn construct(heap: &mut Heap, example: Value, arguments: &[Value]) -> Result {
    let mut listed = |items| Items::of(items)?.append_to(heap, List::new(&[]));
    let refuse = || raise(error::OPCODE, format_args!("these make no {}", TypeOf(example)));
    match (Typed::of(example), arguments) {
        (Typed::Null, []) => Ok(Value::NULL),
        (Typed::Number(_), [] | [_]) if example.as_bool().is_some() => {
            Ok(arguments.iter().copied().any(truth).into())
        }
        (Typed::Number(Number::Float(_)), _) => construct_float(arguments).ok_or_else(refuse)?,
        (Typed::Number(_), _) if example.as_bool().is_none() => {
            construct_integer(arguments).ok_or_else(refuse)?
        }
        (Typed::Text(_), []) => Ok("".into()),
        (Typed::Text(_), &[value]) => shown(value),
        (Typed::Seq(_), []) => Ok(List::new(&[]).value()),
        (Typed::Seq(_), &[items]) => listed(items).map(List::value),
        (Typed::Pseq(_), items) => Ok(new_pseq(List::new(items))),
        (Typed::Pack(_), []) => Ok(Array::empty().value()),
        (Typed::Pack(_), &[items]) => Ok(listed(items)?.values().to_array().value()),
        (Typed::Map(_), []) => Ok(new_map()),
        (Typed::Map(_), &[pairs]) => construct_map(pairs),
        (Typed::Loop(_), parts) if parts.iter().copied().all(is_integer) => match *parts {
            [stop] => new_loop(ZERO, stop, ONE),
            [start, stop] => new_loop(start, stop, ONE),
            [start, stop, step] => new_loop(start, stop, step),
            _ => Err(refuse()),
        },
        _ => Err(refuse()),
    }
}

fn construct_float(arguments: &[Value]) -> Option<Result> {
    match *arguments {
        [] => Some(Ok(Value::float(0.0))),
        [value] if Text::of(value).is_some() => Some(to_float(value).map(Value::float)),
        [value] => Some(Number::of(value)?.to_float().map(Value::float)),
        _ => None,
    }
}

fn construct_integer(arguments: &[Value]) -> Option<Result> {
    match *arguments {
        [] => Some(Ok(ZERO)),
        [value] if is_integer(value) => Some(Ok(Number::of(value)?.value())),
        [value] if Text::of(value).is_some() || value.as_float().is_some() => Some(to_int(value)),
        [value, radix] => {
            let text = Text::of(value)?;
            Some(integer_index(radix).and_then(|number| match number {
                0 | 2..=HIGHEST_RADIX => read_integer(value, text, number as u32),
                _ => Err(malformed(radix, "a base")),
            }))
        }
        _ => None,
    }
}

fn construct_map(pairs: Value) -> Result {
    if let Typed::Map(_) = Typed::of(pairs) {
        return copy(pairs);
    }
    let map = new_map();
    for pair in Items::of(pairs)? {
        let mut parts = Items::of(pair)?;
        match (parts.next(), parts.next(), parts.next()) {
            (Some(key), Some(value), None) => map_set(map, key, value)?,
            _ => return Err(malformed(pair, "a pair")),
        }
    }
    Ok(map)
}
