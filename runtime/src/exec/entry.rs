//! The functions that [`tadka_abi::entry::Entry`] lists. Only compiled code calls them.
//!
//! That is all that the unsafe ones ask: they may assume the token, and unwind to a handler.

use super::language::language;
use super::native::{arguments, finish};
use super::unwind::raise;
use super::{call, check_stack, safepoint, threads, throw_with};
use crate::heap::cell::CellPtr;
use crate::heap::{Array, Call, Column, Function, Heap, Key, List, Object, Value};
use tadka_abi::entry::ThrowMode;

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_allocate(size: usize) -> usize {
    // SAFETY: compiled code is the caller.
    unsafe { safepoint::allocate(size) }
}

#[unsafe(no_mangle)]
extern "C" fn tadka_remember(cell: CellPtr) {
    cell.touch();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_box_int(number: i64) -> Value {
    // SAFETY: compiled code is the caller.
    unsafe { finish(Value::int(number)) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_stack_limit() {
    // If there is room after all, it was the timer that tripped the limit.
    let outcome = |heap: &mut Heap| check_stack().map(|()| threads::yield_turn(heap));
    // SAFETY: compiled code is the caller.
    unsafe { finish(outcome(&mut Heap::assume())) };
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_throw(value: Value, mode: ThrowMode) -> ! {
    let _ = throw_with(value, mode);
    // SAFETY: compiled code is the caller.
    unsafe { raise() }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_call(
    callee: Value,
    context: Value,
    args: *const Value,
    count: usize,
) -> Value {
    // SAFETY: compiled code is the caller, and passes so many arguments.
    unsafe { finish(call(&mut Heap::assume(), callee, context, arguments(args, count))) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_call_native(
    function: Function,
    context: Value,
    args: *const Value,
    count: usize,
) -> Value {
    let body = function.body().expect("the function is written in Rust");
    // SAFETY: compiled code is the caller, and passes so many arguments.
    unsafe {
        finish(body(&mut Heap::assume(), Call { function, context, args: arguments(args, count) }))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_new_array(values: *const Value, count: usize) -> Value {
    // SAFETY: compiled code is the caller, and passes so many values.
    unsafe { finish(Array::new(arguments(values, count))) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_get_field(target: Value, key: Key) -> Value {
    // SAFETY: compiled code is the caller.
    unsafe { get_field(target, Some(key), Column::NONE) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_get_cached(target: Value, column: Column) -> Value {
    // SAFETY: compiled code is the caller, and passes a column.
    unsafe { column.get(target).unwrap_or_else(|| get_field(target, None, column)) }
}

/// The key is that of the column unless it is given.
#[inline(never)]
unsafe fn get_field(target: Value, key: Option<Key>, column: Column) -> Value {
    let key = key.unwrap_or_else(|| column.key());
    let outcome = match target.as_object() {
        Some(object) => match object.lookup(key, column) {
            Some(value) => return value,
            None => (language().absent_field)(object, key),
        },
        None => Err((language().get_field_of_non_object)(target, key)),
    };
    // SAFETY: compiled code is the caller.
    outcome.unwrap_or_else(|_| unsafe { raise() })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_set_field(target: Value, key: Key, value: Value) {
    // SAFETY: compiled code is the caller.
    unsafe { set_field(target, Some(key), value, Column::NONE) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_set_cached(target: Value, column: Column, value: Value) {
    // SAFETY: compiled code is the caller, and passes a column.
    unsafe {
        if !column.set(target, value) {
            set_field(target, None, value, column);
        }
    }
}

#[inline(never)]
unsafe fn set_field(target: Value, key: Option<Key>, value: Value, column: Column) {
    let key = key.unwrap_or_else(|| column.key());
    let Some(object) = target.as_object() else {
        let _ = (language().set_field_of_non_object)(target, key);
        // SAFETY: compiled code is the caller.
        unsafe { raise() }
    };
    object.set_named(key, value, column);
}

#[unsafe(no_mangle)]
extern "C" fn tadka_set_prototype(object: Object, prototype: Value) {
    object.set_prototype(prototype.as_object());
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_list_push(list: List, value: Value) -> Value {
    // SAFETY: compiled code is the caller.
    unsafe {
        list.push(&mut Heap::assume(), value);
        finish(())
    }
}
