//! The layout of cells: the things that a pointer value points at.
//!
//! Every cell starts with a [`Header`], is aligned to a word, and takes at least two words unless
//! it is part of the executable.
//!
//! | Kind | `aux` | `length` | After the header |
//! |---|---|---|---|
//! | int | 0 | 0 | an `i64` beyond the small range |
//! | string, blob | 0, or [`STAMPED`] | bytes | the bytes |
//! | array, record | 0 | values | the values |
//! | list | 0 | items in use | see [`ListCell`] |
//! | object | its shape | slots in use, capacity | see [`ObjectCell`] |
//! | function | see [`arity_code`] | captures, tag | see [`FunctionCell`] |
//! | foreign | 0 | 0 | private to the runtime |
//!
//! Arity codes and shapes do not overlap, so one look at `aux` checks the kind as well.

use crate::kinds::Kind;
use core::mem::offset_of;

pub const WORD: usize = 8;
pub const MIN_CELL_SIZE: usize = 2 * WORD;
/// How many items a list has room for once it has begun to grow.
pub const FIRST_LIST_CAPACITY: usize = 4;

#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub struct Header {
    /// Flags, most of them the collector's. A new cell has none.
    pub gc: u8,
    pub kind: Kind,
    pub aux: u16,
    /// Objects and functions hold two `u16` here: see [`Header::split_length`].
    pub length: u32,
}

/// A store of a pointer into a cell with this flag must call [`Entry::Remember`](crate::entry::Entry).
pub const GC_WATCHED: u8 = 1;
/// The cell is part of the executable. It starts out watched, and is never freed.
pub const GC_STATIC: u8 = 2;
/// The object keeps a cell with more of its fields in place of its prototype: see [`crate::fields`].
pub const HAS_BODY: u8 = 4;

impl Header {
    /// Where the number of an object's slots, or of a function's captures, lies.
    pub const COUNT_OFFSET: usize = offset_of!(Header, length);
    /// Where an object's capacity, or a function's tag, lies.
    pub const EXTRA_OFFSET: usize = Self::COUNT_OFFSET + size_of::<u16>();

    pub const fn new(kind: Kind, aux: u16, length: u32) -> Header {
        Header { gc: 0, kind, aux, length }
    }

    pub const fn split_length(count: u16, extra: u16) -> u32 {
        count as u32 | (extra as u32) << u16::BITS
    }

    pub const fn count(self) -> u16 {
        self.length as u16
    }

    pub const fn extra(self) -> u16 {
        (self.length >> u16::BITS) as u16
    }

    pub const fn made_static(self) -> Header {
        Header { gc: GC_STATIC | GC_WATCHED, ..self }
    }

    /// The header as it lies in memory.
    pub const fn to_bits(self) -> u64 {
        (self.gc as u64) << (8 * offset_of!(Header, gc))
            | (self.kind.0 as u64) << (8 * offset_of!(Header, kind))
            | (self.aux as u64) << (8 * offset_of!(Header, aux))
            | (self.length as u64) << (8 * offset_of!(Header, length))
    }
}

/// Where the content of an int, string, blob, array or record starts.
pub const PAYLOAD_OFFSET: usize = size_of::<Header>();

#[repr(C)]
pub struct ListCell {
    pub header: Header,
    /// An array whose first `length` values are the items. The rest are unset.
    pub storage: u64,
    /// For the language's own use; null at first.
    pub extra: u64,
}

/// Followed by as many slots as its capacity. Only those in use hold values.
#[repr(C)]
pub struct ObjectCell {
    pub header: Header,
    /// Another object, or null.
    pub prototype: u64,
}

/// Followed by its captured values. The tag in its header means whatever the language likes.
#[repr(C)]
pub struct FunctionCell {
    pub header: Header,
    /// In Cranelift's `tail` convention. Up to [`MAX_REGISTER_ARITY`] it takes
    /// `(function, context, argument...)`; otherwise `(function, context, arguments, count)`.
    pub code: u64,
}

pub const MAX_REGISTER_ARITY: usize = 8;
pub const MAX_ARITY: usize = 500;
pub const VARIADIC_CODE: u16 = MAX_ARITY as u16 + 2;

/// The `aux` of a string that has not changed since the runtime made notes on it. Every write to a
/// string puts a zero there, in a program that may have such notes.
pub const STAMPED: u16 = VARIADIC_CODE + 1;

/// The `aux` of a function that takes exactly `arity` arguments.
pub const fn arity_code(arity: usize) -> u16 {
    assert!(arity <= MAX_ARITY);
    arity as u16 + 1
}
