//! Strings: reading their units, and making them so that growth at either end is amortised O(1).
//!
//! A long sum lives in a buffer that records which of its units are in use. If a window reaches
//! an end of those, the next addition there writes into the spare room and makes a wider window.
//! The older windows never see the difference.

use super::error::range_error;
use crate::{Array, Kind, Result, Str, Value};
use alloc::{string::String, vec::Vec};
use bytemuck::{cast_slice, cast_slice_mut};
use core::ops::{Deref, DerefMut, Range};
use core::{fmt, slice};
use tadka_abi::natives::wenyan::{BUFFER, WINDOW, WINDOW_BASE, WINDOW_LENGTH, WINDOW_START};

/// V8's limit.
const MAX_LENGTH: usize = (1 << 29) - 24;
/// Copying fewer units than this costs no more than a window does.
const MIN_WINDOW: usize = 32;
/// A buffer starts with the range in use, as two `u32`.
const BUFFER_HEADER: usize = size_of::<[u32; 2]>() / size_of::<u16>();

/// The units of a string.
#[derive(Clone, Copy)]
pub enum Text {
    Unit(u16),
    Units(&'static [u16]),
}

impl Text {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Text> {
        if !value.is_cell() {
            return value.as_symbol().map(|unit| Text::Unit(unit as u16));
        }
        match value.as_str() {
            Some(string) => Some(Text::Units(cast_slice(string.bytes()))),
            None => Window::of(value).map(|window| Text::Units(window.units())),
        }
    }

    pub fn is(&self, ascii: &str) -> bool {
        self.iter().copied().eq(ascii.bytes().map(u16::from))
    }
}

impl Deref for Text {
    type Target = [u16];

    #[inline(always)]
    fn deref(&self) -> &[u16] {
        match self {
            Text::Unit(unit) => slice::from_ref(unit),
            Text::Units(units) => units,
        }
    }
}

#[derive(Clone, Copy)]
struct Window {
    base: Str,
    start: usize,
    end: usize,
}

impl Window {
    #[inline(always)]
    fn of(value: Value) -> Option<Window> {
        let record = value.as_record(WINDOW)?;
        let base = record.at(WINDOW_BASE as usize);
        let number = |slot: u32| record.at(slot as usize).as_small_int().map(|n| n as usize);
        let start = number(WINDOW_START)?;
        let base = base.as_blob(BUFFER).or_else(|| base.as_str())?;
        Some(Window { base, start, end: start + number(WINDOW_LENGTH)? })
    }

    #[inline(always)]
    fn units(self) -> &'static [u16] {
        &cast_slice(self.base.bytes())[self.start..self.end]
    }

    #[inline(always)]
    fn value(self) -> Value {
        let [start, length] = [self.start, self.end - self.start].map(|n| Value::int32(n as i32));
        Array::record(WINDOW, &[self.base.value(), start, length]).value()
    }

    /// How many units may be written before the window, and after it.
    #[inline(always)]
    fn room(self) -> [usize; 2] {
        if self.base.kind() != BUFFER {
            return [0, 0];
        }
        let units: &[u16] = cast_slice(self.base.bytes());
        let used: &[u32] = cast_slice(&units[..BUFFER_HEADER]);
        let before = if used[0] as usize == self.start { self.start - BUFFER_HEADER } else { 0 };
        [before, if used[1] as usize == self.end { units.len() - self.end } else { 0 }]
    }

    /// Writes into room that the window is known to have.
    #[inline(always)]
    fn extended(mut self, before: &[u16], after: &[u16]) -> Window {
        let mark = |side: usize, edge: usize| {
            self.base.write(side * size_of::<u32>(), &(edge as u32).to_ne_bytes());
        };
        if !before.is_empty() {
            self.start -= before.len();
            write_units(self.base, self.start, before);
            mark(0, self.start);
        }
        if !after.is_empty() {
            write_units(self.base, self.end, after);
            self.end += after.len();
            mark(1, self.end);
        }
        self
    }
}

#[inline(always)]
fn write_units(cell: Str, index: usize, units: &[u16]) {
    match units {
        [unit] => cell.write(index * size_of::<u16>(), &unit.to_ne_bytes()),
        _ => cell.write(index * size_of::<u16>(), cast_slice(units)),
    }
}

pub fn check_length(length: usize) -> Result<()> {
    if length <= MAX_LENGTH { Ok(()) } else { Err(range_error("Invalid string length")) }
}

#[inline]
pub fn new(units: &[u16]) -> Value {
    match *units {
        [unit] => Value::symbol(unit.into()),
        _ => Str::new(cast_slice::<_, u8>(units)).value(),
    }
}

pub fn from_ascii(ascii: &[u8]) -> Value {
    if let [byte] = *ascii {
        return Value::symbol(byte.into());
    }
    let widen = |bytes: &mut [u8]| {
        let units = cast_slice_mut::<_, u16>(bytes).iter_mut();
        units.zip(ascii).for_each(|(unit, &byte)| *unit = byte.into());
    };
    Str::build(Kind::STRING, ascii.len() * size_of::<u16>(), widen).value()
}

pub fn from_str(text: &str) -> Value {
    new(&text.encode_utf16().collect::<Vec<_>>())
}

