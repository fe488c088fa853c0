//! Splitting, formatting and encoding strings.

use super::support::{LinkedList, OrRefuse, new_string};
use crate::lang::neko::arguments::{Checked, Fault, Float, Int31, convert, require};
use crate::lang::neko::errors::string_size;
use crate::lang::neko::strings::find;
use crate::lang::neko::text::{Scratch, plain_text};
use crate::{Heap, Kind, Result, Str, Value};
use alloc::{format, vec::Vec};
use core::iter::repeat_n;

const HEX_DIGITS: &[u8; 16] = b"0123456789ABCDEF";

fn string_split(heap: &mut Heap, string: Str, separator: Str) -> LinkedList {
    let mut pieces = LinkedList::default();
    if string.is_empty() || separator.is_empty() {
        string.bytes().iter().for_each(|byte| pieces.push(heap, &[Value::string([byte])]));
        return pieces;
    }

    let mut rest = string.bytes();
    while let Some(end) = find(&heap[rest], &heap[separator]) {
        pieces.push(heap, &[rest.slice(..end).into()]);
        rest = rest.slice(end + separator.len()..);
    }
    pieces.push(heap, &[if rest.len() == string.len() { string.into() } else { rest.into() }]);
    pieces
}

fn sprintf(heap: &Heap, format: Str, parameters: Value) -> Checked<Str> {
    let alone = [parameters];
    let mut parameters = parameters.as_array().map_or(&alone[..], |array| &heap[array]).iter();
    let (mut text, mut rest) = (Vec::new(), &heap[format]);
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
                let value = *parameters.next().or_refuse()?;
                push_field(heap, &mut text, letter, width, precision, value)?;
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
    heap: &Heap,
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
        b's' => pad(b"", b' ', &heap[convert::<Str>(value)?]),
        b'c' => text.push(convert(value)?),
        b'f' => push_plain(heap, text, convert::<Float>(value)?.0.into()),
        b'b' => push_plain(heap, text, convert::<bool>(value)?.into()),
        _ => return Err(Fault::BadArgument),
    }
    Ok(())
}

fn push_plain(heap: &Heap, text: &mut Vec<u8>, value: Value) {
    text.extend_from_slice(plain_text(heap, value, &mut Scratch::new()).unwrap_or_default());
}

fn url_encode(heap: &Heap, string: Str) -> Result<Str> {
    let mut text = Vec::with_capacity(string.len());
    for &byte in &heap[string] {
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
fn url_decode(heap: &Heap, string: Str) -> Str {
    let (mut text, mut bytes) = (Vec::with_capacity(string.len()), heap[string].iter());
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

fn base_encode(heap: &Heap, string: Str, alphabet: Str) -> Checked<Str> {
    let bits = bits_per_digit(alphabet)?;
    let digits = regroup(heap[string].iter().copied(), 8, bits);
    let letters = digits.map(|digit| heap[alphabet][usize::from(digit)]);
    Ok(string_from((string.len() * 8).div_ceil(bits), letters)?)
}

fn base_decode(heap: &Heap, string: Str, alphabet: Str) -> Checked<Str> {
    let bits = bits_per_digit(alphabet)?;
    let mut digit_of = [None; 256];
    for (digit, &letter) in heap[alphabet].iter().enumerate() {
        digit_of[usize::from(letter)] = Some(digit as u8);
    }
    let length = string.len() * bits / 8;
    let letters = &heap[string][..(length * 8).div_ceil(bits)];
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
