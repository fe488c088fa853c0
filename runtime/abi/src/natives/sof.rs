//! The runtime functions of SOF, and the values that they share with compiled code.
//!
//! | SOF | Kind | Slots |
//! |---|---|---|
//! | Identifier | symbol | |
//! | List, as a literal makes it | array | its items |
//! | List, sliced or pushed to | [`SLICE`] | see [`slice`] |
//! | Block | [`BLOCK`] | see [`block`] |
//! | Function, curried or not | [`PROCEDURE`] | see [`procedure`] |
//!
//! Code is not a pointer. The compiler knows which blocks and functions can reach each call, gives
//! each a number, and branches on that to a direct call.

use crate::kinds::*;

pub const SLICE: Kind = Kind::record(0);
pub const BLOCK: Kind = Kind::record(1);
pub const PROCEDURE: Kind = Kind::record(2);
/// A record that programs never hold.
pub const INTERNAL: Kind = Kind::record(3);

pub const SLICED: Kinds = SLICE.only();
pub const ANY_LIST: Kinds = ARRAY.with(SLICED);
pub const CALLEE: Kinds = PROCEDURE.only();
/// `|`, which only a stack can hold.
pub const CURRY_MARKER: Kinds = NULL;
/// `[`, likewise.
pub const LIST_MARKER: Kinds = UNDEFINED;

/// Part of an array. The array's spare room is unset, and the first list to reach it may take it.
pub mod slice {
    pub const BUFFER: u32 = 0;
    pub const START: u32 = 1;
    pub const END: u32 = 2;
}

pub mod block {
    pub const NUMBER: u32 = 0;
    /// The same for blocks of the same tokens.
    pub const SPELLING: u32 = 1;
}

pub mod procedure {
    /// Tells the body, and how many arguments are stored.
    pub const NUMBER: u32 = 0;
    /// See [`signature`](super::signature).
    pub const SIGNATURE: u32 = 1;
    /// The first of the stored arguments, which is the one that lay on top. A function that was
    /// curried with none holds the [marker](super::CURRY_MARKER) here.
    pub const STORED: u32 = 2;
}

/// What a function has in common with those curried from it.
pub mod signature {
    pub const SPELLING: u32 = 0;
    pub const ARITY: u32 = 1;
    pub const IS_CONSTRUCTOR: u32 = 2;
    /// The globals of its module, if that can run more than once; otherwise null.
    pub const GLOBALS: u32 = 3;
}

/// The value stack, which holds what cannot stay in registers.
pub mod stack {
    /// An array.
    pub const VALUES: u32 = 0;
    pub const HEIGHT: u32 = 1;
}

#[macro_export]
macro_rules! sof_natives {
    ($consumer:path) => {
        $consumer! { sof:
            throws fn fail(message) -> NEVER;
            /// The message is followed by a description of the value.
            throws fn reject(message, value) -> NEVER;
            throws fn undefined(name) -> NEVER;

            throws fn add(left, right) -> NUMBER;
            throws fn subtract(left, right) -> NUMBER;
            throws fn multiply(left, right) -> NUMBER;
            throws fn divide(left, right) -> NUMBER;
            throws fn remainder(left, right) -> NUMBER;
            throws fn shift_left(left, right) -> INT;
            throws fn shift_right(left, right) -> INT;
            throws fn less(left, right) -> BOOL;
            throws fn less_or_equal(left, right) -> BOOL;
            throws fn greater(left, right) -> BOOL;
            throws fn greater_or_equal(left, right) -> BOOL;
            throws fn equal(left, right) -> BOOL;
            throws fn not_equal(left, right) -> BOOL;
            throws fn cat(left, right) -> STRING;

            throws fn write(value) -> NULL;
            throws fn writeln(value) -> NULL;
            throws fn input() -> STRING;
            throws fn inputln() -> STRING;

            throws fn to_integer(value) -> INT;
            throws fn to_decimal(value) -> FLOAT;
            throws fn to_text(value) -> STRING;
            throws fn format(pattern; values) -> STRING;
            reads fn hypot(first, second) -> FLOAT;
            reads fn log(base, number) -> FLOAT;
            throws fn random_fraction() -> FLOAT;
            throws fn random_integer(low, high) -> INT;
            throws fn random_decimal(low, high) -> FLOAT;

            throws fn bad_index(index, list) -> NEVER;
            reads fn reverse(list) -> ARRAY;
            reads fn take(count, list) -> SLICED;
            reads fn after(count, list) -> SLICED;
            /// A copy of the list with one more item, and room for others.
            reads fn push_to_copy(item, list) -> SLICED;

            /// The field of an object itself that an identifier names.
            throws fn field(object, name) -> VALUE;

            writes fn grow_stack(stack) -> NULL;
            /// The top value above `base`, or unset.
            reads fn top_value(stack, base) -> ANY;
            writes fn collect_list(stack, base) -> ARRAY;
            /// Pops the cases of a `switch`, and gives them as they were popped.
            writes fn collect_cases(stack, base, start) -> ARRAY;
            /// Pops a function's arguments. Gives all of them, or at `|` a curried function.
            writes fn collect_arguments(stack, base, function) -> ARRAY | CALLEE;
            writes fn push_all(stack, values) -> NULL;
        }
    };
}

sof_natives!(crate::declare_natives);

/// A number as SOF spells it, in source and in strings that are converted.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Numeral {
    Integer(i64),
    Decimal(f64),
    /// An integer beyond 64 bits.
    OutOfRange,
}

impl Numeral {
    pub fn parse(text: &str) -> Option<Numeral> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        if let Some((whole, rest)) = unsigned.split_once('.') {
            let starts_with_digit = rest.starts_with(|c: char| c.is_ascii_digit());
            let is_decimal = are_digits(whole, 10) && starts_with_digit;
            return text.parse().ok().filter(|_| is_decimal).map(Numeral::Decimal);
        }
        let (radix, digits) = match unsigned.split_at_checked(2) {
            Some(("0x" | "0h", digits)) => (16, digits),
            Some(("0d", digits)) => (10, digits),
            Some(("0o", digits)) => (8, digits),
            Some(("0b", digits)) => (2, digits),
            _ => (10, unsigned),
        };
        are_digits(digits, radix).then(|| {
            let magnitude = u64::from_str_radix(digits, radix).ok();
            let number = magnitude.and_then(|magnitude| match text.starts_with('-') {
                true => 0_i64.checked_sub_unsigned(magnitude),
                false => magnitude.try_into().ok(),
            });
            number.map_or(Numeral::OutOfRange, Numeral::Integer)
        })
    }
}

fn are_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_digit(radix))
}
