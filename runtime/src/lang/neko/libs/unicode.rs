//! `utf8_`, and `unicode_`, which does the same in any encoding.
//!
//! Much of `unicode_` loops or loses its data in the reference. Here it does what its manual says.

use super::encoding::Encoding::{self, Ascii, Latin1, Ucs2, Utf8, Utf16, Utf32};
use super::encoding::Order::{Big, Little};
use super::encoding::continuation_count;
use super::support::{OrRefuse, new_string};
use super::utf8_index;
use crate::lang::neko::arguments::{Argument, Callback, Checked, Int31, require, throw_text};
use crate::{Foreign, Heap, Result, Str, Trace, Tracer, Value};
use alloc::vec::Vec;

/// By the numbers that programs know them by.
const ENCODINGS: [Encoding; 9] = [
    Ascii,
    Latin1,
    Utf8,
    Ucs2(Big),
    Ucs2(Little),
    Utf16(Big),
    Utf16(Little),
    Utf32(Big),
    Utf32(Little),
];
/// A byte order mark, read in the wrong order.
const SWAPPED_MARKS: [u32; 2] = [0xFFFE, 0xFFFE_0000];

fn encoding(number: Value) -> Result<Encoding> {
    let known = usize::from_value(number).and_then(|number| ENCODINGS.get(number));
    known.copied().ok_or_else(|| throw_text("Invalid encoding value"))
}

struct Buffer {
    encoding: Encoding,
    text: Vec<u8>,
    characters: usize,
}

impl Trace for Buffer {
    fn trace(&self, _: &mut Tracer) {}

    fn external_bytes(&self) -> usize {
        self.text.capacity()
    }
}

impl Buffer {
    fn new(encoding: Encoding) -> Foreign<Buffer> {
        Foreign::new(Buffer { encoding, text: Vec::new(), characters: 0 })
    }

    fn add(&mut self, Int31(character): Int31) -> Checked<()> {
        require(self.encoding.can_hold(character as u32))?;
        self.encoding.push(&mut self.text, character as u32);
        self.characters += 1;
        Ok(())
    }
}

fn utf8_buf_alloc(_capacity: usize) -> Foreign<Buffer> {
    Buffer::new(Utf8)
}

fn utf8_buf_add(buffer: Foreign<Buffer>, character: Int31) -> Checked<bool> {
    buffer.borrow_mut().add(character).map(|()| true)
}

fn utf8_buf_content(buffer: Foreign<Buffer>) -> Result<Str> {
    new_string(&buffer.borrow().text)
}

fn utf8_buf_length(buffer: Foreign<Buffer>) -> usize {
    buffer.borrow().characters
}

fn utf8_buf_size(buffer: Foreign<Buffer>) -> usize {
    buffer.borrow().text.len()
}

fn utf8_validate(heap: &Heap, string: Str) -> bool {
    let mut bytes = heap[string].iter();
    while let Some(&lead) = bytes.next() {
        let continues = |_| bytes.next().is_some_and(|byte| !byte.is_ascii());
        if !continuation_count(lead).is_some_and(|count| (0..count).all(continues)) {
            return false;
        }
    }
    true
}

fn utf8_length(heap: &Heap, string: Str) -> Checked<usize> {
    utf8_index::length(heap, string).or_refuse()
}

fn utf8_get(heap: &Heap, string: Str, index: usize) -> Checked<i32> {
    character_at(heap, string, Utf8, index)
}

fn utf8_sub(heap: &Heap, string: Str, start: usize, count: usize) -> Checked<Str> {
    slice(heap, string, Utf8, start, count)
}

fn utf8_iter(heap: &mut Heap, string: Str, visit: Callback<1>, this: Value) -> Checked<bool> {
    for_each_character(heap, string, Utf8, visit, this).map(|()| true)
}

fn utf8_compare(heap: &Heap, left: Str, right: Str) -> Checked<i32> {
    compare(heap, left, right, Utf8)
}

fn skip(heap: &Heap, string: Str, encoding: Encoding, count: usize) -> Checked<&[u8]> {
    match encoding {
        Utf8 => utf8_index::skip(heap, string, count).or_refuse(),
        _ => encoding.skip(&heap[string], count).or_refuse(),
    }
}

fn slice(heap: &Heap, string: Str, encoding: Encoding, start: usize, count: usize) -> Checked<Str> {
    let tail = skip(heap, string, encoding, start)?;
    let after = encoding.skip(tail, count).or_refuse()?;
    Ok(Str::new(&tail[..tail.len() - after.len()]))
}

fn character_at(heap: &Heap, string: Str, encoding: Encoding, index: usize) -> Checked<i32> {
    let mut rest = skip(heap, string, encoding, index)?;
    Ok(encoding.take(&mut rest).or_refuse()? as i32)
}

fn for_each_character(
    heap: &mut Heap,
    string: Str,
    encoding: Encoding,
    visit: Callback<1>,
    this: Value,
) -> Checked<()> {
    let mut start = 0;
    while start < string.len() {
        let mut rest = &heap[string][start..];
        let character = encoding.take(&mut rest).or_refuse()?;
        start = string.len() - rest.len();
        visit.call(heap, this, [(character as i32).into()])?;
    }
    Ok(())
}

