//! Values as text.

use super::list::items;
use super::procedure::Procedure;
use crate::heap::names;
use crate::services::io;
use crate::services::number::{Decimal, IntText, push_int};
use crate::{Global, Heap, Key, Result, Str, Value, View, check_stack, global};
use alloc::vec::Vec;
use core::cell::Cell;
use core::iter;
use core::ops::Range;

/// The powers of ten at which a decimal is printed without an exponent.
const PLAIN_EXPONENTS: Range<i32> = -3..7;

static SCRATCH: Global<Cell<Vec<u8>>> = global!(Cell::new(Vec::new()));

/// Lends an empty buffer, which keeps its memory from one use to the next.
#[inline]
pub fn with_buffer<T>(work: impl FnOnce(&mut Vec<u8>) -> T) -> T {
    let mut buffer = SCRATCH.take();
    buffer.clear();
    let outcome = work(&mut buffer);
    SCRATCH.set(buffer);
    outcome
}

#[inline(always)]
fn with_text<T>(heap: &Heap, value: Value, work: impl FnOnce(&[u8]) -> T) -> Result<T> {
    if let Some(text) = value.as_str() {
        Ok(work(&heap[text]))
    } else if let Some(number) = value.as_small_int() {
        Ok(work(IntText::new().format(number).as_bytes()))
    } else {
        with_buffer(|text| append(text, value).map(|()| work(text)))
    }
}

pub fn write(heap: &Heap, value: Value) -> Result<()> {
    with_text(heap, value, io::write)
}

pub fn writeln(heap: &Heap, value: Value) -> Result<()> {
    write(heap, value).map(|()| io::write(b"\n"))
}

pub fn to_text(heap: &Heap, value: Value) -> Result<Str> {
    value.as_str().map_or_else(|| with_text(heap, value, |text| Str::new(text)), Ok)
}

pub fn cat(heap: &Heap, left: Value, right: Value) -> Result<Str> {
    let left = to_text(heap, left)?;
    with_text(heap, right, |right| Str::concat(&[&heap[left], right]))
}

pub fn append(text: &mut Vec<u8>, value: Value) -> Result<()> {
    if let Some(items) = items(value) {
        return items.read(|items| append_list(text, items));
    }
    match value.view() {
        View::Int(number) => push_int(text, number),
        View::Float(number) => append_decimal(text, number),
        View::Str(string) => string.bytes().read(|bytes| text.extend_from_slice(bytes)),
        View::Bool(truth) => text.extend_from_slice(if truth { b"true" } else { b"false" }),
        View::Symbol(name) => text.extend_from_slice(names::text(name as Key).unwrap_or_default()),
        View::Object(_) => text.extend_from_slice(b"[Object]"),
        _ => match Procedure::of(value) {
            Some(function) => append_function(text, function),
            None => text.extend_from_slice(b"{ Codeblock }"),
        },
    }
    Ok(())
}

fn append_list(text: &mut Vec<u8>, items: &[Value]) -> Result<()> {
    check_stack()?;
    text.extend_from_slice(b"[ ");
    for (index, &item) in items.iter().enumerate() {
        if index > 0 {
            text.push(b' ');
        }
        append(text, item)?;
    }
    text.extend_from_slice(b" ]");
    Ok(())
}

fn append_function(text: &mut Vec<u8>, function: Procedure) {
    text.extend_from_slice(b"{ ");
    push_int(text, function.missing() as i64);
    text.extend_from_slice(b" argument Function");
    if function.is_curried() {
        text.extend_from_slice(b" curried @ ");
        push_int(text, function.stored().len() as i64);
    }
    text.extend_from_slice(b" }");
}

pub fn append_decimal(text: &mut Vec<u8>, number: f64) {
    if number.is_nan() {
        return text.extend_from_slice(b"NaN");
    }
    if number.is_sign_negative() {
        text.push(b'-');
    }
    if number.is_infinite() {
        return text.extend_from_slice(b"Infinity");
    }
    let decimal = Decimal::shortest(number);
    if PLAIN_EXPONENTS.contains(&decimal.exponent) {
        append_digits(text, decimal.digits(), decimal.exponent);
    } else {
        append_digits(text, decimal.digits(), 0);
        text.extend_from_slice(if decimal.exponent < 0 { b"E" } else { b"e+" });
        push_int(text, decimal.exponent.into());
    }
}

/// Puts the point among the digits, with at least one on each side.
fn append_digits(text: &mut Vec<u8>, digits: &[u8], exponent: i32) {
    let zeros = |count| iter::repeat_n(b'0', count);
    let Ok(last_whole) = usize::try_from(exponent) else {
        text.extend_from_slice(b"0.");
        text.extend(zeros(exponent.unsigned_abs() as usize - 1));
        return text.extend_from_slice(digits);
    };
    let (whole, fraction) = digits.split_at(digits.len().min(last_whole + 1));
    text.extend_from_slice(whole);
    text.extend(zeros(last_whole + 1 - whole.len()));
    text.push(b'.');
    text.extend_from_slice(if fraction.is_empty() { b"0" } else { fraction });
}
