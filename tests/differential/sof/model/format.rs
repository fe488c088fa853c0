//! The patterns of `fmt`.

use super::Run;
use super::library::NATIVE_ERROR;
use super::value::Value;

/// `%[flags][width][.precision]conversion`
struct Field<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    conversion: char,
}

pub fn format(mut pattern: &str, values: &[Value]) -> Run<String> {
    let mut values = values.iter();
    let mut text = String::new();
    while let Some((plain, rest)) = pattern.split_once('%') {
        text += plain;
        let Some((field, after)) = Field::parse(rest) else {
            text.push('%');
            pattern = rest;
            continue;
        };
        match field.conversion {
            'n' => text.push('\n'),
            '%' => text.push('%'),
            _ => text += &field.pad(field.convert(values.next().ok_or(NATIVE_ERROR)?)?),
        }
        pattern = after;
    }
    Ok(text + pattern)
}

fn split_run<'a>(text: &'a str, characters: &str) -> (&'a str, &'a str) {
    text.split_at(text.find(|it| !characters.contains(it)).unwrap_or(text.len()))
}

impl<'a> Field<'a> {
    fn parse(text: &'a str) -> Option<(Field<'a>, &'a str)> {
        let (flags, rest) = split_run(text, "<^+ #0");
        let (sizes, rest) = split_run(rest, "0123456789.");
        let (width, precision) = sizes.split_once('.').unwrap_or((sizes, ""));
        let (width, precision) = (width.parse().unwrap_or(0), precision.parse().ok());
        let conversion = rest.chars().next().filter(|&it| "dixXobfsegn%".contains(it))?;
        Some((Field { flags, width, precision, conversion }, &rest[1..]))
    }

    fn convert(&self, value: &Value) -> Run<String> {
        match (self.conversion, value) {
            ('s', _) => Ok(value.to_string()),
            ('f', Value::Integer(_) | Value::Decimal(_)) => Ok(self.decimal(value.decimal()?)),
            ('d' | 'i' | 'x' | 'X' | 'o' | 'b', &Value::Integer(it)) => Ok(self.integer(it)),
            _ => Err(NATIVE_ERROR),
        }
    }

    fn integer(&self, integer: i64) -> String {
        let magnitude = integer.unsigned_abs();
        let (prefix, digits) = match self.conversion {
            'x' => ("0x", format!("{magnitude:x}")),
            'X' => ("0X", format!("{magnitude:X}")),
            'o' => ("0", format!("{magnitude:o}")),
            'b' => ("", format!("{magnitude:b}")),
            _ => ("", format!("{magnitude}")),
        };
        let prefix = if self.flags.contains('#') { prefix } else { "" };
        let length = self.precision.unwrap_or(0).saturating_sub(usize::from(integer < 0));
        format!("{}{prefix}{digits:0>length$}", self.sign(integer < 0))
    }

    fn decimal(&self, decimal: f64) -> String {
        let mut digits = format!("{:.*}", self.precision.unwrap_or(12), decimal.abs());
        if self.precision.is_none() {
            digits = digits.trim_end_matches('0').trim_end_matches('.').to_owned();
            if self.flags.contains('#') && !digits.contains('.') {
                digits += ".0";
            }
        }
        format!("{}{digits}", self.sign(decimal < 0.0))
    }

    fn sign(&self, is_negative: bool) -> &str {
        let asked = ["+", " "].into_iter().find(|sign| self.flags.contains(sign));
        if is_negative { "-" } else { asked.unwrap_or("") }
    }

    fn pad(&self, text: String) -> String {
        let room = self.width.saturating_sub(text.chars().count());
        let before = match self.flags {
            flags if flags.contains('<') => 0,
            flags if flags.contains('^') => room.div_ceil(2),
            _ => room,
        };
        let filler = if self.flags.contains('0') { "0" } else { " " };
        filler.repeat(before) + &text + &filler.repeat(room - before)
    }
}
