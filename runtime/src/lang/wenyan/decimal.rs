//! Numbers as JavaScript writes and reads them.

use super::text;
use crate::services::number::{Decimal, push_int};
use alloc::{format, string::String, vec::Vec};

const DECIMAL: u32 = 10;
/// From 10^21 on, and below 10^-6, a number is written with an exponent.
const PLAIN_EXPONENTS: core::ops::Range<i32> = -6..21;

/// The shortest form that reads back as the same number.
pub fn shortest(number: f64) -> String {
    if number.is_nan() {
        return "NaN".into();
    }
    let mut out = Vec::from(if number < 0.0 { "-" } else { "" });
    if number.is_infinite() {
        out.extend(b"Infinity");
    } else {
        push_finite(&mut out, Decimal::shortest(number));
    }
    String::from_utf8(out).expect("digits are ASCII")
}

fn push_finite(out: &mut Vec<u8>, decimal: Decimal) {
    let is_plain = PLAIN_EXPONENTS.contains(&decimal.exponent);
    let (whole, fraction) =
        around_point(decimal.digits(), if is_plain { decimal.exponent } else { 0 });
    out.extend(if whole.is_empty() { b"0" } else { &whole[..] });
    if !fraction.is_empty() {
        out.push(b'.');
        out.extend(fraction);
    }
    if !is_plain {
        out.extend(if decimal.exponent < 0 { &b"e"[..] } else { b"e+" });
        push_int(out, decimal.exponent.into());
    }
}

/// The digits before the point and after it, if the first stands for this power of ten.
pub fn around_point(digits: &[u8], exponent: i32) -> (Vec<u8>, Vec<u8>) {
    let zeros = |count: i32| core::iter::repeat_n(b'0', count.max(0) as usize);
    let (whole, fraction) = digits.split_at((exponent + 1).clamp(0, digits.len() as i32) as usize);
    (
        whole.iter().copied().chain(zeros(exponent + 1 - digits.len() as i32)).collect(),
        zeros(-exponent - 1).chain(fraction.iter().copied()).collect(),
    )
}

/// As `toFixed`, which rounds a tie away from zero.
pub fn fixed(number: f64, places: usize) -> String {
    if !number.is_finite() || Decimal::shortest(number).exponent >= PLAIN_EXPONENTS.end {
        return shortest(number);
    }
    let (sign, size) = (if number < 0.0 { "-" } else { "" }, number.abs());
    if libm::scalbn(size, places as i32 + 1) % 2.0 != 1.0 {
        return format!("{sign}{size:.places$}");
    }
    if places == 0 {
        return format!("{sign}{:.0}", size + 0.5);
    }
    // A tie ends in 25 or 75, so rounding it up carries nothing.
    let exact = format!("{size:.*}", places + 1);
    let (kept, end) = exact.split_at(exact.len() - 2);
    format!("{sign}{kept}{}", if end == "25" { 3 } else { 8 })
}

/// A finite number in another base, with as many digits as tell it from its neighbours.
pub fn in_radix(number: f64, radix: u32) -> String {
    let (base, size) = (f64::from(radix), number.abs());
    let (mut whole, mut digits) = (libm::floor(size), Vec::new());
    let mut rest = size - whole;
    let mut tolerance = ((size.next_up() - size) / 2.0).max(0.0_f64.next_up());
    while rest >= tolerance {
        (rest, tolerance) = (rest * base, tolerance * base);
        let digit = rest as u32;
        rest -= f64::from(digit);
        digits.push(digit);
        if (rest > 0.5 || rest == 0.5 && digit % 2 == 1) && rest + tolerance > 1.0 {
            while digits.pop_if(|digit| *digit + 1 == radix).is_some() {}
            digits.last_mut().map_or_else(|| whole += 1.0, |digit| *digit += 1);
            break;
        }
    }
    let letter = |&digit: &u32| char::from_digit(digit, radix).unwrap_or('0');
    let mut out = String::from(if number < 0.0 { "-" } else { "" });
    out.extend(whole_digits(whole, base).iter().rev().map(letter));
    out.extend(digits.first().map(|_| '.').into_iter().chain(digits.iter().map(letter)));
    out
}

/// Lowest first. Those beyond the precision of a double are zero.
fn whole_digits(mut whole: f64, base: f64) -> Vec<u32> {
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let mut digits = Vec::new();
    loop {
        let digit = if whole / base >= EXACT { 0.0 } else { whole % base };
        digits.push(digit as u32);
        whole = (whole - digit) / base;
        if whole < 1.0 {
            return digits;
        }
    }
}

/// As `Number(text)`.
pub fn read(units: &[u16]) -> f64 {
    let text = text::to_utf8(&units[text::trimmed(units)]);
    let radix = match text.get(..2) {
        Some("0x" | "0X") => 16,
        Some("0o" | "0O") => 8,
        Some("0b" | "0B") => 2,
        _ if text.is_empty() => return 0.0,
        _ if decimal_prefix(&text) == text => return text.parse().unwrap_or(f64::NAN),
        _ => return f64::NAN,
    };
    let digits = &text[2..];
    if digits.chars().all(|c| c.is_digit(radix)) { whole_prefix(digits, radix) } else { f64::NAN }
}

/// The longest start of the text that is a decimal number.
pub fn decimal_prefix(text: &str) -> &str {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['+', '-']).unwrap_or(text)
    }
    fn after_digits(text: &str) -> &str {
        text.trim_start_matches(|c: char| c.is_ascii_digit())
    }
    let rest = unsigned(text).strip_prefix("Infinity").unwrap_or_else(|| {
        let rest = after_digits(unsigned(text));
        let rest = rest.strip_prefix('.').map_or(rest, after_digits);
        let exponent = rest.strip_prefix(['e', 'E']).map(unsigned);
        exponent.filter(|&digits| after_digits(digits) != digits).map_or(rest, after_digits)
    });
    &text[..text.len() - rest.len()]
}

/// The digits at the start of the text, or NaN if there are none.
pub fn whole_prefix(text: &str, radix: u32) -> f64 {
    let digits = &text[..text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len())];
    if radix == DECIMAL || digits.is_empty() {
        return digits.parse().unwrap_or(f64::NAN);
    }
    let rounded = || {
        let values = digits.chars().filter_map(|c| c.to_digit(radix));
        values.fold(0.0, |sum, digit| sum * f64::from(radix) + f64::from(digit))
    };
    u128::from_str_radix(digits, radix).map_or_else(|_| rounded(), |exact| exact as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponents_appear_where_javascript_has_them() {
        let written = [1e21, 1e20, -1.5e-7, 1e-6, -0.0, 12.5].map(shortest);
        assert_eq!(written, ["1e+21", "100000000000000000000", "-1.5e-7", "0.000001", "0", "12.5"]);
    }

    #[test]
    fn ties_round_away_from_zero() {
        let written = [(2.5, 0), (0.125, 2), (-0.375, 2), (1.005, 2)].map(|(x, n)| fixed(x, n));
        assert_eq!(written, ["3", "0.13", "-0.38", "1.00"]);
    }

    #[test]
    fn only_a_whole_text_is_a_number() {
        let number = |text: &str| read(&text.encode_utf16().collect::<Vec<_>>());
        assert_eq!(["", " 12 ", "0x1f", "-.5e1", "1."].map(number), [0.0, 12.0, 31.0, -5.0, 1.0]);
        assert!(["inf", "1e", ".", "0x", "-0x1", "1 2"].map(number).iter().all(|n| n.is_nan()));
    }
}
