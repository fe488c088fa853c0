//! The `fmt` functions: `%[flags][width][.precision]` and a letter.

use super::error::{Described, error};
use super::text::{append, append_decimal, with_buffer};
use crate::services::math;
use crate::services::number::push_int;
use crate::{Heap, Result, Str, Thrown, Value};
use alloc::{format, vec::Vec};
use core::{fmt, iter};

/// The places that `%f` rounds to if it is given no precision.
const DEFAULT_PLACES: usize = 12;
/// The largest width or precision.
const MOST_CHARACTERS: usize = u16::MAX as usize;

struct Specifier<'a> {
    flags: &'a [u8],
    width: usize,
    /// Zero stands for none.
    precision: usize,
    letter: u8,
}

fn refuse(message: fmt::Arguments) -> Thrown {
    error("NativeError", message)
}

pub fn format(heap: &Heap, pattern: Value, values: &[Value]) -> Result<Str> {
    let mut rest = &heap[pattern.as_str().expect("compiled code checks for a string")];
    let mut values = values.iter().copied();
    with_buffer(|text| {
        while let Some((&byte, after)) = rest.split_first() {
            rest = after;
            match (byte, after) {
                (b'%', [escape @ (b'%' | b'n'), after @ ..]) => {
                    text.push(if *escape == b'n' { b'\n' } else { b'%' });
                    rest = after;
                }
                (b'%', _) if let Some((specifier, after)) = Specifier::parse(after) => {
                    specifier.apply(text, values.next())?;
                    rest = after;
                }
                _ => text.push(byte),
            }
        }
        Ok(Str::new(text))
    })
}

fn split_while(text: &[u8], belongs: impl Fn(&u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| belongs(byte)).count())
}

fn split_count(text: &[u8]) -> (usize, &[u8]) {
    let (digits, rest) = split_while(text, u8::is_ascii_digit);
    let add = |count: usize, digit: &u8| {
        count.saturating_mul(10).saturating_add(usize::from(digit - b'0'))
    };
    (digits.iter().fold(0, add), rest)
}

fn insert_copies(text: &mut Vec<u8>, at: usize, byte: u8, count: usize) {
    text.extend(iter::repeat_n(byte, count));
    text[at..].rotate_right(count);
}

impl Specifier<'_> {
    /// Reads what follows a `%`.
    fn parse(text: &[u8]) -> Option<(Specifier<'_>, &[u8])> {
        let (flags, rest) = split_while(text, |byte| b"<^+ #0".contains(byte));
        let (width, rest) = split_count(rest);
        let (precision, rest) = match rest {
            [b'.', b'0'..=b'9', ..] => split_count(&rest[1..]),
            _ => (0, rest),
        };
        let (&letter, rest) = rest.split_first()?;
        b"dixXobfegs"
            .contains(&letter)
            .then_some((Specifier { flags, width, precision, letter }, rest))
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn apply(&self, text: &mut Vec<u8>, value: Option<Value>) -> Result<()> {
        let (letter, start) = (char::from(self.letter), text.len());
        let value =
            value.ok_or_else(|| refuse(format_args!("no value is left for `%{letter}`")))?;
        if self.width.max(self.precision) > MOST_CHARACTERS {
            return Err(refuse(format_args!("a width or precision is over {MOST_CHARACTERS}")));
        }
        let unfit = || refuse(format_args!("`%{letter}` cannot format {}", Described(value)));
        match letter {
            's' => append(text, value)?,
            'f' => self.append_fixed(text, value.as_number().ok_or_else(unfit)?),
            'e' | 'g' => return Err(refuse(format_args!("`%{letter}` is not supported"))),
            _ => self.append_integer(text, value.as_int().ok_or_else(unfit)?),
        }
        self.pad(text, start);
        Ok(())
    }

    fn append_sign(&self, text: &mut Vec<u8>, is_negative: bool) {
        let requested = b"+ ".iter().copied().find(|&flag| self.has(flag));
        text.extend(if is_negative { Some(b'-') } else { requested });
    }

    fn append_integer(&self, text: &mut Vec<u8>, number: i64) {
        let (radix, prefix): (u64, &[u8]) = match self.letter {
            b'x' => (16, b"0x"),
            b'X' => (16, b"0X"),
            b'o' => (8, b"0"),
            b'b' => (2, b""),
            _ if self.flags.is_empty() && self.precision == 0 => return push_int(text, number),
            _ => (10, b""),
        };
        self.append_sign(text, number < 0);
        text.extend_from_slice(if self.has(b'#') { prefix } else { b"" });
        let start = text.len();
        let shifted = |&rest: &u64| (rest >= radix).then_some(rest / radix);
        let digit = |rest: u64| b"0123456789abcdef"[(rest % radix) as usize];
        text.extend(iter::successors(Some(number.unsigned_abs()), shifted).map(digit));
        text[start..].reverse();
        if self.letter == b'X' {
            text[start..].make_ascii_uppercase();
        }
        let length = text.len() - start + usize::from(number < 0);
        insert_copies(text, start, b'0', self.precision.saturating_sub(length));
    }

    fn append_fixed(&self, text: &mut Vec<u8>, number: f64) {
        if !number.is_finite() {
            return append_decimal(text, number);
        }
        let places = if self.precision == 0 { DEFAULT_PLACES } else { self.precision };
        let rounded = round_half_away(number, places);
        self.append_sign(text, rounded < 0.0);
        let digits = format!("{:.places$}", rounded.abs());
        let trimmed = digits.trim_end_matches('0');
        let shown = match trimmed.strip_suffix('.') {
            _ if self.precision > 0 => &digits,
            Some(_) if self.has(b'#') => &digits[..=trimmed.len()],
            Some(whole) => whole,
            None => trimmed,
        };
        text.extend_from_slice(shown.as_bytes());
    }

    /// Widens the text from `start` on.
    fn pad(&self, text: &mut Vec<u8>, start: usize) {
        let characters = text[start..].utf8_chunks().map(|chunk| chunk.valid().chars().count());
        let spare = self.width.saturating_sub(characters.sum());
        let after = match self.flags.iter().rfind(|flag| b"<^".contains(flag)) {
            Some(b'<') => spare,
            Some(_) => spare / 2,
            None => 0,
        };
        let padding = if self.has(b'0') { b'0' } else { b' ' };
        insert_copies(text, start, padding, spare - after);
        text.extend(iter::repeat_n(padding, after));
    }
}

/// Leaves a number alone if a double has no digit to spare at that place.
fn round_half_away(number: f64, places: usize) -> f64 {
    const LEAST_WHOLE: f64 = (1_u64 << (f64::MANTISSA_DIGITS - 1)) as f64;
    match 10_u64.checked_pow(places as u32).map(|scale| scale as f64) {
        Some(scale) if (number * scale).abs() < LEAST_WHOLE => math::round(number * scale) / scale,
        _ => number,
    }
}