fn compare(heap: &Heap, left: Str, right: Str, encoding: Encoding) -> Checked<i32> {
    let (mut left, mut right) = (&heap[left], &heap[right]);
    while let (&[own_lead, ..], &[other_lead, ..]) = (left, right) {
        match encoding.take(&mut left).zip(encoding.take(&mut right)) {
            Some((own, other)) if own == other => {}
            Some((own, other)) => return Ok(own.cmp(&other) as i32),
            // A malformed character is refused only if its first byte does not decide.
            None => {
                return require(own_lead != other_lead).map(|()| own_lead.cmp(&other_lead) as i32);
            }
        }
    }
    Ok(left.len().cmp(&right.len()) as i32)
}

fn unicode_buf_alloc(_capacity: usize, number: Value) -> Result<Foreign<Buffer>> {
    encoding(number).map(Buffer::new)
}

fn unicode_buf_add(buffer: Foreign<Buffer>, character: Int31) -> Result<()> {
    let outcome = buffer.borrow_mut().add(character);
    outcome.map_err(|_| throw_text("Unicode char outside of encoding range"))
}

use {
    utf8_buf_content as unicode_buf_content, utf8_buf_length as unicode_buf_length,
    utf8_buf_size as unicode_buf_size,
};

fn unicode_validate(heap: &Heap, string: Str, number: Value) -> Result<bool> {
    let encoding = encoding(number)?;
    let characters = || encoding.characters(&heap[string]);
    let is_swapped =
        characters().next().flatten().is_some_and(|first| SWAPPED_MARKS.contains(&first));
    Ok(!is_swapped && characters().all(|next| next.is_some_and(|next| encoding.can_hold(next))))
}

fn unicode_length(heap: &Heap, string: Str, number: Value) -> Result<usize> {
    let encoding = encoding(number)?;
    let known = (encoding == Utf8).then(|| utf8_index::length(heap, string)).flatten();
    Ok(known.unwrap_or_else(|| encoding.characters(&heap[string]).map_while(|next| next).count()))
}

fn unicode_get(heap: &Heap, string: Str, number: Value, index: usize) -> Checked<i32> {
    character_at(heap, string, encoding(number)?, index)
}

fn unicode_sub(
    heap: &Heap,
    string: Str,
    number: Value,
    start: usize,
    count: usize,
) -> Checked<Str> {
    slice(heap, string, encoding(number)?, start, count)
}

fn unicode_iter(
    heap: &mut Heap,
    string: Str,
    number: Value,
    visit: Callback<1>,
    this: Value,
) -> Checked<()> {
    for_each_character(heap, string, encoding(number)?, visit, this)
}

fn unicode_compare(heap: &Heap, left: Str, right: Str, number: Value) -> Checked<i32> {
    compare(heap, left, right, encoding(number)?)
}

/// Writes each character anew. `change` must give one that the target can hold.
fn transcode(
    heap: &Heap,
    string: Str,
    source: Encoding,
    target: Encoding,
    change: &dyn Fn(u32) -> u32,
) -> Result<Str> {
    let mut text = Vec::with_capacity(string.len());
    for character in source.characters(&heap[string]) {
        let character =
            character.ok_or_else(|| throw_text("Input string is not correctly encoded"))?;
        target.push(&mut text, change(character));
    }
    new_string(&text)
}

fn unicode_convert(heap: &Heap, string: Str, source: Value, target: Value) -> Result<Str> {
    let (source, target) = (encoding(source)?, encoding(target)?);
    if source == target {
        return Ok(string);
    }
    let stand_in = if matches!(target, Ascii | Latin1) { '?' } else { char::REPLACEMENT_CHARACTER };
    transcode(heap, string, source, target, &|code| {
        if target.can_hold(code) { code } else { stand_in.into() }
    })
}

/// A character stays if its other case is several, or lies outside the encoding.
fn change_case<I: ExactSizeIterator<Item = char>>(
    heap: &Heap,
    string: Str,
    encoding: Encoding,
    change: fn(char) -> I,
) -> Result<Str> {
    transcode(heap, string, encoding, encoding, &|code| {
        let changed = char::from_u32(code).map(change).filter(|changed| changed.len() == 1);
        changed
            .and_then(I::last)
            .map(u32::from)
            .filter(|&code| encoding.can_hold(code))
            .unwrap_or(code)
    })
}

fn unicode_lower(heap: &Heap, string: Str, number: Value) -> Result<Str> {
    change_case(heap, string, encoding(number)?, char::to_lowercase)
}

fn unicode_upper(heap: &Heap, string: Str, number: Value) -> Result<Str> {
    change_case(heap, string, encoding(number)?, char::to_uppercase)
}

primitives!("std":
    utf8_buf_alloc(capacity), utf8_buf_add(buffer, character), utf8_buf_content(buffer),
    utf8_buf_length(buffer), utf8_buf_size(buffer),
    utf8_validate(string), utf8_length(string), utf8_get(string, index),
    utf8_sub(string, start, count), utf8_iter(string, visit; this), utf8_compare(left, right),
    unicode_buf_alloc(capacity, encoding), unicode_buf_add(buffer, character),
    unicode_buf_content(buffer), unicode_buf_length(buffer), unicode_buf_size(buffer),
    unicode_validate(string, encoding), unicode_length(string, encoding),
    unicode_get(string, encoding, index), unicode_sub(string, encoding, start, count),
    unicode_iter(string, encoding, visit; this), unicode_compare(left, right, encoding),
    unicode_convert(string, source, target),
    unicode_lower(string, encoding), unicode_upper(string, encoding),
);
