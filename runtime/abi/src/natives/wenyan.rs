//! The runtime functions of wenyan, and the forms that its values take.
//!
//! A string is immutable UTF-16, in one of three forms. One of exactly one unit is always a symbol
//! of that number, so taking a character allocates nothing and comparing two is one instruction.
//! Any other is a string cell, or a [`WINDOW`] on part of a longer cell.
//!
//! An array is a list whose holes are unset. A function of n parameters takes n arguments, and one
//! of none takes one. JavaScript's `f(a, b, c)` passes `a`, with `[b, c]` as the context.

use crate::fields::Key;
use crate::kinds::*;

/// A record of a cell of units, the index of the first unit and a length of at least two.
pub const WINDOW: Kind = Kind::record(0);
pub const WINDOW_BASE: u32 = 0;
pub const WINDOW_START: u32 = 1;
pub const WINDOW_LENGTH: u32 = 2;
/// Units with room at both ends, which only windows refer to.
pub const BUFFER: Kind = Kind::blob(0);
/// A record of one value: a variable that several functions share.
pub const SHARED: Kind = Kind::record(1);

pub const TEXT: Kinds = SYMBOL.with(STRING).with(WINDOW.only());
pub const NULLISH: Kinds = NULL.with(UNDEFINED);
/// Whatever a program can hold.
pub const DYNAMIC: Kinds =
    TEXT.with(NULLISH).with(BOOL).with(NUMBER).with(LIST).with(OBJECT).with(FUNCTION);

/// The tag of a function that assigns a parameter other than its last, so that a partial
/// application of it has state. Its info is an array of its name and its [`STATEFUL_BODY_TAG`] twin;
/// that of any other function is its name, if it has one.
pub const STATEFUL_TAG: u16 = 1;
/// Takes the original's closure, then its arguments, of which all but the last may be [`SHARED`].
pub const STATEFUL_BODY_TAG: u16 = 2;

/// The names of the first keys. The compiler numbers those of the program after them.
pub const FIRST_NAMES: [&str; 5] = ["name", "message", "名", "文", "蹤"];
pub const NAME: Key = 0;
pub const MESSAGE: Key = 1;
pub const CHINESE_NAME: Key = 2;
pub const CHINESE_MESSAGE: Key = 3;
pub const CHINESE_STACK: Key = 4;

