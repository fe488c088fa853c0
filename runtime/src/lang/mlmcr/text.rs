//! Strings of code points, indexed in constant time.

use crate::heap::bytes::same_spans;
use crate::{Array, Heap, Kind, Span, Str, Value};
use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Range;
use tadka_abi::natives::mlmcr::{GROWN_TEXT, WIDE_TEXT};

const WIDE: usize = size_of::<char>();
/// From this many bytes on, appending leaves room for more, so that it takes constant time.
const LONG: usize = 256;
/// Fills that room. No character starts with this byte.
const VACANT: u8 = 0xFF;

/// A STR. It is wide only if it has to be, so equal texts have equal bytes.
#[derive(Clone, Copy)]
pub struct Text {
    cell: Str,
    /// How many of the cell's bytes are this text's.
    size: usize,
    is_wide: bool,
}

impl Text {
    #[inline(always)]
    pub fn of(value: Value) -> Option<Text> {
        let whole = |cell: Str, is_wide| Text { cell, size: cell.len(), is_wide };
        (value.as_str().map(|cell| whole(cell, false)))
            .or_else(|| value.as_blob(WIDE_TEXT).map(|cell| whole(cell, true)))
            .or_else(|| value.as_record(GROWN_TEXT).and_then(Text::grown))
    }

    #[inline(never)]
    fn grown(record: Array) -> Option<Text> {
        Some(Text { size: record.at(1).as_int()? as usize, ..Text::of(record.at(0))? })
    }

    pub fn encode(text: &str) -> Value {
        if text.is_ascii() { text.into() } else { Text::collect(text.chars()) }
    }

    pub fn collect(chars: impl Iterator<Item = char> + Clone) -> Value {
        let count = chars.clone().count();
        if chars.clone().all(|c| c.is_ascii()) {
            let fill =
                |bytes: &mut [u8]| bytes.iter_mut().zip(chars).for_each(|(b, c)| *b = c as u8);
            return Str::build(Kind::STRING, count, fill).value();
        }
        let fill = |bytes: &mut [u8]| {
            for (unit, c) in bytes.as_chunks_mut().0.iter_mut().zip(chars) {
                *unit = u32::from(c).to_be_bytes();
            }
        };
        Str::build(WIDE_TEXT, count * WIDE, fill).value()
    }

    #[inline(always)]
    pub fn bytes(self) -> Span<u8> {
        self.cell.bytes().slice(..self.size)
    }

    #[inline(always)]
    pub fn ascii(self) -> Option<Span<u8>> {
        (!self.is_wide).then(|| self.bytes())
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        if self.is_wide { self.size / WIDE } else { self.size }
    }

    #[inline]
    pub fn at(self, index: usize) -> char {
        if !self.is_wide {
            return self.bytes().at(index).into();
        }
        let unit = self.bytes().read(|bytes| bytes.as_chunks().0[index]);
        char::from_u32(u32::from_be_bytes(unit)).unwrap_or_default()
    }

    /// The text of one character.
    pub fn item(self, index: usize) -> Value {
        self.part(index..index + 1)
    }

    pub fn chars(self) -> impl Iterator<Item = char> + Clone {
        (0..self.len()).map(move |index| self.at(index))
    }

    pub fn decode(self) -> String {
        self.chars().collect()
    }

    #[inline]
    pub fn part(self, range: Range<usize>) -> Value {
        match self.ascii() {
            Some(bytes) => bytes.slice(range).into(),
            None => Text::collect(range.map(|index| self.at(index))),
        }
    }

    fn widened(self, heap: &Heap) -> Cow<'_, [u8]> {
        match self.ascii() {
            Some(bytes) => bytes.iter().flat_map(|byte| u32::from(byte).to_be_bytes()).collect(),
            None => heap[self.bytes()].into(),
        }
    }

    #[inline]
    pub fn join(self, heap: &mut Heap, other: Text) -> Value {
        match (self.ascii(), other.ascii()) {
            (Some(left), Some(right)) if left.len() < LONG => {
                Str::concat(&[&heap[left], &heap[right]]).value()
            }
            _ => self.join_long_or_wide(heap, other),
        }
    }

    #[inline(never)]
    fn join_long_or_wide(self, heap: &mut Heap, other: Text) -> Value {
        if other.is_wide && !self.is_wide {
            return Str::blob(WIDE_TEXT, &[&self.widened(heap), &heap[other.bytes()]]).value();
        }
        let addition = if self.is_wide { other.widened(heap) } else { heap[other.bytes()].into() };
        if self.size < LONG.max(addition.len()) {
            return Str::blob(self.cell.kind(), &[&heap[self.bytes()], &addition]).value();
        }

        let size = self.size + addition.len();
        let has_room = size <= self.cell.len() && self.cell.get(self.size) == Some(VACANT);
        let buffer = if has_room { self.cell } else { self.with_room(size + size / 2) };
        match addition {
            Cow::Owned(widened) => buffer.write(heap, self.size, &widened),
            Cow::Borrowed(_) => buffer.write(heap, self.size, other.bytes()),
        }
        Array::record(GROWN_TEXT, &[buffer.value(), size.into()]).value()
    }

    fn with_room(self, capacity: usize) -> Str {
        Str::build(self.cell.kind(), capacity, |bytes| {
            let (used, room) = bytes.split_at_mut(self.size);
            self.bytes().read(|own| used.copy_from_slice(own));
            room.fill(VACANT);
        })
    }

    pub fn repeat(self, times: usize) -> Value {
        let bytes: Vec<u8> = self.bytes().read(|bytes| bytes.repeat(times));
        Str::blob(if times == 0 { Kind::STRING } else { self.cell.kind() }, &[&bytes]).value()
    }

    #[inline]
    pub fn equals(self, other: Text) -> bool {
        self.is_wide == other.is_wide && same_spans(self.bytes(), other.bytes())
    }

    #[inline]
    pub fn compare(self, other: Text) -> Ordering {
        if self.is_wide == other.is_wide {
            self.bytes().compare(other.bytes())
        } else {
            self.chars().cmp(other.chars())
        }
    }

    /// Where `part` first occurs at or after an index.
    pub fn find(self, part: Text, from: usize) -> Option<usize> {
        Heap::read(|heap| {
            let (width, needle) = match (self.ascii(), part.ascii()) {
                (Some(_), None) => return None,
                (Some(_), Some(bytes)) => (1, heap[bytes].into()),
                (None, _) => (WIDE, part.widened(heap)),
            };
            let mut start = from * width;
            loop {
                let found =
                    start + memchr::memmem::find(heap[self.bytes()].get(start..)?, &needle)?;
                if found.is_multiple_of(width) {
                    return Some(found / width);
                }
                start = found + 1;
            }
        })
    }

    /// How often `part` occurs without overlapping.
    pub fn count(self, part: Text) -> usize {
        let next = |&found: &usize| self.find(part, found + part.len().max(1));
        core::iter::successors(self.find(part, 0), next).count()
    }
}
