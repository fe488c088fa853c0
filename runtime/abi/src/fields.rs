//! How compiled code finds a field: a cache for each field name, indexed by shape.
//!
//! A shape is a list of keys in the order they were added; the nth key's value lies in the
//! object's nth slot. Each key that repeated code names has a *column*: a `u16` for every shape, which
//! the runtime fills when it is first asked. Unlike a cache at each access, a column never
//! misses because many shapes pass by, and since the prototype is not part of the shape, nothing
//! ever invalidates it. An entry is one of:
//!
//! | Entry | Meaning |
//! |---|---|
//! | [`UNKNOWN`] | Ask the runtime. Always so for dictionaries, and for cells that are not objects |
//! | [`ABSENT`] | A read goes on at the prototype; a write asks the runtime |
//! | [`FIRST_SLOT_WORD`] up to [`FIRST_SHAPE`] | The field is that word of the cell |
//! | A shape | Absent, and adding the key to an object with room gives it that shape |
//!
//! An object that outgrows its capacity takes the shape [`FORWARDED`], has no slots in use, and
//! keeps a larger object in place of its prototype. That one holds the fields and the real
//! prototype, so reads find them by the ordinary walk.
//!
//! An object may instead be made with a *fixed* shape, which it has for life, so that one test of
//! the shape proves where its fields are from then on. A slot whose field is not set holds
//! [`UNSET`](crate::value::UNSET), and a read goes on past such a *hole*. Any other key goes to a
//! second object, which also takes the place of the prototype. Either kind of second object is a
//! *body*, and [`HAS_BODY`](crate::cell::HAS_BODY) tells it from a prototype.

use crate::cell::{ObjectCell, STAMPED, WORD};

/// Names a field. A language chooses the numbers.
pub type Key = i32;

pub const UNKNOWN: u16 = 0;
pub const ABSENT: u16 = 1;
pub const FIRST_SLOT_WORD: u16 = (size_of::<ObjectCell>() / WORD) as u16;

pub const FIRST_SHAPE: u16 = 512;
/// The object's first slot holds a hash table of its fields.
pub const DICTIONARY: u16 = FIRST_SHAPE;
pub const FORWARDED: u16 = FIRST_SHAPE + 1;
pub const EMPTY_SHAPE: u16 = FIRST_SHAPE + 2;
/// The fixed shapes start here, and those that grow follow them.
pub const FIRST_FIXED_SHAPE: u16 = EMPTY_SHAPE + 1;
/// Objects that would need a later shape become dictionaries.
pub const SHAPE_LIMIT: usize = 1 << 15;
/// Leaves most numbers for the shapes that appear as the program runs.
pub const MAX_FIXED_SHAPES: usize = SHAPE_LIMIT / 4;
/// Objects with more fields become dictionaries.
pub const MAX_SLOTS: usize = 400;

/// Where the runtime maps the columns, zeroed. Only pages that are touched take memory.
pub const COLUMNS_ADDRESS: u64 = 0x6000_0000;
/// Not a power of two, so that one shape's entries fall in different sets of the processor's cache.
pub const COLUMN_STRIDE: usize = SHAPE_LIMIT * size_of::<u16>() + 192;
/// As many as lie below 2 GB, where a 32-bit constant reaches.
pub const MAX_COLUMNS: usize = ((1 << 31) - COLUMNS_ADDRESS as usize) / COLUMN_STRIDE;

const _: () = assert!(STAMPED < FIRST_SHAPE);
const _: () = assert!(FIRST_SLOT_WORD as usize + MAX_SLOTS <= FIRST_SHAPE as usize);
