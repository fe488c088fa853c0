//! Conversions to numbers, and the arithmetic that is only for ints.

use super::arguments::{Checked, Float, require};
use crate::services::math;
use crate::{Value, View};
use tadka_abi::natives::neko::narrow;

const HEXADECIMAL: u32 = 16;
const DECIMAL: u32 = 10;

pub fn int(value: Value) -> Option<i32> {
    match value.view() {
        View::Float(number) => Some(wrap_float(Float(number))),
        View::Str(text) => text.bytes().read(parse_int),
        _ => value.as_int32(),
    }
}

pub fn wrap_float(Float(number): Float) -> i32 {
    narrow(math::fmod(number, (1_u64 << u32::BITS) as f64) as i64 as i32)
}

pub fn float(value: Value) -> Option<f64> {
    value.as_str().map_or_else(|| value.as_number(), |text| text.bytes().read(parse_float))
}

/// These builtins do not check their operands: of a float they take the low bits.
fn unchecked_int(value: Value) -> i32 {
    value.as_int32().unwrap_or_else(|| value.as_float().map_or(0, |number| number.to_bits() as i32))
}

pub fn iadd(left: Value, right: Value) -> i32 {
    unchecked_int(left).wrapping_add(unchecked_int(right))
}

pub fn isub(left: Value, right: Value) -> i32 {
    unchecked_int(left).wrapping_sub(unchecked_int(right))
}

pub fn imult(left: Value, right: Value) -> i32 {
    unchecked_int(left).wrapping_mul(unchecked_int(right))
}

pub fn idiv(left: Value, right: Value) -> Checked<i32> {
    require(unchecked_int(right) != 0)?;
    Ok(unchecked_int(left).wrapping_div(unchecked_int(right)))
}

/// Whether there is a minus sign, and what follows any sign.
fn sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn skip_spaces(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count()..]
}

/// The digits at the start, and the rest.
fn digits(text: &[u8], radix: u32) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count())
}

/// The digits before a point, those after it, and the rest.
fn mantissa(text: &[u8], radix: u32) -> Option<(&[u8], &[u8], &[u8])> {
    let (whole, rest) = digits(text, radix);
    let (fraction, rest) =
        rest.strip_prefix(b".").map_or((&[][..], rest), |rest| digits(rest, radix));
    (whole.len() + fraction.len() > 0).then_some((whole, fraction, rest))
}

fn values(digits: &[u8]) -> impl Iterator<Item = u32> {
    digits.iter().filter_map(|&digit| char::from(digit).to_digit(HEXADECIMAL))
}

fn after_hex_prefix(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"0x").or(text.strip_prefix(b"0X"))
}

/// A signed decimal at the start of the text, saturated at 64 bits.
fn decimal(text: &[u8]) -> Option<i64> {
    let (is_negative, text) = sign(text);
    let (digits, unit) = (digits(text, DECIMAL).0, if is_negative { -1 } else { 1 });
    let shift_in = |number: i64, digit| {
        number.saturating_mul(DECIMAL.into()).saturating_add(unit * i64::from(digit))
    };
    (!digits.is_empty()).then(|| values(digits).fold(0, shift_in))
}

fn parse_int(text: &[u8]) -> Option<i32> {
    let text = skip_spaces(text);
    let (is_negative, unsigned) = sign(text);
    let Some(hex) = after_hex_prefix(unsigned) else {
        return decimal(text).map(|number| number as i32);
    };
    let magnitude =
        values(digits(hex, HEXADECIMAL).0).fold(0, |number: i32, digit| number << 4 | digit as i32);
    Some(if is_negative { magnitude.wrapping_neg() } else { magnitude })
}

/// As C's `strtod`: the longest number at the start of the text.
fn parse_float(text: &[u8]) -> Option<f64> {
    let (is_negative, text) = sign(skip_spaces(text));
    let starts_with = |word: &[u8; 3]| {
        text.first_chunk::<3>().is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let magnitude = match after_hex_prefix(text).and_then(hexadecimal_float) {
        Some(number) => number,
        None if starts_with(b"inf") => f64::INFINITY,
        None if starts_with(b"nan") => f64::NAN,
        None => decimal_float(text)?,
    };
    Some(if is_negative { -magnitude } else { magnitude })
}

fn decimal_float(text: &[u8]) -> Option<f64> {
    let (_, _, mut rest) = mantissa(text, DECIMAL)?;
    if let [b'e' | b'E', exponent @ ..] = rest
        && let ([_, ..], after) = digits(sign(exponent).1, DECIMAL)
    {
        rest = after;
    }
    str::from_utf8(&text[..text.len() - rest.len()]).ok()?.parse().ok()
}

fn hexadecimal_float(text: &[u8]) -> Option<f64> {
    const DIGIT_BITS: u32 = HEXADECIMAL.ilog2();
    let (whole, fraction, rest) = mantissa(text, HEXADECIMAL)?;
    let (mut bits, mut scale) = (0_u64, -(fraction.len() as i64));
    for digit in values(whole).chain(values(fraction)) {
        if bits.leading_zeros() >= DIGIT_BITS {
            bits = bits << DIGIT_BITS | u64::from(digit);
        } else {
            // A digit beyond the precision only breaks ties.
            bits |= u64::from(digit != 0);
            scale += 1;
        }
    }
    let written = match rest {
        [b'p' | b'P', exponent @ ..] => decimal(exponent).unwrap_or(0),
        _ => 0,
    };
    let exponent = written.saturating_add(scale * i64::from(DIGIT_BITS));
    Some(libm::scalbn(bits as f64, exponent.clamp(i16::MIN.into(), i16::MAX.into()) as i32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_is_the_longest_number_at_the_start() {
        for (text, number) in
            [(" -1.5e2x", -150.0), ("1e", 1.0), (".5.", 0.5), ("0x1.8p1", 3.0), ("0x", 0.0)]
        {
            assert_eq!(parse_float(text.as_bytes()), Some(number), "{text}");
        }
        assert_eq!(parse_float(b"INFx"), Some(f64::INFINITY));
        assert_eq!([parse_float(b"."), parse_float(b"-"), parse_float(b"e1")], [None; 3]);
    }
}
