//! Strings and blobs: mutable bytes of a fixed length.

use super::Kind;
use super::cell::{CellPtr, checked_length, handle};
use core::{ops::Range, ptr, slice};
use tadka_abi::cell::{Header, PAYLOAD_OFFSET};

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
        string.fill(0..length, 0);
        // SAFETY: the bytes are initialised, and nothing else has the cell yet.
        fill(unsafe { slice::from_raw_parts_mut(string.start(), length) });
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

    /// The cell's own memory. The compiler cannot check this: do not use the slice after the
    /// string is written, and do not keep it anywhere but on the stack across a call.
    #[inline(always)]
    pub fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: the cell holds so many bytes, and a pointer into it on the stack keeps it alive.
        unsafe { slice::from_raw_parts(self.start(), self.len()) }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<u8> {
        self.bytes().get(index).copied()
    }

    #[inline(always)]
    pub fn set(self, index: usize, byte: u8) {
        self.write(index, &[byte]);
    }

    /// Copies in bytes from elsewhere. [`Str::copy_from`] also serves within one string.
    #[inline(always)]
    pub fn write(self, offset: usize, bytes: &[u8]) {
        // SAFETY: `place` checks the bounds.
        unsafe { ptr::copy(bytes.as_ptr(), self.place(offset, bytes.len()), bytes.len()) }
    }

    #[inline]
    pub fn copy_from(self, offset: usize, source: Str, range: Range<usize>) {
        let count = range.len();
        // SAFETY: `place` checks the bounds.
        unsafe { ptr::copy(source.place(range.start, count), self.place(offset, count), count) }
    }

    #[inline]
    pub fn fill(self, range: Range<usize>, byte: u8) {
        // SAFETY: `place` checks the bounds.
        unsafe { self.place(range.start, range.len()).write_bytes(byte, range.len()) }
    }

    /// Lends the bytes to `change`, which must not reach this string in any other way.
    #[inline]
    pub fn modify<R>(self, change: impl FnOnce(&mut [u8]) -> R) -> R {
        // SAFETY: the cell holds so many bytes, and by the rule above this is the only way to them.
        change(unsafe { slice::from_raw_parts_mut(self.start(), self.len()) })
    }
}

impl AsRef<[u8]> for Str {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        self.bytes()
    }
}

/// Shows bytes that are not UTF-8 as U+FFFD.
impl core::fmt::Display for Str {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str(&alloc::string::String::from_utf8_lossy(self.bytes()))
    }
}
