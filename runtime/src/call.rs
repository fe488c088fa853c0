//! Calls from Rust to any function.

use crate::image::{descriptor, language};
use crate::{Array, Function, Result, Thrown, Value, check_stack, gc, stack};
use tadka_abi::cell::MAX_REGISTER_ARITY;

/// What a function written in Rust receives.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub function: Function,
    pub context: Value,
    /// As many as the function's arity says.
    pub args: &'a [Value],
}

impl Call<'_> {
    #[inline(always)]
    pub fn capture(&self, index: usize) -> Value {
        self.function.captures()[index]
    }
}

/// Calls a value, which may collect. The language decides about a non-function or a wrong arity.
#[inline]
pub fn call(callee: Value, context: Value, args: &[Value]) -> Result<Value> {
    // A native that calls in a loop makes garbage, and the callee may never allocate and collect.
    dispatch(callee, context, args).map(gc::poll)
}

#[inline(always)]
fn dispatch(callee: Value, context: Value, args: &[Value]) -> Result<Value> {
    check_stack()?;
    let Some(function) = callee.as_function().filter(|f| f.arity().accepts(args.len())) else {
        return (language().bad_call)(callee, context, visible(args));
    };
    if let Some(body) = function.body() {
        return body(Call { function, context, args: visible(args) });
    }
    let in_registers = matches!(function.arity(), crate::Arity::Exactly(..=MAX_REGISTER_ARITY));
    invoke(function, context, if in_registers { args } else { visible(args) })
}

/// The arguments, where the collector finds them and the program cannot change them.
#[inline(always)]
fn visible(args: &[Value]) -> &[Value] {
    if stack::holds(args.as_ptr() as usize) { args } else { copy_to_heap(args) }
}

#[inline(never)]
fn copy_to_heap(args: &[Value]) -> &[Value] {
    Array::new(args).values()
}

#[inline(always)]
fn invoke(function: Function, context: Value, args: &[Value]) -> Result<Value> {
    type Invoke = extern "C" fn(Function, Value, *const Value, usize) -> Option<Value>;
    // SAFETY: a program with compiled functions has this trampoline.
    let invoke = unsafe { core::mem::transmute::<usize, Invoke>(descriptor().invoke as usize) };
    invoke(function, context, args.as_ptr(), args.len()).ok_or(Thrown::IN_FLIGHT)
}
