//! Immutable lists, which share their items with the lists that they were made from.

use super::convert::integer;
use super::error::{Described, error};
use crate::{Array, Heap, Span, Thrown, Value};
use core::ops::Range;
use tadka_abi::natives::sof::{SLICE, slice};

/// The least room that a list gets when it is first pushed to.
const LEAST_CAPACITY: usize = 7;

#[inline(always)]
fn parts(value: Value) -> Option<(Array, Range<usize>)> {
    if let Some(array) = value.as_array() {
        return Some((array, 0..array.len()));
    }
    let record = value.as_record(SLICE)?;
    let bound = |slot: u32| integer(record.at(slot as usize)) as usize;
    Some((record.at(slice::BUFFER as usize).as_array()?, bound(slice::START)..bound(slice::END)))
}

/// The items, if the value is a list.
#[inline(always)]
pub fn items(value: Value) -> Option<Span<Value>> {
    parts(value).map(|(buffer, range)| buffer.values().slice(range))
}

#[inline(always)]
fn checked_parts(list: Value) -> (Array, Range<usize>) {
    parts(list).expect("compiled code checks for a list")
}

#[inline(always)]
fn sliced(buffer: Array, range: Range<usize>) -> Array {
    const { assert!(slice::BUFFER == 0 && slice::START == 1 && slice::END == 2) };
    Array::record(SLICE, &[buffer.value(), range.start.into(), range.end.into()])
}

/// Where so many items end; a negative count is from the end of the list.
#[inline(always)]
fn boundary(count: Value, range: &Range<usize>) -> usize {
    let count = integer(count);
    let distance = (count.unsigned_abs() as usize).min(range.len());
    if count < 0 { range.end - distance } else { range.start + distance }
}

pub fn take(count: Value, list: Value) -> Array {
    let (buffer, range) = checked_parts(list);
    sliced(buffer, range.start..boundary(count, &range))
}

pub fn after(count: Value, list: Value) -> Array {
    let (buffer, range) = checked_parts(list);
    sliced(buffer, boundary(count, &range)..range.end)
}

pub fn reverse(heap: &mut Heap, list: Value) -> Array {
    let (buffer, range) = checked_parts(list);
    let reversed = Array::filled(range.len(), Value::UNSET);
    range
        .rev()
        .enumerate()
        .for_each(|(index, source)| reversed.set(heap, index, buffer.at(source)));
    reversed
}

pub fn push_to_copy(heap: &mut Heap, item: Value, list: Value) -> Array {
    let (buffer, range) = checked_parts(list);
    let length = range.len();
    let copy = Array::filled((2 * length + 1).max(LEAST_CAPACITY), Value::UNSET);
    copy.write(heap, 0, buffer.values().slice(range));
    copy.set(heap, length, item);
    sliced(copy, 0..length + 1)
}

pub fn bad_index(index: Value, list: Value) -> Thrown {
    error("IndexError", format_args!("{} has no index {}", Described(list), integer(index)))
}
