//! The operations on the value stack that take or give any number of values.

use super::convert::integer;
use super::procedure::Procedure;
use crate::{Array, Heap, Result, Span, Value, throw};
use alloc::vec::Vec;
use tadka_abi::natives::sof::{CURRY_MARKER, INTERNAL, LIST_MARKER, stack};

const LEAST_CAPACITY: usize = 256;
const MOST_VALUES: usize = 1 << 26;

#[derive(Clone, Copy)]
struct Stack(Array);

impl Stack {
    fn of(record: Value) -> Stack {
        Stack(record.as_record(INTERNAL).expect("the stack is a record"))
    }

    fn buffer(self) -> Array {
        self.0.at(stack::VALUES as usize).as_array().expect("the stack has an array")
    }

    fn height(self) -> usize {
        integer(self.0.at(stack::HEIGHT as usize)) as usize
    }

    fn set_height(self, heap: &mut Heap, height: usize) {
        self.0.set(heap, stack::HEIGHT as usize, height.into());
    }

    /// The values of the running frame.
    fn above(self, base: Value) -> Span<Value> {
        self.buffer().values().slice(integer(base) as usize..self.height())
    }

    /// Pops a value or a marker.
    fn pop(self, heap: &mut Heap, base: Value) -> Option<Value> {
        self.above(base).iter().next_back().inspect(|_| self.set_height(heap, self.height() - 1))
    }

    fn reserve(self, heap: &mut Heap, more: usize) -> Result<()> {
        let needed = self.height() + more;
        if needed > MOST_VALUES {
            return Err(throw("StackSizeError: the stack holds too many values"));
        }
        if needed > self.buffer().len() {
            let larger = Array::filled(needed.next_power_of_two().max(LEAST_CAPACITY), Value::NULL);
            larger.write(heap, 0, self.buffer().values().slice(..self.height()));
            self.0.set(heap, stack::VALUES as usize, larger.value());
        }
        Ok(())
    }
}

fn is_marker(value: Value) -> bool {
    (CURRY_MARKER | LIST_MARKER).has(value.kind())
}

pub fn grow_stack(heap: &mut Heap, stack: Value) -> Result<()> {
    Stack::of(stack).reserve(heap, 1)
}

pub fn push_all(heap: &mut Heap, stack: Value, values: Value) -> Result<()> {
    let (stack, values) = (Stack::of(stack), values.as_array().expect("arguments are an array"));
    stack.reserve(heap, values.len())?;
    stack.buffer().write(heap, stack.height(), values.values());
    stack.set_height(heap, stack.height() + values.len());
    Ok(())
}

pub fn top_value(stack: Value, base: Value) -> Value {
    let mut values = Stack::of(stack).above(base).iter();
    values.rfind(|&value| !is_marker(value)).unwrap_or(Value::UNSET)
}

pub fn collect_list(heap: &mut Heap, stack: Value, base: Value) -> Result<Array> {
    let stack = Stack::of(stack);
    let frame = stack.above(base);
    let Some(marker) = frame.iter().rposition(|value| value == Value::UNDEFINED) else {
        return Err(throw("StackAccessError: `]` finds no `[` on the stack"));
    };
    let items = frame.slice(marker + 1..);
    stack.set_height(heap, stack.height() - items.len() - 1);
    Ok(match heap[items].contains(&Value::NULL) {
        true => items.iter().filter(|&item| !is_marker(item)).collect(),
        false => items.to_array(),
    })
}

pub fn collect_cases(heap: &mut Heap, stack: Value, base: Value, start: Value) -> Result<Array> {
    let mut values =
        core::iter::from_fn(|| Stack::of(stack).pop(heap, base)).filter(|&v| !is_marker(v));
    let mut next =
        || values.next().ok_or_else(|| throw("StackAccessError: `switch` finds no `switch::`"));
    let mut cases = Vec::new();
    loop {
        match next()? {
            condition if condition == start => return Ok(Array::new(&cases)),
            condition => cases.extend([condition, next()?]),
        }
    }
}

pub fn collect_arguments(heap: &mut Heap, stack: Value, base: Value, function: Value) -> Result {
    let function = Procedure::of(function).expect("compiled code checks for a function");
    let mut taken = Vec::new();
    while taken.len() < function.missing() {
        match Stack::of(stack).pop(heap, base) {
            None => return Err(throw("StackAccessError: the function has too few arguments")),
            Some(marker) if CURRY_MARKER.has(marker.kind()) => return Ok(function.storing(&taken)),
            Some(marker) if is_marker(marker) => {}
            Some(argument) => taken.push(argument),
        }
    }
    Ok(function.stored().iter().chain(taken).rev().collect::<Array>().value())
}
