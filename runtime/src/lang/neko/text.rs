//! Values as text, and `$print`.

use super::ancestors::Ancestors;
use super::errors::string_size;
use super::functions::arity;
use super::objects::{method, sorted_keys};
use super::strings::join;
use crate::heap::names;
use crate::services::io;
use crate::services::number::{IntText, push_int};
use crate::{Array, Heap, Key, Object, Result, Root, Source, Span, Str, Value, View, call};
use alloc::vec::Vec;
use core::fmt::{self, Write};
use tadka_abi::natives::neko::field_id;

const STRING: Key = field_id(b"__string");
/// Floats are shown as by C's `%.15g`.
const FLOAT_DIGITS: usize = 15;
const SMALLEST_PLAIN_EXPONENT: i32 = -4;
const LONGEST_NUMBER: usize = 32;

/// The function that takes what is printed in place of standard output, or null.
pub static REDIRECT: Root = Root::new();

/// Room for the text of one number.
pub struct Scratch {
    bytes: [u8; LONGEST_NUMBER],
    length: usize,
}

impl Scratch {
    #[inline(always)]
    pub fn new() -> Scratch {
        Scratch { bytes: [0; LONGEST_NUMBER], length: 0 }
    }

    fn push(&mut self, text: &str) {
        self.bytes[self.length..][..text.len()].copy_from_slice(text.as_bytes());
        self.length += text.len();
    }

    fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    fn push_int(&mut self, number: i64) {
        self.push(IntText::new().format(number));
    }

    fn push_float(&mut self, number: f64) -> fmt::Result {
        if number.is_nan() {
            return self.write_str("nan");
        }
        self.push(if number.is_sign_negative() { "-" } else { "" });
        if number.is_infinite() {
            return self.write_str("inf");
        }
        let mut scientific = Scratch::new();
        write!(scientific, "{:.*e}", FLOAT_DIGITS - 1, number.abs())?;
        let text = str::from_utf8(scientific.bytes()).map_err(|_| fmt::Error)?;
        let (mantissa, exponent) = text.split_once('e').ok_or(fmt::Error)?;
        let (first, rest) = mantissa.trim_end_matches('0').split_once('.').ok_or(fmt::Error)?;
        self.push_digits(first, rest, exponent.parse().map_err(|_| fmt::Error)?)
    }

    /// Lays out `first.rest` times ten to the `exponent`.
    fn push_digits(&mut self, first: &str, rest: &str, exponent: i32) -> fmt::Result {
        let point = |fraction: &str| if fraction.is_empty() { "" } else { "." };
        let places = exponent.unsigned_abs() as usize;
        match exponent {
            SMALLEST_PLAIN_EXPONENT..0 => write!(self, "0.{first:0>places$}{rest}"),
            0.. if places < FLOAT_DIGITS => {
                let (whole, fraction) = rest.split_at(places.min(rest.len()));
                write!(self, "{first}{whole:0<places$}{}{fraction}", point(fraction))
            }
            _ => write!(self, "{first}{}{rest}e{exponent:+03}", point(rest)),
        }
    }
}

impl Write for Scratch {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text);
        Ok(())
    }
}

/// The text of null, a bool, a number or a string.
#[inline(always)]
pub fn plain_text<'a>(heap: &'a Heap, value: Value, scratch: &'a mut Scratch) -> Option<&'a [u8]> {
    match value.as_str() {
        Some(string) => Some(&heap[string]),
        None if value.is_cell() => None,
        None => immediate_text(value, scratch),
    }
}

fn immediate_text(value: Value, scratch: &mut Scratch) -> Option<&[u8]> {
    match value.view() {
        View::Null => return Some(b"null"),
        View::Bool(truth) => return Some(if truth { b"true" } else { b"false" }),
        View::Int(number) => scratch.push_int(number),
        View::Float(number) => scratch.push_float(number).ok()?,
        _ => return None,
    }
    Some(scratch.bytes())
}

/// The texts of values, joined. This may call their `__string` methods.
pub fn text_of(heap: &mut Heap, values: &[Value]) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    values.iter().try_for_each(|&value| append(heap, &mut text, value, &mut Ancestors::new()))?;
    Ok(text)
}

fn append(heap: &mut Heap, text: &mut Vec<u8>, value: Value, outer: &mut Ancestors) -> Result<()> {
    if let Some(plain) = plain_text(heap, value, &mut Scratch::new()) {
        text.extend_from_slice(plain);
        return Ok(());
    }
    match value.view() {
        _ if outer.levels_out(value).is_some() => text.extend_from_slice(b"..."),
        View::Array(array) => outer.inside(value, |here| append_array(heap, text, array, here))?,
        View::Object(object) => {
            outer.inside(value, |here| append_object(heap, text, object, here))?
        }
        View::Function(function) => {
            text.extend_from_slice(b"#function:");
            push_int(text, arity(function).into());
        }
        _ => text.extend_from_slice(b"#abstract"),
    }
    Ok(())
}

