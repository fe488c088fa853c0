//! How a value of any language fits in 64 bits.
//!
//! A double has 2^52 spare bit patterns, all of them NaNs. Adding 2^49 to every double moves that
//! spare room to both ends of the 64-bit range, and the other values live there:
//!
//! ```text
//! 0000 pppp pppp pppp    a pointer to a cell, or with bit 1 set an immediate such as null
//! 0002 .... FFFD ....    a double, plus 2^49
//! FFFE .... FFFF ....    an integer of 49 bits, plus FFFF 0000 0000 0000
//! ```
//!
//! So a pointer is used as it stands, and the collector can find it on a stack without a map.
//! Numbers never allocate, except that a language with 64-bit integers keeps those beyond 49 bits
//! in a cell of kind [`Kind::INT`](crate::kinds::Kind::INT). Zero is not a value.

/// Added to the bits of a double. Every number is at least this, and nothing else is.
pub const FLOAT_OFFSET: u64 = 1 << 49;
/// Added to a small integer, which leaves its low 32 bits as they are.
pub const INT_BIAS: u64 = 0xFFFF << 48;
/// Every small integer is at least this, and nothing else is.
pub const INT_FLOOR: u64 = 0xFFFE << 48;
/// A value is a pointer when it has none of these bits.
pub const NOT_CELL_MASK: u64 = INT_FLOOR | 2;

pub const SMALL_INT_BITS: u32 = 49;
pub const SMALL_INT_MIN: i64 = -(1 << (SMALL_INT_BITS - 1));
pub const SMALL_INT_MAX: i64 = (1 << (SMALL_INT_BITS - 1)) - 1;

pub const NULL: u64 = 0x02;
pub const FALSE: u64 = 0x06;
pub const TRUE: u64 = 0x07;
pub const UNDEFINED: u64 = 0x0A;
/// The content of a variable that has no value yet, or of a hole in a list.
pub const UNSET: u64 = 0x0E;

/// The low byte of a symbol: a number that a language gives a meaning, such as a name or a marker.
pub const SYMBOL_TAG: u64 = 0x12;
pub const SYMBOL_SHIFT: u32 = 8;

pub const fn symbol(number: u32) -> u64 {
    (number as u64) << SYMBOL_SHIFT | SYMBOL_TAG
}

/// Encodes an integer, if it is small enough to need no cell.
pub const fn small_int(number: i64) -> Option<u64> {
    if SMALL_INT_MIN <= number && number <= SMALL_INT_MAX {
        Some((number as u64).wrapping_add(INT_BIAS))
    } else {
        None
    }
}

/// Encodes a double. A NaN loses its payload, which could otherwise pass for an integer.
pub const fn float(number: f64) -> u64 {
    let plain = if number.is_nan() { f64::NAN.copysign(number) } else { number };
    plain.to_bits() + FLOAT_OFFSET
}
