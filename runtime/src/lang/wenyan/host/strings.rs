//! The methods that only strings have.

use super::{clamped_index, end_or_length, find, no_method};
use crate::lang::wenyan::apply::call_back;
use crate::lang::wenyan::convert::{integer, to_int32, units};
use crate::lang::wenyan::error::range_error;
use crate::lang::wenyan::text::{self, Draft, Text};
use crate::{Heap, List, Result, Source, Value};
use alloc::string::String;
use core::ops::Range;

#[inline(always)]
fn receiver(string: Value, method: &str) -> Result<Text> {
    Text::of(string).ok_or_else(|| no_method(string, method))
}

/// The units from an index on: none if it is out of bounds.
fn from_index(text: &[u16], index: Value) -> Result<&[u16]> {
    Ok(usize::try_from(integer(index)?)
        .ok()
        .and_then(|index| text.get(index..))
        .unwrap_or_default())
}

pub fn char_at(heap: &Heap, string: Value, index: Value) -> Result {
    let text = receiver(string, "charAt")?;
    Ok(text::new(from_index(text.items(heap), index)?.get(..1).unwrap_or_default()))
}

pub fn char_code_at(heap: &Heap, string: Value, index: Value) -> Result {
    let unit = from_index(receiver(string, "charCodeAt")?.items(heap), index)?.first().copied();
    Ok(unit.map_or(Value::float(f64::NAN), |unit| Value::int32(unit.into())))
}

pub fn code_point_at(heap: &Heap, string: Value, index: Value) -> Result {
    let code =
        text::first_code_point(from_index(receiver(string, "codePointAt")?.items(heap), index)?);
    Ok(code.map_or(Value::UNDEFINED, |code| Value::int(code.into())))
}

pub fn starts_with(heap: &Heap, string: Value, part: Value, start: Value) -> Result<bool> {
    let text = receiver(string, "startsWith")?;
    let text = text.items(heap);
    Ok(text[clamped_index(start, text.len())?..].starts_with(units(part)?.items(heap)))
}

pub fn ends_with(heap: &Heap, string: Value, part: Value, end: Value) -> Result<bool> {
    let text = receiver(string, "endsWith")?;
    let text = text.items(heap);
    Ok(text[..clamped_index(end_or_length(end, text.len()), text.len())?]
        .ends_with(units(part)?.items(heap)))
}

pub fn substring(heap: &Heap, string: Value, start: Value, end: Value) -> Result {
    let text = receiver(string, "substring")?;
    let text = text.items(heap);
    let start = clamped_index(start, text.len())?;
    let end = clamped_index(end_or_length(end, text.len()), text.len())?;
    Ok(text::part(string, text, start.min(end)..start.max(end)))
}

pub fn split(heap: &Heap, string: Value, separator: Value, limit: Value) -> Result<List> {
    let text = receiver(string, "split")?;
    let text = text.items(heap);
    let limit = if limit == Value::UNDEFINED { u32::MAX } else { to_int32(limit)? as u32 } as usize;

    Ok(match units(separator)? {
        _ if separator == Value::UNDEFINED => List::new(&[string][..limit.min(1)]),
        separator if separator.is_empty() => text.chunks(1).map(text::new).take(limit).collect(),
        separator => {
            let separator = separator.items(heap);
            let mut next = Some(0);
            let parts = core::iter::from_fn(|| {
                let start = next?;
                let end = find(text, separator, start);
                next = end.map(|end| end + separator.len());
                Some(text::part(string, text, start..end.unwrap_or(text.len())))
            });
            parts.take(limit).collect()
        }
    })
}

pub fn trim(heap: &Heap, string: Value) -> Result {
    let text = receiver(string, "trim")?;
    let text = text.items(heap);
    Ok(text::part(string, text, text::trimmed(text)))
}