fn append_array(
    heap: &mut Heap,
    text: &mut Vec<u8>,
    array: Array,
    here: &mut Ancestors,
) -> Result<()> {
    text.push(b'[');
    for (index, item) in array.iter().enumerate() {
        text.extend((index > 0).then_some(b','));
        append(heap, text, item, here)?;
    }
    text.push(b']');
    Ok(())
}

/// What an object's `__string` makes of it, if that is a string.
#[inline(always)]
fn own_text(heap: &mut Heap, object: Object) -> Result<Option<Str>> {
    let Some(method) = method(object.value(), STRING) else { return Ok(None) };
    Ok(call(heap, method, object.value(), &[])?.as_str())
}

fn append_object(
    heap: &mut Heap,
    text: &mut Vec<u8>,
    object: Object,
    here: &mut Ancestors,
) -> Result<()> {
    let Some(own) = own_text(heap, object)? else { return append_fields(heap, text, object, here) };
    text.extend_from_slice(&heap[own]);
    Ok(())
}

fn append_fields(
    heap: &mut Heap,
    text: &mut Vec<u8>,
    object: Object,
    here: &mut Ancestors,
) -> Result<()> {
    let keys = sorted_keys(object);
    for (index, &key) in keys.iter().enumerate() {
        let opening: &[u8] = if index == 0 { b"{ " } else { b", " };
        for part in [opening, names::text(key).unwrap_or(b"null"), b" => "] {
            text.extend_from_slice(part);
        }
        append(heap, text, object.get_own(key).into(), here)?;
    }
    text.extend_from_slice(if keys.is_empty() { b"{}" } else { b" }" });
    Ok(())
}

/// The text of one value. Most need no buffer, and Haxe's strings are among them.
#[derive(Clone, Copy)]
pub enum Shown<'a> {
    InCell(Span<u8>),
    Written(&'a [u8]),
}

impl Source<u8> for Shown<'_> {
    #[inline(always)]
    fn items<'a>(&'a self, heap: &'a Heap) -> &'a [u8] {
        match *self {
            Shown::InCell(bytes) => &heap[bytes],
            Shown::Written(bytes) => bytes,
        }
    }
}

#[inline(always)]
pub fn with_text<T>(
    heap: &mut Heap,
    value: Value,
    user: impl FnOnce(&mut Heap, Shown) -> Result<T>,
) -> Result<T> {
    let (mut scratch, mut long) = (Scratch::new(), Vec::new());
    let text = if let Some(string) = value.as_str() {
        Shown::InCell(string.bytes())
    } else if let Some(object) = value.as_object() {
        Shown::InCell(
            own_text(heap, object)?.map_or_else(|| fields_string(heap, object), Ok)?.bytes(),
        )
    } else if let Some(text) = immediate_text(value, &mut scratch) {
        Shown::Written(text)
    } else {
        append(heap, &mut long, value, &mut Ancestors::new())?;
        Shown::Written(&long)
    };
    user(heap, text)
}

pub fn string(heap: &mut Heap, value: Value) -> Result<Value> {
    with_text(heap, value, |heap, text| join(&[text.items(heap)]))
}

pub use string as plain_string;

pub fn fields_string(heap: &mut Heap, object: Object) -> Result<Str> {
    let mut text = Vec::new();
    Ancestors::new().inside(object.value(), |here| append_fields(heap, &mut text, object, here))?;
    string_size(text.len())?;
    Ok(Str::new(text))
}

pub fn print(heap: &mut Heap, values: &[Value]) -> Result<()> {
    let is_plain = |value: &Value| !value.is_cell() || value.as_str().is_some();
    if REDIRECT.get().is_null() && values.iter().all(is_plain) {
        for &value in values {
            io::write(plain_text(heap, value, &mut Scratch::new()).unwrap_or_default());
        }
        return Ok(());
    }
    let text = text_of(heap, values)?;
    match REDIRECT.get().as_function() {
        Some(redirect) => _ = redirect.call(heap, Value::NULL, &[Value::string(text)])?,
        None => io::write(&text),
    }
    Ok(())
}

pub fn print_array(heap: &mut Heap, values: Array) -> Result<()> {
    values.values().with_copy(|values| print(heap, values))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_have_fifteen_significant_digits() {
        for (number, expected) in [
            (0.0, "0"),
            (-0.0, "-0"),
            (0.1 + 0.2, "0.3"),
            (1200.0, "1200"),
            (-12.5, "-12.5"),
            (999_999_999_999_999.0, "999999999999999"),
            (999_999_999_999_999.9, "1e+15"),
            (0.000_123, "0.000123"),
            (0.000_012_3, "1.23e-05"),
            (5e-324, "4.94065645841247e-324"),
            (f64::NEG_INFINITY, "-inf"),
        ] {
            assert_eq!(
                immediate_text(number.into(), &mut Scratch::new()),
                Some(expected.as_bytes())
            );
        }
    }
}