#[macro_export]
macro_rules! wenyan_natives {
    ($consumer:path) => {
        $consumer! { wenyan:
            throws fn add(left, right) -> NUMBER | TEXT;
            /// Adds two values of which one is a string.
            throws fn add_text(left, right) -> TEXT;
            throws fn subtract(left, right) -> NUMBER;
            throws fn multiply(left, right) -> NUMBER;
            throws fn divide(left, right) -> FLOAT;
            throws fn remainder(left, right) -> NUMBER;
            throws fn equal(left, right) -> BOOL;
            throws fn not_equal(left, right) -> BOOL;
            throws fn less(left, right) -> BOOL;
            throws fn less_or_equal(left, right) -> BOOL;
            throws fn greater(left, right) -> BOOL;
            throws fn greater_or_equal(left, right) -> BOOL;
            reads fn strictly_equal(left, right) -> BOOL;
            reads fn type_of(value) -> TEXT;
            throws fn to_number(value) -> NUMBER;
            throws fn to_int32(value) -> INT;
            throws fn to_text(value) -> TEXT;

            throws fn get(container, key) -> DYNAMIC;
            /// Says whether it left an array whose length is beyond that of its list.
            writes fn set(container, key, value) -> BOOL;
            writes fn delete(container, key) -> NULL;
            /// What a loop finds at an index of an array or a string: unset at the end.
            throws fn item_at(container, index) -> DYNAMIC | UNSET;
            /// An array of all the arguments of a JavaScript call.
            reads fn gather(first, context) -> ARRAY;

            reads fn new_error(name, message) -> OBJECT;
            /// Adds the Chinese fields to an error.
            writes fn caught(error) -> OBJECT;
            throws fn not_defined(name) -> NEVER;

            throws fn print_hanzi(values) -> UNDEFINED;
            throws fn print_plain(values) -> UNDEFINED;

            reads fn sin(x) -> FLOAT;
            reads fn cos(x) -> FLOAT;
            reads fn tan(x) -> FLOAT;
            reads fn asin(x) -> FLOAT;
            reads fn acos(x) -> FLOAT;
            reads fn atan(x) -> FLOAT;
            reads fn atan2(y, x) -> FLOAT;
            reads fn exp(x) -> FLOAT;
            reads fn log(x) -> FLOAT;
            reads fn log2(x) -> FLOAT;
            reads fn log10(x) -> FLOAT;
            reads fn pow(base, exponent) -> NUMBER;
            reads fn round(x) -> NUMBER;
            reads fn sign(x) -> NUMBER;
            reads fn scale_by_power_of_two(x, exponent) -> FLOAT;
            reads fn binary_exponent(x) -> NUMBER;
            throws fn min(values) -> NUMBER;
            throws fn max(values) -> NUMBER;
            throws fn hypot(values) -> FLOAT;
            throws fn random() -> FLOAT;

            throws fn parse_int(text, radix) -> NUMBER;
            throws fn parse_float(text) -> NUMBER;
            reads fn is_nan(value) -> BOOL;
            reads fn is_finite(value) -> BOOL;
            reads fn is_integer(value) -> BOOL;
            throws fn from_char_code(values) -> TEXT;
            throws fn from_code_point(values) -> TEXT;
            throws fn keys(container) -> LIST;
            throws fn values(container) -> LIST;
            calls fn stringify(value, replacer, indent) -> TEXT | UNDEFINED;
            throws fn parse_json(text) -> DYNAMIC;
            throws fn now() -> NUMBER;
            throws fn write(text) -> BOOL;
            throws fn exit(status) -> NEVER;
            throws fn read_file(path) -> TEXT;

            throws fn char_at(text, index) -> TEXT;
            throws fn char_code_at(text, index) -> NUMBER;
            throws fn code_point_at(text, index) -> INT | UNDEFINED;
            throws fn starts_with(text, part, start) -> BOOL;
            throws fn ends_with(text, part, end) -> BOOL;
            throws fn substring(text, start, end) -> TEXT;
            throws fn split(text, separator, limit) -> LIST;
            throws fn trim(text) -> TEXT;
            throws fn repeat(text, count) -> TEXT;
            throws fn pad_start(text, length, filler) -> TEXT;
            throws fn pad_end(text, length, filler) -> TEXT;
            calls fn replace(text, part, replacement) -> TEXT;
            throws fn to_upper_case(text) -> TEXT;
            throws fn to_lower_case(text) -> TEXT;
            throws fn to_string(value, radix) -> TEXT;
            throws fn to_fixed(number, digits) -> TEXT;

            throws fn index_of(sequence, sought, start) -> INT;
            throws fn includes(sequence, sought, start) -> BOOL;
            throws fn slice(sequence, start, end) -> LIST | TEXT;
            throws fn concat(sequence; others) -> LIST | TEXT;
            throws fn join(array, separator) -> TEXT;
            writes fn push(array; items) -> INT;
            writes fn pop(array) -> DYNAMIC;
            writes fn shift(array) -> DYNAMIC;
            writes fn unshift(array; items) -> INT;
            writes fn splice(array; arguments) -> LIST;
            writes fn reverse(array) -> LIST;
            writes fn fill(array, item, start, end) -> LIST;
            calls fn sort(array, comparison) -> LIST;
            calls fn map(array, function) -> LIST;
            calls fn filter(array, function) -> LIST;

            throws fn pack_wonton(value, as_array) -> TEXT;
            throws fn unpack_wonton(text, as_array) -> LIST | OBJECT;
            throws fn zone_offset(time) -> NUMBER;
            reads fn month_figures() -> LIST;
            reads fn leap_figures() -> LIST;
            /// The year, month and day of a day's number, and the number of that month.
            throws fn lunar_date(day) -> LIST;
        }
    };
}

wenyan_natives!(crate::declare_natives);
