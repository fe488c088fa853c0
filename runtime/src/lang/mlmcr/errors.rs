//! Raises errors, and reports the one that ends a program.

use super::numbers::saturated;
use super::print::Shown;
use super::text::Text;
use super::types::type_name;
use crate::exec::trace;
use crate::services::io;
use crate::{Array, Heap, List, Result, Thrown, Value, throw};
use alloc::string::ToString;
use core::fmt::{self, Display};
use tadka_abi::natives::mlmcr::{ERROR, PROCEDURE, error, procedure};

pub fn fail(kind: Value, message: Value) -> Thrown {
    throw(Array::record(ERROR, &[kind, message]))
}

#[cold]
pub fn raise(kind: &str, message: impl Display) -> Thrown {
    fail(kind.into(), Text::encode(&message.to_string()))
}

/// Displays as the name of a value's type.
pub struct TypeOf(pub Value);

impl Display for TypeOf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Shown(type_name(self.0)).fmt(f)
    }
}

/// A type has no such operation.
#[cold]
pub fn unsupported(action: &str, value: Value) -> Thrown {
    raise(error::OPERATION_TYPE, format_args!("cannot {action} a value of type {}", TypeOf(value)))
}

/// Two types each have an operation, but not with each other.
#[cold]
pub fn clash(action: &str, left: Value, right: Value) -> Thrown {
    raise(error::OPCODE, format_args!("cannot {action} {} and {}", TypeOf(left), TypeOf(right)))
}

#[cold]
pub fn expected(kind: &str, wanted: &str, found: Value) -> Thrown {
    raise(kind, format_args!("expected {wanted}, found {}", TypeOf(found)))
}

#[cold]
pub fn too_large() -> Thrown {
    raise(error::MEMORY, "the result is too large")
}

pub fn stack_overflow() -> Thrown {
    raise(error::RECURSION, "calls or data are nested too deeply")
}

/// The procedure that a value is, if its type has this name.
fn procedure_of(value: Value, name: &str) -> Option<Array> {
    let is_named = |text: Text| text.bytes().read(|bytes| bytes == name.as_bytes());
    let has_type =
        |record: &Array| Text::of(record.at(procedure::TYPE as usize)).is_some_and(is_named);
    value.as_record(PROCEDURE).filter(has_type)
}

fn arity(record: Array) -> i64 {
    record.at(procedure::ARITY as usize).as_int().unwrap_or_default()
}

pub fn refuse_call(callee: Value, count: Value, takes_subroutines: Value) -> Thrown {
    let is_refused = takes_subroutines == Value::FALSE && procedure_of(callee, "SUBR").is_some();
    let Some(record) = callee.as_record(PROCEDURE).filter(|_| !is_refused) else {
        return unsupported("call", callee);
    };
    let (bound, wanted) = match arity(record) {
        exact @ 0.. => ("", exact),
        complement => ("at least ", !complement),
    };
    let plural = if wanted == 1 { "" } else { "s" };
    let (name, count) = (TypeOf(callee), Shown(count));
    let message = format_args!("this {name} takes {bound}{wanted} argument{plural}, not {count}");
    raise(error::ARGUMENT_COUNT, message)
}

pub fn hand_levels(levels: Value, depth: Value) -> Result<i64> {
    let depth = depth.as_int().unwrap_or_default();
    if depth == 0 {
        return Err(raise(error::CONTEXT, "HAND needs a running function or lambda"));
    }
    let count = saturated(levels).ok_or_else(|| expected(error::TYPE, "an INT", levels))?;
    if count >= depth {
        let message = format_args!("cannot go up {} levels from a depth of {depth}", Shown(levels));
        return Err(raise(error::STACK, message));
    }
    Ok(count.max(0))
}

pub fn bindable(value: Value) -> Result {
    let found = procedure_of(value, "FUNC").or_else(|| procedure_of(value, "PROC"));
    found.map(Array::value).ok_or_else(|| expected(error::TYPE, "a FUNC or PROC", value))
}

pub fn lambda(value: Value) -> Result {
    let found = procedure_of(value, "PROC").map(Array::value);
    found.ok_or_else(|| expected(error::OPERATION_TYPE, "a PROC", value))
}

pub fn refuse_application(lambda: Value) -> Thrown {
    match lambda.as_record(PROCEDURE).map(arity) {
        Some(..0) => raise(error::LAMBDA, "cannot apply a lambda with a catch-all parameter"),
        _ => raise(error::ARGUMENT_COUNT, "too few operands follow the lambda that is applied"),
    }
}

pub fn add_line(heap: &mut Heap, target: Value, line: Value) -> Result<()> {
    let record = lambda(target)?.as_record(PROCEDURE).expect("a lambda is a procedure");
    match record.at(procedure::ADDED as usize).as_list() {
        Some(lines) => lines.push(heap, line),
        None => record.set(heap, procedure::ADDED as usize, List::new(&[line]).value()),
    }
    Ok(())
}

pub fn report(exception: Value) {
    let record = exception.as_record(ERROR).expect("an exit always has a target");
    if let Some(frame) = trace::exception_trace().last() {
        io::eprint(format_args!("{}:{}: ", frame.file, frame.line));
    }
    io::eprint(format_args!("{}: {}\n", Shown(record.at(0)), Shown(record.at(1))));
}
