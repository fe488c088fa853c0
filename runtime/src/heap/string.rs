//! Strings and blobs: mutable bytes of a fixed length.

use super::cell::{CellPtr, checked_length, handle};
use super::{Heap, Kind, Source, Span};
use alloc::string::String;
use core::{ptr, slice};
use tadka_abi::cell::{Header, PAYLOAD_OFFSET, STAMPED};

handle! {
    /// A string or a blob. Methods that write panic when out of bounds.
    Str
}

impl Str {
    #[inline(always)]
    pub(crate) fn can_be(kind: Kind) -> bool {
        kind == Kind::STRING || (Kind::FIRST_BLOB..Kind::FIRST_RECORD).contains(&kind.0)
    }

    #[inline(always)]
    fn unfilled(kind: Kind, length: usize) -> Str {
        assert!(Str::can_be(kind));
        let header = Header::new(kind, 0, checked_length(length));
        Str(CellPtr::allocate(header, PAYLOAD_OFFSET + length))
    }

    #[inline]
    pub fn new(text: impl AsRef<[u8]>) -> Str {
        Str::concat(&[text.as_ref()])
    }

    #[inline]
    pub fn concat(parts: &[&[u8]]) -> Str {
        Str::blob(Kind::STRING, parts)
    }

    /// A blob or a string of the parts joined.
    #[inline]
    pub fn blob(kind: Kind, parts: &[&[u8]]) -> Str {
        let string = Str::unfilled(kind, parts.iter().map(|part| part.len()).sum());
        let mut end = string.start();
        for part in parts {
            // SAFETY: the new cell has room for all the parts.
            unsafe {
                ptr::copy_nonoverlapping(part.as_ptr(), end, part.len());
                end = end.add(part.len());
            }
        }
        string
    }

    #[inline]
    pub fn zeroed(length: usize) -> Str {
        Str::build(Kind::STRING, length, |_| {})
    }

    /// A blob or a string of zeros, which `fill` may change.
    #[inline]
    pub fn build(kind: Kind, length: usize, fill: impl FnOnce(&mut [u8])) -> Str {
        let string = Str::unfilled(kind, length);
        // SAFETY: the cell has room for so many bytes, and nothing else has it yet.
        fill(unsafe {
            string.start().write_bytes(0, length);
            slice::from_raw_parts_mut(string.start(), length)
        });
        string
    }

    #[inline(always)]
    fn start(self) -> *mut u8 {
        self.0.field(PAYLOAD_OFFSET)
    }

    #[inline(always)]
    fn place(self, offset: usize, length: usize) -> *mut u8 {
        assert!(offset <= self.len() && length <= self.len() - offset);
        self.start().wrapping_add(offset)
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.0.kind()
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.length()
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn bytes(self) -> Span<u8> {
        // SAFETY: the cell holds so many bytes.
        unsafe { Span::new(self.start(), self.len()) }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<u8> {
        self.bytes().get(index)
    }

    #[inline(always)]
    pub fn set(self, heap: &mut Heap, index: usize, byte: u8) {
        self.write(heap, index, &[byte]);
    }

    /// Copies in bytes, which may be the string's own.
    #[inline(always)]
    pub fn write(self, heap: &mut Heap, offset: usize, bytes: impl Source<u8>) {
        let bytes = ptr::from_ref(bytes.items(heap));
        // SAFETY: `place` checks the bounds.
        unsafe { ptr::copy(bytes.cast(), self.place(offset, bytes.len()), bytes.len()) };
        // SAFETY: a string may have a zero there.
        unsafe { self.0.set_aux(0) }
    }

    /// Marks the string, until it is next written to. A new string has no mark.
    pub fn stamp(self) {
        // SAFETY: a string may have that number there.
        unsafe { self.0.set_aux(STAMPED) }
    }

    #[inline(always)]
    pub fn is_stamped(self) -> bool {
        self.0.header().aux == STAMPED
    }
}

/// Shows bytes that are not UTF-8 as U+FFFD.
impl core::fmt::Display for Str {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str(&self.bytes().read(|bytes| String::from_utf8_lossy(bytes).into_owned()))
    }
}
