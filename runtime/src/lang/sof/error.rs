//! Errors. None can be caught, so each is just its message, which starts with its kind.

use super::list::items;
use super::text::append;
use crate::exec::trace;
use crate::services::io;
use crate::{Thrown, Value, View, throw};
use alloc::{format, string::String, vec::Vec};
use core::fmt;
use tadka_abi::natives::sof::BLOCK;

/// How many characters of a string an error shows.
const EXCERPT: usize = 80;

#[cold]
pub fn error(kind: &str, message: fmt::Arguments) -> Thrown {
    throw(format!("{kind}: {message}"))
}

pub fn fail(message: Value) -> Thrown {
    throw(message)
}

pub fn reject(message: Value, value: Value) -> Thrown {
    throw(format!("{} {}", plain(message), Described(value)))
}

pub fn undefined(name: Value) -> Thrown {
    error("NameError", format_args!("`{}` is not defined", plain(name)))
}

#[cold]
pub fn wrong_operands(operator: &str, left: Value, right: Value) -> Thrown {
    let (left, right) = (Described(left), Described(right));
    error("TypeError", format_args!("cannot apply `{operator}` to {left} and {right}"))
}

pub fn too_deep() -> Thrown {
    throw("StackSizeError: calls or data are nested too deeply")
}

pub fn report(message: Value) {
    io::eprint(format_args!("{}\n", plain(message)));
    trace::print(&trace::exception_trace());
}

/// The text of a value that is not a list.
pub fn plain(value: Value) -> String {
    let mut text = Vec::new();
    // Only lists can be too deep to print.
    let _ = append(&mut text, value);
    String::from_utf8_lossy(&text).into_owned()
}

/// Names a value's type, and shows the value if it is short.
pub struct Described(pub Value);

impl fmt::Display for Described {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.0;
        if let Some(items) = items(value) {
            return write!(f, "a List of length {}", items.len());
        }
        match value.view() {
            View::Int(number) => write!(f, "the Integer {number}"),
            View::Float(_) => write!(f, "the Decimal {}", plain(value)),
            View::Bool(truth) => write!(f, "the Boolean {truth}"),
            View::Symbol(_) => write!(f, "the Identifier `{}`", plain(value)),
            View::Str(_) => {
                let text = plain(value);
                let end = text.char_indices().nth(EXCERPT).map_or(text.len(), |(end, _)| end);
                let omission = if end < text.len() { "..." } else { "" };
                write!(f, "the String \"{}{omission}\"", &text[..end])
            }
            View::Object(_) => f.write_str("an Object"),
            _ if value.kind() == BLOCK => f.write_str("a Codeblock"),
            _ => f.write_str("a Function"),
        }
    }
}
