//! 書之: writes values on a line.

use super::convert::{Path, units};
use super::text::{self, Text};
use super::{array, hanzi, inspect};
use crate::services::io;
use crate::{Array, Result, Value, View};
use alloc::string::String;

pub fn print_hanzi(values: Value) -> Result {
    print_line(values, |line, value| match value.view() {
        View::Int(_) | View::Float(_) | View::Bool(_) | View::List(_) => {
            push_hanzi(line, value, &mut Path::default())
        }
        _ => push_plain(line, value),
    })
}

pub fn print_plain(values: Value) -> Result {
    print_line(values, push_plain)
}

/// Writes nothing unless every value can be written.
fn print_line(values: Value, push: impl Fn(&mut String, Value) -> Result<()>) -> Result {
    const USUAL_LENGTH: usize = 128;
    let mut line = String::with_capacity(USUAL_LENGTH);
    for (index, value) in values.as_array().into_iter().flat_map(Array::iter).enumerate() {
        line.extend((index > 0).then_some(' '));
        push(&mut line, value)?;
    }
    line.push('\n');
    io::write(line.as_bytes());
    Ok(Value::UNDEFINED)
}

fn push_plain(line: &mut String, value: Value) -> Result<()> {
    match Text::of(value) {
        Some(text) => text.read(|units| line.extend(text::chars(units))),
        None => line.push_str(&inspect::inspect(value)?),
    }
    Ok(())
}

fn push_hanzi(line: &mut String, value: Value, path: &mut Path) -> Result<()> {
    match value.view() {
        View::Int(number) => hanzi::push_number(line, number as f64),
        View::Float(number) => hanzi::push_number(line, number),
        View::Bool(truth) => line.push(if truth { '陽' } else { '陰' }),
        View::Unset | View::Null | View::Undefined => {}
        View::List(list) => {
            path.descend(value)?;
            for (index, item) in array::items(list)?.iter().enumerate() {
                line.extend((index > 0).then_some('。'));
                push_hanzi(line, item, path)?;
                text::check_length(line.len())?;
            }
            path.leave();
        }
        _ => units(value)?.read(|units| line.extend(text::chars(units))),
    }
    Ok(())
}
