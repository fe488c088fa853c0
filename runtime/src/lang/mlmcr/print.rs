//! Writes values as Python's `str` and `repr` do.

use super::loops::{Loop, ONE};
use super::numbers::Number;
use super::text::Text;
use super::types::{Typed, type_name};
use crate::services::number::{Decimal, IntText};
use crate::{Array, Result, Value, check_stack};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt::{self, Display};
use core::iter::repeat_n;
use core::ops::Range;
use hashbrown::HashSet;

/// The powers of ten at which a float is written without an exponent.
const PLAIN_EXPONENTS: Range<i32> = -4..16;

/// Appends UTF-8 to a buffer.
pub struct Printer<'a> {
    out: &'a mut Vec<u8>,
    /// The containers that are being written.
    open: Option<HashSet<Value>>,
}

impl Printer<'_> {
    pub fn new(out: &mut Vec<u8>) -> Printer<'_> {
        Printer { out, open: None }
    }

    fn put(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn put_char(&mut self, c: char) {
        self.put(c.encode_utf8(&mut [0; size_of::<char>()]));
    }

    pub fn show(&mut self, value: Value) -> Result<()> {
        match Text::of(value) {
            Some(text) if let Some(bytes) = text.ascii() => {
                bytes.read(|bytes| self.out.extend_from_slice(bytes))
            }
            Some(text) => text.chars().for_each(|c| self.put_char(c)),
            None => self.quote(value)?,
        }
        Ok(())
    }

    fn quote(&mut self, value: Value) -> Result<()> {
        match Typed::of(value) {
            Typed::Null => self.put("None"),
            Typed::Number(_) if value == Value::TRUE => self.put("True"),
            Typed::Number(_) if value == Value::FALSE => self.put("False"),
            Typed::Number(Number::Int(number)) => self.put(IntText::new().format(number)),
            Typed::Number(Number::Big(number)) => self.put(&number.borrow().0.to_string()),
            Typed::Number(Number::Float(number)) => self.float(number),
            Typed::Text(text) => self.text(text),
            Typed::Seq(list) => self.container(value, "[", "]", |p| p.items(list.iter()))?,
            Typed::Pseq(list) => self.container(value, "P[", "]", |p| p.items(list.iter()))?,
            Typed::Pack(array) => self.container(value, "(", ")", |p| p.pack(array))?,
            Typed::Map(map) => self.container(value, "{", "}", |p| p.pairs(map.borrow().iter()))?,
            Typed::Loop(Loop { start, stop, step }) => {
                let parts: &[Value] =
                    if step == ONE { &[start, stop] } else { &[start, stop, step] };
                self.container(value, "range(", ")", |p| p.items(parts.iter().copied()))?;
            }
            Typed::Procedure(_) | Typed::Lookback => {
                self.container(value, "<", ">", |p| p.show(type_name(value)))?;
            }
        }
        Ok(())
    }

    fn container(
        &mut self,
        container: Value,
        opening: &str,
        closing: &str,
        content: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        check_stack()?;
        self.put(opening);
        if self.open.get_or_insert_default().insert(container) {
            content(self)?;
            self.open.get_or_insert_default().remove(&container);
        } else {
            self.put("...");
        }
        self.put(closing);
        Ok(())
    }

    fn separate(&mut self, index: usize) {
        self.put(if index == 0 { "" } else { ", " });
    }

    fn items(&mut self, values: impl Iterator<Item = Value>) -> Result<()> {
        values.enumerate().try_for_each(|(index, value)| {
            self.separate(index);
            self.quote(value)
        })
    }

    fn pack(&mut self, values: Array) -> Result<()> {
        self.items(values.iter())?;
        self.put(if values.len() == 1 { "," } else { "" });
        Ok(())
    }

    fn pairs<'m>(&mut self, pairs: impl Iterator<Item = (&'m Value, &'m Value)>) -> Result<()> {
        pairs.enumerate().try_for_each(|(index, (&key, &value))| {
            self.separate(index);
            self.quote(key)?;
            self.put(": ");
            self.quote(value)
        })
    }

    fn float(&mut self, number: f64) {
        if number.is_nan() {
            return self.put("nan");
        }
        self.put(if number.is_sign_negative() { "-" } else { "" });
        if number.is_infinite() {
            return self.put("inf");
        }
        let decimal = Decimal::shortest(number);
        let (digits, exponent) = (decimal.digits(), decimal.exponent);
        if !PLAIN_EXPONENTS.contains(&exponent) {
            self.out.push(digits[0]);
            self.put(if digits.len() > 1 { "." } else { "" });
            self.out.extend(&digits[1..]);
            return self.put(&format!("e{exponent:+03}"));
        }
        let whole_length = (exponent + 1).max(0) as usize;
        let (whole, fraction) = digits.split_at(whole_length.min(digits.len()));
        self.out.extend(whole);
        self.out.extend(repeat_n(b'0', whole_length.max(1) - whole.len()));
        self.put(".");
        self.out.extend(repeat_n(b'0', (-exponent - 1).max(0) as usize));
        self.out.extend(if fraction.is_empty() { b"0" } else { fraction });
    }

    fn text(&mut self, text: Text) {
        let has = |wanted| text.chars().any(|c| c == wanted);
        let quote = if has('\'') && !has('"') { '"' } else { '\'' };
        self.put_char(quote);
        for c in text.chars() {
            match c {
                '\n' => self.put("\\n"),
                '\r' => self.put("\\r"),
                '\t' => self.put("\\t"),
                _ if c == quote || c == '\\' => self.out.extend([b'\\', c as u8]),
                _ if is_printable(c) => self.put_char(c),
                ..='\u{ff}' => self.put(&format!("\\x{:02x}", u32::from(c))),
                ..='\u{ffff}' => self.put(&format!("\\u{:04x}", u32::from(c))),
                _ => self.put(&format!("\\U{:08x}", u32::from(c))),
            }
        }
        self.put_char(quote);
    }
}

/// Rust escapes the same characters as Python, except for a combining mark that comes first.
fn is_printable(c: char) -> bool {
    matches!(c, ' '..='~') || String::from_iter([' ', c]).escape_debug().eq([' ', c])
}

/// Displays as PUSH shows a value.
pub struct Shown(pub Value);

/// Displays as a value appears inside a container.
pub struct Quoted(pub Value);

fn display(f: &mut fmt::Formatter, write: impl FnOnce(&mut Printer) -> Result<()>) -> fmt::Result {
    let mut text = Vec::new();
    match write(&mut Printer::new(&mut text)) {
        Ok(()) => f.write_str(&String::from_utf8_lossy(&text)),
        Err(_) => f.write_str("..."),
    }
}

impl Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(f, |printer| printer.show(self.0))
    }
}

impl Display for Quoted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        display(f, |printer| printer.quote(self.0))
    }
}
