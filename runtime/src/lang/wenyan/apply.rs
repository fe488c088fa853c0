//! Currying: calls that give a function too few arguments, or too many.

use super::error::{shown, type_error};
use crate::{Arity, Array, Function, Heap, Result, Thrown, Value, call};
use alloc::format;
use tadka_abi::natives::wenyan::{SHARED, STATEFUL_BODY_TAG, STATEFUL_TAG};

#[cold]
fn not_a_function(callee: Value) -> Thrown {
    type_error(&format!("{} is not a function", shown(callee)))
}

pub fn expect_function(callee: Value) -> Result<Function> {
    callee.as_function().ok_or_else(|| not_a_function(callee))
}

/// Applies a value to each argument in turn.
pub fn curry(heap: &mut Heap, mut callee: Value, _context: Value, mut args: &[Value]) -> Result {
    while !args.is_empty() {
        let function = expect_function(callee)?;
        let Arity::Exactly(arity) = function.arity() else { unreachable!("arities are exact") };
        let Some((taken, rest)) = args.split_at_checked(arity) else {
            return Ok(partial(function, args).value());
        };
        (callee, args) = (function.call(heap, Value::NULL, taken)?, rest);
    }
    Ok(callee)
}

#[inline(always)]
fn partial(function: Function, args: &[Value]) -> Function {
    match function.as_partial().map_or(function, |(target, _)| target).tag() {
        STATEFUL_TAG | STATEFUL_BODY_TAG => stateful_partial(function, args),
        _ => Function::partial(function, args),
    }
}

/// Holds each argument in a variable, which all later calls share.
#[inline(never)]
fn stateful_partial(function: Function, args: &[Value]) -> Function {
    let body = function.info().and_then(|info| info.as_array()?.at(1).as_function());
    let start = body.map_or(function, |body| Function::partial(body, &[function.value()]));
    let share = |&arg| Array::record(SHARED, &[arg]).value();
    args.iter().map(share).fold(start, |partial, arg| Function::partial(partial, &[arg]))
}

pub fn name_of(function: Function) -> Option<Value> {
    let info = function.info()?;
    Some(info.as_array().map_or(info, |pair| pair.at(0))).filter(|name| !name.is_null())
}

/// JavaScript's `function(first, others...)`.
pub fn call_back(heap: &mut Heap, function: Function, first: Value, others: &[Value]) -> Result {
    call(heap, function.value(), Array::new(others).value(), &[first])
}

pub fn gather(heap: &Heap, first: Value, context: Value) -> Array {
    Array::concat(&[&[first], context.as_array().map_or(&[], |others| &heap[others])])
}
