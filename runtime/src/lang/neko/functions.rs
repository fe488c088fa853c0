//! Calling functions with arrays, and making functions from functions.

use super::arguments::{Checked, Fault, convert, require, run, throw_text};
use super::errors::failure;
use crate::{Arity, Array, Call, Function, Heap, Result, Value};
use tadka_abi::natives::neko::{BOUND_TAG, VARIADIC};

/// The arity that the program sees.
#[inline]
pub fn visible_arity(function: Function) -> Arity {
    if function.tag() == BOUND_TAG { Arity::Variadic } else { function.arity() }
}

pub fn arity(function: Function) -> i32 {
    match visible_arity(function) {
        Arity::Exactly(count) => count as i32,
        Arity::Variadic => VARIADIC,
    }
}

pub fn bad_call(_: &mut Heap, callee: Value, _: Value, _: &[Value]) -> Result<Value> {
    match callee.as_function() {
        Some(function) if function.tag() == BOUND_TAG => Ok(Value::NULL),
        _ => Err(throw_text("Invalid call")),
    }
}

pub fn call(heap: &mut Heap, function: Value, this: Value, arguments: Array) -> Result<Value> {
    arguments.values().with_copy(|arguments| crate::call(heap, function, this, arguments))
}

pub fn apply(heap: &mut Heap, this: Value, operands: &[Value]) -> Checked {
    let (&function, args) = operands.split_first().ok_or(Fault::BadArgument)?;
    let function: Function = convert(function)?;
    match visible_arity(function) {
        Arity::Exactly(count) if count != args.len() => {
            require(count > args.len())?;
            Ok(if args.is_empty() { function } else { Function::partial(function, args) }.into())
        }
        _ => Ok(function.call(heap, this, args)?),
    }
}

pub fn apply_array(heap: &mut Heap, this: Value, operands: Array) -> Result<Value> {
    run("$apply", || operands.values().with_copy(|operands| apply(heap, this, operands)))
}

pub fn closure(operands: &[Value]) -> Checked<Function> {
    let wrong_count = || Fault::from(failure(&[b"Invalid closure arguments number"]));
    let &[function, this, ref held @ ..] = operands else { return Err(wrong_count()) };
    if matches!(visible_arity(convert(function)?), Arity::Exactly(count) if count < held.len()) {
        return Err(wrong_count());
    }
    let captures = [function, this, Array::new(held).into()];
    Ok(Function::native(Arity::Variadic, 0, call_bound, &captures))
}

pub fn closure_array(heap: &Heap, operands: Array) -> Result<Value> {
    run("$closure", || closure(&heap[operands]))
}

fn call_bound(heap: &mut Heap, call: Call) -> Result<Value> {
    run("$closure", || {
        let (target, held): (Function, Array) =
            (convert(call.capture(0))?, convert(call.capture(2))?);
        if !target.arity().accepts(held.len() + call.args.len()) {
            return Ok(Value::NULL);
        }
        let all = Array::concat(&[&heap[held], call.args]);
        Ok(all.values().with_copy(|all| target.call(heap, call.capture(1), all))?)
    })
}
