//! Turns the names that a program computes into keys.

use super::errors::{expected, raise};
use super::print::Quoted;
use super::text::Text;
use crate::heap::names;
use crate::{Heap, Key, Result, Thrown, Value};
use alloc::borrow::Cow;
use alloc::string::String;
use tadka_abi::natives::mlmcr::{RESERVED_OPCODES, error, is_register_name, is_variable_name, key};

#[inline]
pub fn key_of(key: Value) -> Key {
    key.as_int32().expect("a key is an int")
}

fn name_of(key: Value) -> &'static str {
    names::text(key_of(key)).and_then(|name| str::from_utf8(name).ok()).unwrap_or_default()
}

fn intern(name: &str) -> Key {
    names::intern(name.as_bytes())
}

fn upper_case<'a>(heap: &'a Heap, name: Value, error: &str) -> Result<Cow<'a, str>> {
    let text = Text::of(name).ok_or_else(|| expected(error, "a name", name))?;
    match text
        .ascii()
        .map(|bytes| &heap[bytes])
        .filter(|bytes| !bytes.iter().any(u8::is_ascii_lowercase))
    {
        Some(bytes) => Ok(String::from_utf8_lossy(bytes)),
        None => Ok(text.decode().to_uppercase().into()),
    }
}

fn unqualified(name: &str) -> &str {
    name.split_once('.').map_or(name, |(_, member)| member)
}

pub fn source_key(heap: &Heap, name: Value) -> Result<Key> {
    Ok(intern(&upper_case(heap, name, error::NAME)?))
}

pub fn target_key(heap: &Heap, name: Value) -> Result<Key> {
    Ok(intern(&upper_case(heap, name, error::OPCODE)?))
}

pub fn namespace_key(heap: &Heap, name: Value) -> Result<Key> {
    Ok(intern(&upper_case(heap, name, error::TYPE)?))
}

pub fn qualifier_key(heap: &Heap, name: Value, default: Value) -> Result<Key> {
    let name = upper_case(heap, name, error::TYPE)?;
    Ok(name.split_once('.').map_or(key_of(default), |(namespace, _)| intern(namespace)))
}

pub fn variable_key(heap: &Heap, name: Value) -> Result<Key> {
    Ok(intern(unqualified(&upper_case(heap, name, error::TYPE)?)))
}

pub fn opcode_key(heap: &Heap, name: Value) -> Result<Key> {
    match unqualified(&upper_case(heap, name, error::TYPE)?) {
        name if RESERVED_OPCODES.contains(&name) => {
            Err(raise(error::OPCODE, format_args!("opcode {name} is reserved")))
        }
        name => Ok(intern(&[key::OPCODE, name].concat())),
    }
}

pub fn register_key(heap: &Heap, name: Value, is_new: Value) -> Result<Key> {
    let is_new = is_new == Value::TRUE;
    let text = upper_case(heap, name, if is_new { error::TYPE } else { error::REGISTER })?;
    if is_new && !is_register_name(&text) {
        let message = format_args!("{} breaks the 8.3 rule for registers", Quoted(name));
        return Err(raise(error::REGISTER_NAME, message));
    }
    Ok(intern(&[key::REGISTER, &text].concat()))
}

pub fn check_format(heap: &Heap, key: Value, prefix: Value) -> Result<()> {
    let (name, prefix) = (name_of(key), upper_case(heap, prefix, error::TYPE)?);
    let is_hidden = key_of(key) == key::KILL_LIST || name.starts_with(key::OPCODE);
    if is_variable_name(name.as_bytes(), prefix.as_bytes()) || is_hidden {
        return Ok(());
    }
    let message = format_args!("{name} is not {prefix} followed by hexadecimal digits");
    Err(raise(error::FORMAT, message))
}

pub fn missing(key: Value) -> Thrown {
    let (kind, noun, name) = match name_of(key) {
        name if name.starts_with(key::OPCODE) => (error::OPCODE, "", name),
        name if name.starts_with(key::REGISTER) => (error::REGISTER, "", name),
        name => (error::NAME, "variable ", name),
    };
    raise(kind, format_args!("{noun}{name} does not exist"))
}

pub fn missing_namespace(key: Value) -> Thrown {
    raise(error::NAMESPACE, format_args!("namespace {} does not exist", name_of(key)))
}
