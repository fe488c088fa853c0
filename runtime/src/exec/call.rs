//! Calls from Rust to any function.

use super::language::language;
use super::{check_stack, stack};
use crate::heap::image::descriptor;
use crate::heap::{Arity, Array, Call, Function, Heap, Result, Thrown, Value, gc};
use tadka_abi::cell::MAX_REGISTER_ARITY;

/// Calls a value, which may collect. The language decides about a non-function or a wrong arity.
#[inline]
pub fn call(heap: &mut Heap, callee: Value, context: Value, args: &[Value]) -> Result<Value> {
    // A native that calls in a loop makes garbage, and the callee may never allocate and collect.
    dispatch(heap, callee, context, args).map(gc::poll)
}

#[inline(always)]
fn dispatch(heap: &mut Heap, callee: Value, context: Value, args: &[Value]) -> Result<Value> {
    check_stack()?;
    let Some(function) = callee.as_function().filter(|f| f.arity().accepts(args.len())) else {
        return (language().bad_call)(heap, callee, context, visible(args));
    };
    if let Some(body) = function.body() {
        return body(heap, Call { function, context, args: visible(args) });
    }
    let in_registers = matches!(function.arity(), Arity::Exactly(..=MAX_REGISTER_ARITY));
    invoke(function, context, if in_registers { args } else { visible(args) })
}

impl Function {
    #[inline(always)]
    pub fn call(self, heap: &mut Heap, context: Value, args: &[Value]) -> Result<Value> {
        call(heap, self.value(), context, args)
    }
}

/// The arguments, where the collector finds them and the program cannot change them.
#[inline(always)]
fn visible(args: &[Value]) -> &[Value] {
    if stack::holds(args.as_ptr() as usize) { args } else { copy_to_heap(args) }
}

#[inline(never)]
fn copy_to_heap(args: &[Value]) -> &[Value] {
    // SAFETY: nothing else has the array, and a callee can keep the slice only on its stack.
    unsafe { Array::new(args).into_private_slice() }
}

#[inline(always)]
fn invoke(function: Function, context: Value, args: &[Value]) -> Result<Value> {
    type Invoke = extern "C" fn(Function, Value, *const Value, usize) -> Option<Value>;
    // SAFETY: a program with compiled functions has this trampoline.
    let invoke = unsafe { core::mem::transmute::<usize, Invoke>(descriptor().invoke as usize) };
    invoke(function, context, args.as_ptr(), args.len()).ok_or(Thrown::IN_FLIGHT)
}