pub fn repeat(heap: &Heap, string: Value, count: Value) -> Result {
    let text = receiver(string, "repeat")?;
    let text = text.items(heap);
    let Some(count) = Some(integer(count)?).filter(|count| (0..i64::MAX).contains(count)) else {
        return Err(range_error("Invalid count value"));
    };
    text::check_length(text.len().saturating_mul(count as usize))?;
    Ok(text::new(&text.repeat(count as usize)))
}

/// The text with enough of the filler at an index to reach a length.
fn pad(heap: &Heap, text: &[u16], index: usize, length: Value, filler: Value) -> Result {
    let filler = if filler == Value::UNDEFINED { Text::Unit(b' '.into()) } else { units(filler)? };
    let missing = (integer(length)?.max(0) as usize).saturating_sub(text.len());
    text::check_length(if filler.is_empty() { 0 } else { text.len() + missing })?;
    let mut out = Draft::default();
    let padding = filler.items(heap).iter().cycle().take(missing);
    out.extend(text[..index].iter().chain(padding).chain(&text[index..]));
    out.finish()
}

pub fn pad_start(heap: &Heap, string: Value, length: Value, filler: Value) -> Result {
    pad(heap, receiver(string, "padStart")?.items(heap), 0, length, filler)
}

pub fn pad_end(heap: &Heap, string: Value, length: Value, filler: Value) -> Result {
    let text = receiver(string, "padEnd")?;
    let text = text.items(heap);
    pad(heap, text, text.len(), length, filler)
}

pub fn replace(heap: &mut Heap, string: Value, part: Value, replacement: Value) -> Result {
    let (text, part) = (receiver(string, "replace")?, units(part)?);
    let Some(start) = find(text.items(heap), part.items(heap), 0) else { return Ok(string) };
    let (found, mut out) = (start..start + part.len(), Draft::default());

    out.push_units(&text.items(heap)[..start])?;
    match replacement.as_function() {
        Some(function) => {
            let result = call_back(heap, function, part.read(text::new), &[start.into(), string])?;
            out.push_text(units(result)?)?;
        }
        None => {
            let template = units(replacement)?;
            push_template(&mut out, template.items(heap), text.items(heap), found.clone())?;
        }
    }
    out.push_units(&text.items(heap)[found.end..])?;
    out.finish()
}

/// Fills in each `$` pattern of a replacement.
fn push_template(
    out: &mut Draft,
    mut template: &[u16],
    text: &[u16],
    found: Range<usize>,
) -> Result<()> {
    while !template.is_empty() {
        let ascii = |index: usize| template.get(index).and_then(|&unit| u8::try_from(unit).ok());
        let (piece, width) = match (ascii(0), ascii(1)) {
            (Some(b'$'), Some(b'$')) => (&template[..1], 2),
            (Some(b'$'), Some(b'&')) => (&text[found.clone()], 2),
            (Some(b'$'), Some(b'`')) => (&text[..found.start], 2),
            (Some(b'$'), Some(b'\'')) => (&text[found.end..], 2),
            _ => (&template[..1], 1),
        };
        out.push_units(piece)?;
        template = &template[width..];
    }
    Ok(())
}

/// Converts each stretch between lone surrogates, which stay as they are.
fn change_case(text: &[u16], change: fn(&str) -> String) -> Result {
    let (mut out, mut stretch) = (Draft::default(), String::new());
    for decoded in char::decode_utf16(text.iter().copied()) {
        match decoded {
            Ok(c) => stretch.push(c),
            Err(lone) => {
                out.push_str(&change(&core::mem::take(&mut stretch)));
                out.push(lone.unpaired_surrogate());
            }
        }
    }
    out.push_str(&change(&stretch));
    out.finish()
}

pub fn to_upper_case(heap: &Heap, string: Value) -> Result {
    change_case(receiver(string, "toUpperCase")?.items(heap), str::to_uppercase)
}

pub fn to_lower_case(heap: &Heap, string: Value) -> Result {
    change_case(receiver(string, "toLowerCase")?.items(heap), str::to_lowercase)
}
