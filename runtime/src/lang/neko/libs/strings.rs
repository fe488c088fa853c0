//! Splitting, formatting and encoding strings.

use super::support::{OrRefuse, linked_list, new_string};
use crate::lang::neko::arguments::{Checked, Fault, Float, Int31, convert, require};
use crate::lang::neko::errors::string_size;
use crate::lang::neko::strings::find;
use crate::lang::neko::text::text_of;
use crate::{Kind, Result, Str, Value};
use alloc::{format, vec::Vec};
use core::iter::{from_fn, repeat_n};

const HEX_DIGITS: &[u8; 16] = b"0123456789ABCDEF";

fn string_split(string: Str, separator: Str) -> Value {
    let (text, separator) = (string.bytes(), separator.bytes());
    if text.is_empty() || separator.is_empty() {
        return linked_list(text.chunks(1).map(|byte| [byte.into()]));
    }
    let mut rest = Some(text);
    linked_list(from_fn(|| {
        let unsplit = rest?;
        let end = find(unsplit, separator);
        rest = end.map(|end| &unsplit[end + separator.len()..]);
        let piece = &unsplit[..end.unwrap_or(unsplit.len())];
        Some([if piece.len() == text.len() { string.into() } else { piece.into() }])
    }))
}

fn sprintf(format: Str, parameters: Value) -> Checked<Str> {
    let alone = [parameters];
    let mut parameters = parameters.as_array().map_or(&alone[..], |array| array.values()).iter();
    let (mut text, mut rest) = (Vec::new(), format.bytes());
    while let Some(&byte) = rest.split_off_first() {
        if byte != b'%' {
            text.push(byte);
            continue;
        }
        let width = take_number(&mut rest)?;
        rest = rest.strip_prefix(b".").unwrap_or(rest);
        let precision = take_number(&mut rest)?;
        match *rest.split_off_first().or_refuse()? {
            b'%' => {
                text.push(b'%');
                // The reference drops the byte after it.
                rest.split_off_first();
            }
            letter => {
                push_field(&mut text, letter, width, precision, *parameters.next().or_refuse()?)?
            }
        }
    }
    Ok(new_string(&text)?)
}

fn take_number(rest: &mut &[u8]) -> Result<usize> {
    let mut number = 0;
    while let [digit @ b'0'..=b'9', after @ ..] = *rest {
        (number, *rest) = (string_size(number * 10 + usize::from(digit - b'0'))?, after);
    }
    Ok(number)
}

fn push_field(
    text: &mut Vec<u8>,
    letter: u8,
    width: usize,
    precision: usize,
    value: Value,
) -> Checked<()> {
    let mut pad = |sign: &[u8], filler, body: &[u8]| {
        let filling = precision.saturating_sub(sign.len() + body.len());
        // The reference leaves the sign out of the width when the digits exceed the precision.
        let counted = if body.len() + sign.len() > precision { body.len() } else { precision };
        text.extend(repeat_n(b' ', width.saturating_sub(counted)));
        text.extend_from_slice(sign);
        text.extend(repeat_n(filler, filling));
        text.extend_from_slice(body);
    };
    let int = || convert(value).map(|Int31(int)| int);
    match letter {
        b'd' => {
            pad(if int()? < 0 { b"-" } else { b"" }, b'0', format!("{}", int()?.abs()).as_bytes())
        }
        b'x' => pad(b"", b'0', format!("{:x}", int()?).as_bytes()),
        b'X' => pad(b"", b'0', format!("{:X}", int()?).as_bytes()),
        b's' => pad(b"", b' ', convert::<Str>(value)?.bytes()),
        b'c' => text.push(convert(value)?),
        b'f' => text.extend(text_of(&[convert::<Float>(value)?.0.into()])?),
        b'b' => text.extend(text_of(&[convert::<bool>(value)?.into()])?),
        _ => return Err(Fault::BadArgument),
    }
    Ok(())
}

fn url_encode(string: Str) -> Result<Str> {
    let mut text = Vec::with_capacity(string.len());
    for &byte in string.bytes() {
        if byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.') {
            text.push(byte);
        } else {
            let [high, low] = [byte / 16, byte % 16].map(|digit| HEX_DIGITS[usize::from(digit)]);
            text.extend_from_slice(&[b'%', high, low]);
        }
    }
    new_string(&text)
}

/// A malformed escape is dropped.
fn url_decode(string: Str) -> Str {
    let (mut text, mut bytes) = (Vec::with_capacity(string.len()), string.bytes().iter());
    while let Some(&byte) = bytes.next() {
        let mut digit = || char::from(*bytes.next()?).to_digit(16);
        text.extend(match byte {
            b'%' => digit().zip(digit()).map(|(high, low)| (high * 16 + low) as u8),
            b'+' => Some(b' '),
            _ => Some(byte),
        });
    }
    Str::new(text)
}

fn bits_per_digit(alphabet: Str) -> Checked<usize> {
    require(alphabet.len().is_power_of_two() && (2..=256).contains(&alphabet.len()))?;
    Ok(alphabet.len().ilog2() as usize)
}

/// Cuts groups of `from` bits into groups of `to` bits. The input is followed by zeros.
fn regroup(
    mut input: impl Iterator<Item = u8>,
    from: usize,
    to: usize,
) -> impl Iterator<Item = u8> {
    let (mut bits, mut count) = (0_usize, 0);
    core::iter::repeat_with(move || {
        while count < to {
            bits = bits << from | usize::from(input.next().unwrap_or(0));
            count += from;
        }
        count -= to;
        (bits >> count & ((1 << to) - 1)) as u8
    })
}

fn string_from(length: usize, bytes: impl Iterator<Item = u8>) -> Result<Str> {
    let fill = |room: &mut [u8]| room.iter_mut().zip(bytes).for_each(|(place, byte)| *place = byte);
    Ok(Str::build(Kind::STRING, string_size(length)?, fill))
}

fn base_encode(string: Str, alphabet: Str) -> Checked<Str> {
    let bits = bits_per_digit(alphabet)?;
    let digits = regroup(string.bytes().iter().copied(), 8, bits);
    let letters = digits.map(|digit| alphabet.bytes()[usize::from(digit)]);
    Ok(string_from((string.len() * 8).div_ceil(bits), letters)?)
}

fn base_decode(string: Str, alphabet: Str) -> Checked<Str> {
    let bits = bits_per_digit(alphabet)?;
    let mut digit_of = [None; 256];
    for (digit, &letter) in alphabet.bytes().iter().enumerate() {
        digit_of[usize::from(letter)] = Some(digit as u8);
    }
    let length = string.len() * bits / 8;
    let letters = &string.bytes()[..(length * 8).div_ceil(bits)];
    let digits = letters.iter().map(|&letter| digit_of[usize::from(letter)]);
    require(digits.clone().all(|digit| digit.is_some()))?;
    Ok(string_from(length, regroup(digits.flatten(), bits, 8))?)
}

primitives!("std":
    string_split(string, separator),
    sprintf(format, parameters),
    url_encode(string),
    url_decode(string),
    base_encode(string, alphabet),
    base_decode(string, alphabet),
);
