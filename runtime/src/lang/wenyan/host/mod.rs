//! The part of JavaScript's library that names may use.

pub mod arrays;
pub mod globals;
pub mod json;
pub mod math;
pub mod sequences;
pub mod strings;

use super::convert::integer;
use super::error::{shown, type_error};
use crate::{Result, Thrown, Value};
use alloc::format;
use core::ops::Range;

#[cold]
fn no_method(receiver: Value, name: &str) -> Thrown {
    type_error(&format!("{} has no method {name}", shown(receiver)))
}

/// An index up to `length` that counts from the end if it is negative.
fn relative_index(index: Value, length: usize) -> Result<usize> {
    let index = integer(index)?;
    Ok(if index < 0 { index + length as i64 } else { index }.clamp(0, length as i64) as usize)
}

/// An index brought within `0..=length`.
fn clamped_index(index: Value, length: usize) -> Result<usize> {
    Ok(integer(index)?.clamp(0, length as i64) as usize)
}

/// An end that is the length if it is left out.
fn end_or_length(end: Value, length: usize) -> Value {
    if end == Value::UNDEFINED { length.into() } else { end }
}

/// What `slice(start, end)` takes.
fn relative_range(start: Value, end: Value, length: usize) -> Result<Range<usize>> {
    let start = relative_index(start, length)?;
    Ok(start..relative_index(end_or_length(end, length), length)?.max(start))
}

fn find(text: &[u16], part: &[u16], start: usize) -> Option<usize> {
    let Some(first) = part.first() else { return Some(start) };
    let mut windows = text[start..].windows(part.len());
    windows.position(|window| window[0] == *first && window == part).map(|index| start + index)
}