/// Part of a string whose units are `text`.
pub fn part(string: Value, text: &[u16], range: Range<usize>) -> Value {
    let whole = || string.as_str().map(|base| Window { base, start: 0, end: text.len() });
    match Window::of(string).or_else(whole).filter(|_| range.len() >= MIN_WINDOW) {
        Some(Window { base, start, .. }) => {
            Window { base, start: start + range.start, end: start + range.end }.value()
        }
        None => new(&text[range]),
    }
}

/// The same string, keeping no longer one alive.
pub fn detached(string: Value) -> Value {
    Window::of(string).map_or(string, |window| new(window.units()))
}

/// Two strings, each with its units, as one.
#[inline(always)]
pub fn join((left, head): (Value, &[u16]), (right, tail): (Value, &[u16])) -> Result {
    if head.is_empty() || tail.is_empty() {
        return Ok(if head.is_empty() { right } else { left });
    }
    if head.len() + tail.len() < MIN_WINDOW {
        return Ok(Str::concat(&[cast_slice(head), cast_slice(tail)]).value());
    }
    match Window::of(left) {
        Some(window) if window.room()[1] >= tail.len() => Ok(window.extended(&[], tail).value()),
        _ => join_elsewhere((left, head), (right, tail)),
    }
}

#[inline(never)]
fn join_elsewhere((left, head): (Value, &[u16]), (right, tail): (Value, &[u16])) -> Result {
    let length = head.len() + tail.len();
    check_length(length)?;
    if let Some(window) = Window::of(right).filter(|window| window.room()[0] >= head.len()) {
        return Ok(window.extended(head, &[]).value());
    }
    // The longer operand is the one that grows. It keeps the room that it had at its other end.
    let (grown, side) = if head.len() >= tail.len() { (left, 1) } else { (right, 0) };
    let mut room = Window::of(grown).map_or([0, 0], Window::room).map(|room| room.min(length));
    room[side] = (length / 2).min(MAX_LENGTH - length);
    let start = BUFFER_HEADER + room[0] + head.len();
    let base = Str::build(BUFFER, (start + tail.len() + room[1]) * size_of::<u16>(), |_| {});
    Ok(Window { base, start, end: start }.extended(head, tail).value())
}

/// Each code point, with U+FFFD for a lone surrogate.
pub fn chars(units: &[u16]) -> impl Iterator<Item = char> {
    char::decode_utf16(units.iter().copied()).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
}

pub fn to_utf8(units: &[u16]) -> String {
    chars(units).collect()
}

/// The code point at the start of some units, or the lone surrogate there.
pub fn first_code_point(units: &[u16]) -> Option<u32> {
    let decoded = char::decode_utf16(units.iter().copied()).next()?;
    Some(decoded.map_or_else(|lone| lone.unpaired_surrogate().into(), u32::from))
}

pub fn is_space(unit: u16) -> bool {
    const NEXT_LINE: char = '\u{85}';
    const BYTE_ORDER_MARK: char = '\u{feff}';
    char::from_u32(unit.into())
        .is_some_and(|c| c == BYTE_ORDER_MARK || c.is_whitespace() && c != NEXT_LINE)
}

/// Where the units lie that are left without the white space at both ends.
pub fn trimmed(units: &[u16]) -> Range<usize> {
    let end = units.iter().rposition(|&unit| !is_space(unit)).map_or(0, |last| last + 1);
    units[..end].iter().take_while(|&&unit| is_space(unit)).count()..end
}

/// A string in the making.
#[derive(Default)]
pub struct Draft(Vec<u16>);

impl Draft {
    pub fn push_str(&mut self, text: &str) {
        self.0.extend(text.encode_utf16());
    }

    pub fn push_units(&mut self, units: &[u16]) -> Result<()> {
        check_length(self.len() + units.len())?;
        self.0.extend_from_slice(units);
        Ok(())
    }

    pub fn finish(&self) -> Result {
        check_length(self.len()).map(|()| new(self))
    }
}

impl Deref for Draft {
    type Target = Vec<u16>;

    fn deref(&self) -> &Vec<u16> {
        &self.0
    }
}

impl DerefMut for Draft {
    fn deref_mut(&mut self) -> &mut Vec<u16> {
        &mut self.0
    }
}

impl fmt::Write for Draft {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(left: Value, right: Value) -> Value {
        join((left, &Text::of(left).unwrap()), (right, &Text::of(right).unwrap())).unwrap()
    }

    fn shown(string: Value) -> String {
        to_utf8(&Text::of(string).unwrap())
    }

    #[test]
    fn two_sums_from_one_string_do_not_share_their_ends() {
        let stem = sum(from_str(&"天".repeat(MIN_WINDOW)), from_str("地"));
        let [a, b] = ["a", "b"].map(|end| sum(stem, from_str(end)));
        assert_eq!([shown(a), shown(b)], [shown(stem) + "a", shown(stem) + "b"]);
    }

    #[test]
    fn growth_at_both_ends_seldom_copies() {
        let (mut string, mut copies) = (from_str(&"-".repeat(MIN_WINDOW)), 0);
        for _ in 0..10_000 {
            let longer = sum(sum(from_str("("), string), from_str(")"));
            let base = |string| Window::of(string).map(|window| window.base);
            copies += usize::from(base(string) != base(longer));
            string = longer;
        }
        assert!(copies < 40, "{copies} copies");
        assert_eq!(
            shown(string),
            "(".repeat(10_000) + &"-".repeat(MIN_WINDOW) + &")".repeat(10_000)
        );
    }
}
