//! JavaScript's conversions between types.

use super::text::{self, Draft, Text};
use super::{array, decimal, error};
use crate::services::number::IntText;
use crate::{Kind, List, Result, Value, View, check_stack};
use alloc::vec::Vec;
use tadka_abi::value::small_int;

/// A number, as an int if it is one.
#[inline]
pub fn from_number(number: f64) -> Value {
    let whole = number as i64;
    let is_whole = (whole as f64).to_bits() == number.to_bits() && small_int(whole).is_some();
    if is_whole { Value::int(whole) } else { Value::float(number) }
}

#[inline(always)]
pub fn number(value: Value) -> Result<f64> {
    value.as_number().map_or_else(|| number_of_other(value), Ok)
}

#[inline(never)]
fn number_of_other(value: Value) -> Result<f64> {
    Ok(match value.view() {
        View::Null => 0.0,
        View::Bool(truth) => u8::from(truth).into(),
        View::Undefined => f64::NAN,
        _ => units(value)?.read(decimal::read),
    })
}

pub fn to_number(value: Value) -> Result {
    number(value).map(from_number)
}

/// Rounded towards zero and saturated, with zero for NaN.
pub fn integer(value: Value) -> Result<i64> {
    number(value).map(|number| number as i64)
}

pub fn to_int32(value: Value) -> Result<i32> {
    const MODULUS: f64 = (1_u64 << u32::BITS) as f64;
    Ok((number(value)? % MODULUS) as i64 as i32)
}

pub fn is_truthy(value: Value) -> bool {
    match value.view() {
        View::Null | View::Undefined => false,
        View::Bool(truth) => truth,
        View::Int(number) => number != 0,
        View::Float(number) => number.abs() > 0.0,
        View::Str(string) => !string.is_empty(),
        _ => true,
    }
}

pub fn is_nullish(value: Value) -> bool {
    value == Value::UNDEFINED || value.is_null()
}

/// Whether a value is an array, an object or a function.
pub fn is_composite(value: Value) -> bool {
    matches!(value.kind(), Kind::LIST | Kind::OBJECT | Kind::FUNCTION)
}

pub fn to_primitive(value: Value) -> Result {
    if is_composite(value) { to_text(value) } else { Ok(value) }
}

pub fn type_name(value: Value) -> &'static str {
    match value.kind() {
        Kind::UNDEFINED => "undefined",
        Kind::BOOL => "boolean",
        Kind::INT | Kind::FLOAT => "number",
        Kind::FUNCTION => "function",
        Kind::NULL | Kind::LIST | Kind::OBJECT => "object",
        _ => "string",
    }
}

pub fn type_of(value: Value) -> Value {
    text::from_ascii(type_name(value).as_bytes())
}

pub fn to_text(value: Value) -> Result {
    let ascii = |text: &str| Ok(text::from_ascii(text.as_bytes()));
    match value.as_float().map_or(value, from_number).view() {
        View::Int(number) => ascii(IntText::new().format(number)),
        View::Float(number) => ascii(&decimal::shortest(number)),
        View::Bool(truth) => ascii(if truth { "true" } else { "false" }),
        View::Null => ascii("null"),
        View::Undefined => ascii("undefined"),
        View::Function(_) => ascii("function () { [native code] }"),
        View::Object(object) if error::is_error(object) => error::describe(object),
        View::Object(_) => ascii("[object Object]"),
        View::List(list) => joined(list, &COMMA),
        _ => Ok(value),
    }
}

/// The units of a value as a string.
#[inline]
pub fn units(value: Value) -> Result<Text> {
    match Text::of(value) {
        Some(text) => Ok(text),
        None => Ok(Text::of(to_text(value)?).expect("a conversion gives a string")),
    }
}

pub const COMMA: [u16; 1] = [b',' as u16];

pub fn joined(list: List, separator: &[u16]) -> Result {
    let mut out = Draft::default();
    push_joined(&mut out, list, separator, &mut Path::default())?;
    out.finish()
}

fn push_joined(out: &mut Draft, list: List, separator: &[u16], path: &mut Path) -> Result<()> {
    if !path.enter(list.value())? {
        return Ok(());
    }
    for (index, item) in array::items(list)?.iter().enumerate() {
        out.push_units(if index == 0 { &[] } else { separator })?;
        match item.view() {
            View::Unset | View::Null | View::Undefined => {}
            View::List(inner) => push_joined(out, inner, &COMMA, path)?,
            _ => out.push_text(units(item)?)?,
        }
    }
    path.leave();
    Ok(())
}

/// The containers that a walk through nested data is inside.
#[derive(Default)]
pub struct Path(Vec<Value>);

impl Path {
    /// Beyond what Node can convert, and little enough to search at each step.
    const MAX_DEPTH: usize = 10_000;

    /// Goes into a container, unless the walk is already inside it.
    pub fn enter(&mut self, container: Value) -> Result<bool> {
        check_stack()?;
        if self.depth() == Path::MAX_DEPTH {
            return Err(error::stack_overflow());
        }
        let is_new = !self.0.contains(&container);
        self.0.extend(is_new.then_some(container));
        Ok(is_new)
    }

    /// Goes into a container, in a walk that a cycle would make endless.
    pub fn descend(&mut self, container: Value) -> Result<()> {
        self.enter(container)?.then_some(()).ok_or_else(error::stack_overflow)
    }

    pub fn leave(&mut self) {
        self.0.pop();
    }

    pub fn depth(&self) -> usize {
        self.0.len()
    }
}
