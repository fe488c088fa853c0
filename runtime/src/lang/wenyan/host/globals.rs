//! Global functions, the methods of numbers, and the way out to the system.

use super::no_method;
use crate::lang::wenyan::convert::{
    from_number, integer, is_nullish, number, to_int32, to_text, units,
};
use crate::lang::wenyan::decimal;
use crate::lang::wenyan::error::{raise, range_error, shown, type_error};
use crate::lang::wenyan::text::{self, Draft, Text};
use crate::services::io;
use crate::sys::{self, clock};
use crate::{Array, Result, Value};
use alloc::{format, string::String};
use core::ops::RangeInclusive;

const RADIXES: RangeInclusive<i64> = 2..=36;
const FIXED_PLACES: RangeInclusive<i64> = 0..=100;

fn trimmed(value: Value) -> Result<String> {
    Ok(units(value)?.read(|units| text::to_utf8(&units[text::trimmed(units)])))
}

pub fn parse_int(text: Value, radix: Value) -> Result {
    let text = trimmed(text)?;
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    let hexadecimal = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let size = match (to_int32(radix)?, hexadecimal) {
        (0 | 16, Some(digits)) => decimal::whole_prefix(digits, 16),
        (0, None) => decimal::whole_prefix(unsigned, 10),
        (radix, _) if RADIXES.contains(&radix.into()) => {
            decimal::whole_prefix(unsigned, radix as u32)
        }
        _ => f64::NAN,
    };
    Ok(from_number(if text.starts_with('-') { -size } else { size }))
}

pub fn parse_float(text: Value) -> Result {
    Ok(from_number(decimal::decimal_prefix(&trimmed(text)?).parse().unwrap_or(f64::NAN)))
}

pub fn is_nan(value: Value) -> bool {
    value.as_number().is_some_and(f64::is_nan)
}

pub fn is_finite(value: Value) -> bool {
    value.as_number().is_some_and(f64::is_finite)
}

pub fn is_integer(value: Value) -> bool {
    value.as_number().is_some_and(|number| number - libm::trunc(number) == 0.0)
}

pub fn to_string(value: Value, radix: Value) -> Result {
    if is_nullish(value) {
        return Err(no_method(value, "toString"));
    }
    let Some(number) = value.as_number().filter(|_| radix != Value::UNDEFINED) else {
        return to_text(value);
    };
    match integer(radix)? {
        radix if !RADIXES.contains(&radix) => {
            Err(range_error("The radix must be between 2 and 36"))
        }
        radix if radix == 10 || !number.is_finite() => to_text(value),
        radix => Ok(text::from_str(&decimal::in_radix(number, radix as u32))),
    }
}

pub fn to_fixed(value: Value, places: Value) -> Result {
    let number = value.as_number().ok_or_else(|| no_method(value, "toFixed"))?;
    let places = Some(integer(places)?).filter(|places| FIXED_PLACES.contains(places));
    let places = places.ok_or_else(|| range_error("The digits must be between 0 and 100"))?;
    Ok(text::from_str(&decimal::fixed(number, places as usize)))
}

fn spell(codes: Value, push: impl Fn(&mut Draft, Value) -> Result<()>) -> Result {
    let mut out = Draft::default();
    codes.as_array().into_iter().flat_map(Array::iter).try_for_each(|code| push(&mut out, code))?;
    out.finish()
}

pub fn from_char_code(codes: Value) -> Result {
    spell(codes, |out, code| out.push_units(&[to_int32(code)? as u16]))
}

pub fn from_code_point(codes: Value) -> Result {
    spell(codes, |out, value| {
        let exact = number(value)?;
        let code = exact as u32;
        if f64::from(code) != exact || code > char::MAX.into() {
            return Err(range_error(&format!("Invalid code point {}", shown(value))));
        }
        match char::from_u32(code) {
            Some(c) => out.push_units(c.encode_utf16(&mut [0; 2])),
            None => out.push_units(&[code as u16]),
        }
    })
}

pub fn now() -> Value {
    from_number(clock::wall_time().as_millis() as f64)
}

fn expect_string(value: Value) -> Result<String> {
    let text =
        Text::of(value).ok_or_else(|| type_error(&format!("{} is not a string", shown(value))));
    Ok(text?.to_utf8())
}

pub fn write(text: Value) -> Result<bool> {
    io::write(expect_string(text)?.as_bytes());
    Ok(true)
}

pub fn exit(status: Value) -> Result {
    sys::exit(to_int32(status)?)
}

pub fn read_file(path: Value) -> Result {
    const STANDARD_INPUT: &str = "/dev/stdin";
    let path =
        if path.as_number() == Some(0.0) { STANDARD_INPUT.into() } else { expect_string(path)? };
    let bytes =
        if path == STANDARD_INPUT { Ok(io::read_all()) } else { sys::read_file(path.as_bytes()) };
    let bytes = bytes.map_err(|why| raise("Error", &format!("Cannot read {path}: {why}")))?;
    let mut out = Draft::default();
    out.push_str(&String::from_utf8_lossy(&bytes));
    out.finish()
}
