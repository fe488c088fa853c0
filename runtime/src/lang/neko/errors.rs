//! What the runtime throws, and the report of an uncaught exception.

use super::arguments::{self, convert};
use super::objects::{field_or_null, known_field, object_of};
use super::text::text_of;
use crate::exec::trace;
use crate::heap::names;
use crate::services::io;
use crate::{Arity, Call, Function, Heap, Key, Result, Str, Thrown, Value, catch, throw};

/// The most items in an array, or bytes in a string.
const MAX_SIZE: usize = (1 << 28) - 1;

pub fn refuse(name: Str) -> Thrown {
    throw(name.bytes())
}

/// Throws a failure object, whose `msg` is the parts joined.
#[cold]
pub fn failure(message: &[&[u8]]) -> Thrown {
    let place = trace::call_trace().pop();
    throw(object_of(&[
        ("msg", Str::concat(message).into()),
        ("file", place.map_or_else(|| "neko".into(), |frame| frame.file.bytes().into())),
        ("line", place.map_or(0, |frame| frame.line as i32).into()),
        ("__string", Function::native(Arity::Exactly(0), 0, describe_failure, &[]).into()),
    ]))
}

fn describe_failure(heap: &mut Heap, call: Call) -> Result<Value> {
    arguments::run("failure_to_string", || {
        let failure = convert(call.context)?;
        let mut part = |name| text_of(heap, &[field_or_null(failure, known_field(name))]);
        Ok(Str::concat(&[&part("file")?, b"(", &part("line")?, b") : ", &part("msg")?]))
    })
}

/// Fails if an array cannot have this many items.
#[inline(always)]
pub fn array_size(size: usize) -> Result<usize> {
    if size <= MAX_SIZE { Ok(size) } else { Err(failure(&[b"max_array_size reached"])) }
}

/// Fails if a string cannot have this many bytes.
#[inline(always)]
pub fn string_size(size: usize) -> Result<usize> {
    if size <= MAX_SIZE { Ok(size) } else { Err(failure(&[b"max_string_size reached"])) }
}

pub fn invalid_field_access(_: Value, key: Key) -> Thrown {
    match names::text(key) {
        Some(name) => throw(Str::concat(&[b"Invalid field access : ", name])),
        None => throw("Invalid field access"),
    }
}

pub fn report_uncaught(heap: &mut Heap, exception: Value) {
    let frames = trace::exception_trace();
    let text = text_of(heap, &[exception]).or_else(|thrown| text_of(heap, &[catch(thrown)]));
    let text = text.as_deref().unwrap_or(b"a value whose __string throws");
    io::write_error(&[b"Uncaught exception - ", text, b"\n"].concat());
    trace::print(&frames);
}
