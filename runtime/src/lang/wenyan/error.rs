//! Errors: making them, catching them, and reporting one that nothing caught.

use super::convert::{is_composite, type_name, units};
use super::property::hidden;
use super::text::{self, Draft, Text};
use crate::exec::trace;
use crate::services::io;
use crate::{Key, Object, Result, Thrown, Value, check_stack, throw};
use alloc::{format, string::String};
use tadka_abi::natives::wenyan::{CHINESE_MESSAGE, CHINESE_NAME, CHINESE_STACK, MESSAGE, NAME};

const TYPE_ERROR: &str = "TypeError";
const REFERENCE_ERROR: &str = "ReferenceError";
const RANGE_ERROR: &str = "RangeError";
const SYNTAX_ERROR: &str = "SyntaxError";
const CHINESE_NAMES: [(&str, &str); 4] = [
    (TYPE_ERROR, "異類"),
    (REFERENCE_ERROR, "虛指"),
    (RANGE_ERROR, "逾界"),
    (SYNTAX_ERROR, "文法"),
];

pub fn new_error(name: Value, message: Value) -> Object {
    let fields = [(hidden::IS_ERROR, Value::TRUE), (NAME, name), (MESSAGE, message)];
    let added_when_caught = [CHINESE_NAME, CHINESE_MESSAGE, CHINESE_STACK].len();
    let error = Object::with_capacity(None, fields.len() + added_when_caught);
    fields.into_iter().for_each(|(key, value)| error.set(key, value));
    error
}

#[cold]
pub fn raise(name: &str, message: &str) -> Thrown {
    throw(new_error(text::from_str(name), text::from_str(message)))
}

pub fn type_error(message: &str) -> Thrown {
    raise(TYPE_ERROR, message)
}

pub fn range_error(message: &str) -> Thrown {
    raise(RANGE_ERROR, message)
}

pub fn syntax_error(message: &str) -> Thrown {
    raise(SYNTAX_ERROR, message)
}

pub fn stack_overflow() -> Thrown {
    range_error("Maximum call stack size exceeded")
}

pub fn not_defined(name: Value) -> Thrown {
    let name = Text::of(name).map(Text::to_utf8).unwrap_or_default();
    raise(REFERENCE_ERROR, &format!("{name} is not defined"))
}

/// A short description of a value, for a message.
pub fn shown(value: Value) -> String {
    const MOST_UNITS: usize = 40;
    if is_composite(value) {
        let kind = if value.as_list().is_some() { "array" } else { type_name(value) };
        return format!("the {kind}");
    }
    let text = units(value).unwrap_or(Text::EMPTY);
    let start = text.read(|units| text::to_utf8(&units[..units.len().min(MOST_UNITS)]));
    let quote = if Text::of(value).is_some() { "'" } else { "" };
    format!("{quote}{start}{}{quote}", if text.len() > MOST_UNITS { "..." } else { "" })
}

pub fn is_error(object: Object) -> bool {
    object.get_own(hidden::IS_ERROR).is_some()
}

fn field(error: Object, key: Key) -> Value {
    error.get_own(key).unwrap_or(Value::UNDEFINED)
}

pub fn caught(error: Value) -> Object {
    let error = error.as_object().expect("only errors are thrown");
    let name = field(error, NAME);
    let built_in =
        Text::of(name).and_then(|name| CHINESE_NAMES.iter().find(|pair| name.is(pair.0)));
    error.set(CHINESE_NAME, built_in.map_or(name, |pair| text::from_str(pair.1)));
    error.set(CHINESE_MESSAGE, field(error, MESSAGE));
    error.set(CHINESE_STACK, text::new(&[]));
    error
}

/// `name: message`, or whichever of them is not empty.
pub fn describe(error: Object) -> Result {
    check_stack()?;
    let part = |key, default: &str| match field(error, key) {
        Value::UNDEFINED => units(text::from_str(default)),
        value => units(value),
    };
    let (name, message, mut out) = (part(NAME, "Error")?, part(MESSAGE, "")?, Draft::default());
    out.push_text(name)?;
    out.push_str(if name.is_empty() || message.is_empty() { "" } else { ": " });
    out.push_text(message)?;
    out.finish()
}

pub fn report(error: Value) {
    let frames = trace::exception_trace();
    let description = units(error).map_or_else(|_| "Error".into(), Text::to_utf8);
    io::eprint(format_args!("{description}\n"));
    trace::print(&frames);
}
