//! The methods that only arrays have.

use super::{clamped_index, no_method, relative_index, relative_range};
use crate::lang::sorting::merge_sort;
use crate::lang::wenyan::apply::{call_back, expect_function};
use crate::lang::wenyan::array::{self, unless_hole};
use crate::lang::wenyan::convert::{COMMA, is_truthy, joined, number, units};
use crate::lang::wenyan::property::{MAX_ARRAY_LENGTH, Name};
use crate::{Function, Heap, List, Result, Rooted, Value};
use alloc::vec::Vec;
use core::ops::Range;

fn receiver(array: Value, method: &str) -> Result<List> {
    array.as_list().ok_or_else(|| no_method(array, method))
}

fn dense_receiver(heap: &mut Heap, array: Value, method: &str) -> Result<List> {
    array::dense(heap, receiver(array, method)?)
}

pub fn join(array: Value, separator: Value) -> Result {
    let list = receiver(array, "join")?;
    if separator == Value::UNDEFINED {
        joined(list, &COMMA)
    } else {
        units(separator)?.read(|separator| joined(list, separator))
    }
}

pub fn push(heap: &mut Heap, array: Value, items: &[Value]) -> Result<usize> {
    let list = receiver(array, "push")?;
    let length = array::length(list);
    if length + items.len() > MAX_ARRAY_LENGTH {
        return Err(array::invalid_length());
    }
    if array::is_sparse(list) {
        (length..)
            .zip(items)
            .for_each(|(at, &item)| array::set(heap, list, Name::of_index(at), item));
    } else {
        list.extend(heap, items);
    }
    Ok(length + items.len())
}

pub fn pop(heap: &mut Heap, array: Value) -> Result {
    let list = receiver(array, "pop")?;
    let last = if array::is_sparse(list) {
        let index = array::length(list) - 1;
        let last = array::get(list, Name::of_index(index));
        array::set_length(heap, list, index as f64)?;
        last
    } else {
        list.pop(heap).and_then(unless_hole)
    };
    Ok(last.unwrap_or(Value::UNDEFINED))
}

pub fn shift(heap: &mut Heap, array: Value) -> Result {
    let list = dense_receiver(heap, array, "shift")?;
    Ok((!list.is_empty())
        .then(|| list.remove(heap, 0))
        .and_then(unless_hole)
        .unwrap_or(Value::UNDEFINED))
}

fn replace_range(heap: &mut Heap, list: List, range: Range<usize>, items: &[Value]) {
    let tail = list.values().slice(range.end..).to_list();
    list.truncate(heap, range.start);
    list.extend(heap, items);
    list.extend(heap, tail.values());
}

pub fn unshift(heap: &mut Heap, array: Value, items: &[Value]) -> Result<usize> {
    let list = dense_receiver(heap, array, "unshift")?;
    items.iter().rev().for_each(|&item| list.insert(heap, 0, item));
    Ok(list.len())
}

pub fn splice(heap: &mut Heap, array: Value, arguments: &[Value]) -> Result<List> {
    let list = dense_receiver(heap, array, "splice")?;
    let start = arguments.first().map_or(Ok(list.len()), |&at| relative_index(at, list.len()))?;
    let rest = list.len() - start;
    let end = start + arguments.get(1).map_or(Ok(rest), |&count| clamped_index(count, rest))?;
    let removed = list.values().slice(start..end).to_list();
    replace_range(heap, list, start..end, arguments.get(2..).unwrap_or_default());
    Ok(removed)
}

pub fn reverse(heap: &mut Heap, array: Value) -> Result<List> {
    let list = dense_receiver(heap, array, "reverse")?;
    for (low, high) in (0..list.len() / 2).zip((0..list.len()).rev()) {
        let item = list.at(low);
        list.set(heap, low, list.at(high));
        list.set(heap, high, item);
    }
    Ok(list)
}

pub fn fill(heap: &mut Heap, array: Value, item: Value, start: Value, end: Value) -> Result<List> {
    let list = dense_receiver(heap, array, "fill")?;
    relative_range(start, end, list.len())?.for_each(|index| list.set(heap, index, item));
    Ok(list)
}

/// Calls a function on each item that the array has now, and passes on the index and the result.
fn visit(
    heap: &mut Heap,
    list: List,
    function: Value,
    mut take: impl FnMut(&mut Heap, usize, Value, Value),
) -> Result<()> {
    let function = expect_function(function)?;
    for index in 0..list.len() {
        if let Some(item) = list.get(index).and_then(unless_hole) {
            let result = call_back(heap, function, item, &[index.into(), list.value()])?;
            take(heap, index, item, result);
        }
    }
    Ok(())
}

pub fn map(heap: &mut Heap, array: Value, function: Value) -> Result<List> {
    let list = dense_receiver(heap, array, "map")?;
    let results = List::repeated(&[Value::UNSET], list.len());
    visit(heap, list, function, |heap, index, _, result| results.set(heap, index, result))?;
    Ok(results)
}

pub fn filter(heap: &mut Heap, array: Value, function: Value) -> Result<List> {
    let kept = List::new(&[]);
    let list = dense_receiver(heap, array, "filter")?;
    visit(heap, list, function, |heap, _, item, verdict| {
        if is_truthy(verdict) {
            kept.push(heap, item);
        }
    })?;
    Ok(kept)
}

/// Undefined items go after the others, and holes after those.
pub fn sort(heap: &mut Heap, array: Value, comparison: Value) -> Result<List> {
    let list = dense_receiver(heap, array, "sort")?;
    let function =
        (comparison != Value::UNDEFINED).then(|| expect_function(comparison)).transpose()?;

    let (length, present) = (list.len(), || list.iter().filter_map(unless_hole));
    let undefined = present().filter(|&item| item == Value::UNDEFINED).count();
    let defined = present().filter(|&item| item != Value::UNDEFINED).collect();
    let mut sorted = match function {
        Some(function) => sorted_by(heap, function, defined)?,
        None => sorted_as_text(defined)?,
    };

    sorted.resize(sorted.len() + undefined, Value::UNDEFINED);
    sorted.resize(length, Value::UNSET);
    array::dense(heap, list)?;
    replace_range(heap, list, 0..length.min(list.len()), &sorted);
    Ok(list)
}

fn sorted_by(heap: &mut Heap, comparison: Function, mut items: Vec<Value>) -> Result<Vec<Value>> {
    // The comparison may take the items out of the array.
    let _alive = Rooted::from(items.clone());
    merge_sort(&mut items, |item, other| {
        Ok(number(call_back(heap, comparison, item, &[other])?)? < 0.0)
    })?;
    Ok(items)
}

/// Converts each item once: nothing would collect the strings of every comparison meanwhile.
fn sorted_as_text(items: Vec<Value>) -> Result<Vec<Value>> {
    if items.len() < 2 {
        return Ok(items);
    }
    let keyed = items.into_iter().map(|item| Ok((units(item)?, item)));
    let mut keyed = keyed.collect::<Result<Vec<_>>>()?;
    merge_sort(&mut keyed, |(text, _), (other, _)| Ok(text.compare(other).is_lt()))?;
    Ok(keyed.into_iter().map(|(_, item)| item).collect())
}
