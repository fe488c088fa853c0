//! Strings: reading their units, and making them so that growth at either end is amortised O(1).
//!
//! A long sum lives in a buffer that records which of its units are in use. If a window reaches
//! an end of those, the next addition there writes into the spare room and makes a wider window.
//! The older windows never see the difference.

use super::error::range_error;
use crate::heap::bytes::same_bytes;
use crate::{Array, Heap, Kind, Result, Source, Span, Str, Value};
use alloc::{string::String, vec::Vec};
use bytemuck::{cast_slice, cast_slice_mut};
use core::cmp::Ordering;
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
    Units(Span<u16>),
}

impl Text {
    pub const EMPTY: Text = Text::Units(Span::EMPTY);

    #[inline(always)]
    pub fn of(value: Value) -> Option<Text> {
        if !value.is_cell() {
            return value.as_symbol().map(|unit| Text::Unit(unit as u16));
        }
        match value.as_str() {
            Some(string) => Some(Text::Units(string.bytes().cast())),
            None => Window::of(value).map(|window| Text::Units(window.units())),
        }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.read(<[u16]>::len)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// Lends the units, under the rules of [`Heap::read`].
    #[inline(always)]
    pub fn read<R>(self, reader: impl FnOnce(&[u16]) -> R + Send) -> R {
        Heap::read(|heap| reader(self.items(heap)))
    }

    pub fn is(self, ascii: &str) -> bool {
        self.read(|units| units.iter().copied().eq(ascii.bytes().map(u16::from)))
    }

    #[inline(always)]
    pub fn equals(self, other: Text) -> bool {
        Heap::read(|heap| same_bytes(cast_slice(self.items(heap)), cast_slice(other.items(heap))))
    }

    #[inline]
    pub fn compare(self, other: Text) -> Ordering {
        Heap::read(|heap| self.items(heap).cmp(other.items(heap)))
    }

    pub fn to_utf8(self) -> String {
        self.read(to_utf8)
    }
}

impl Source<u16> for Text {
    #[inline(always)]
    fn items<'a>(&'a self, heap: &'a Heap) -> &'a [u16] {
        match self {
            Text::Unit(unit) => slice::from_ref(unit),
            Text::Units(units) => &heap[*units],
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
    fn units(self) -> Span<u16> {
        self.base.bytes().cast().slice(self.start..self.end)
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
        let units = self.base.bytes().cast::<u16>();
        let used = units.slice(..BUFFER_HEADER).cast::<u32>();
        let before = if used.at(0) as usize == self.start { self.start - BUFFER_HEADER } else { 0 };
        [before, if used.at(1) as usize == self.end { units.len() - self.end } else { 0 }]
    }

    /// Writes into room that the window is known to have.
    #[inline(always)]
    fn extended(mut self, heap: &mut Heap, before: Text, after: Text) -> Window {
        let mark = |heap: &mut Heap, side: usize, edge: usize| {
            self.base.write(heap, side * size_of::<u32>(), &(edge as u32).to_ne_bytes());
        };
        if !before.is_empty() {
            self.start -= before.len();
            write_units(heap, self.base, self.start, before);
            mark(heap, 0, self.start);
        }
        if !after.is_empty() {
            write_units(heap, self.base, self.end, after);
            self.end += after.len();
            mark(heap, 1, self.end);
        }
        self
    }
}

#[inline(always)]
fn write_units(heap: &mut Heap, cell: Str, index: usize, text: Text) {
    match text {
        Text::Unit(unit) => cell.write(heap, index * size_of::<u16>(), &unit.to_ne_bytes()),
        Text::Units(units) => cell.write(heap, index * size_of::<u16>(), units.cast::<u8>()),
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
    Window::of(string).map_or(string, |window| window.units().read(new))
}

/// Two strings, each with its units, as one.
#[inline(always)]
pub fn join(heap: &mut Heap, (left, head): (Value, Text), (right, tail): (Value, Text)) -> Result {
    if head.is_empty() || tail.is_empty() {
        return Ok(if head.is_empty() { right } else { left });
    }
    if head.len() + tail.len() < MIN_WINDOW {
        return Ok(
            Str::concat(&[cast_slice(head.items(heap)), cast_slice(tail.items(heap))]).value()
        );
    }
    match Window::of(left) {
        Some(window) if window.room()[1] >= tail.len() => {
            Ok(window.extended(heap, Text::EMPTY, tail).value())
        }
        _ => join_elsewhere(heap, (left, head), (right, tail)),
    }
}

#[inline(never)]
fn join_elsewhere(
    heap: &mut Heap,
    (left, head): (Value, Text),
    (right, tail): (Value, Text),
) -> Result {
    let length = head.len() + tail.len();
    check_length(length)?;
    if let Some(window) = Window::of(right).filter(|window| window.room()[0] >= head.len()) {
        return Ok(window.extended(heap, head, Text::EMPTY).value());
    }
    // The longer operand is the one that grows. It keeps the room that it had at its other end.
    let (grown, side) = if head.len() >= tail.len() { (left, 1) } else { (right, 0) };
    let mut room = Window::of(grown).map_or([0, 0], Window::room).map(|room| room.min(length));
    room[side] = (length / 2).min(MAX_LENGTH - length);
    let start = BUFFER_HEADER + room[0] + head.len();
    let base = Str::build(BUFFER, (start + tail.len() + room[1]) * size_of::<u16>(), |_| {});
    Ok(Window { base, start, end: start }.extended(heap, head, tail).value())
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

    pub fn push_text(&mut self, text: Text) -> Result<()> {
        text.read(|units| self.push_units(units))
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
        join(
            &mut Heap::of_test(),
            (left, Text::of(left).unwrap()),
            (right, Text::of(right).unwrap()),
        )
        .unwrap()
    }

    fn shown(string: Value) -> String {
        Text::of(string).unwrap().to_utf8()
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
