//! The methods that only arrays have.

use super::{clamped_index, no_method, relative_index, relative_range};
use crate::lang::sorting::merge_sort;
use crate::lang::wenyan::apply::{call_back, expect_function};
use crate::lang::wenyan::array::{self, unless_hole};
use crate::lang::wenyan::convert::{COMMA, is_truthy, joined, number, units};
use crate::lang::wenyan::property::{MAX_ARRAY_LENGTH, Name};
use crate::{Function, List, Result, Rooted, Value};
use alloc::vec::Vec;
use core::ops::Range;

fn receiver(array: Value, method: &str) -> Result<List> {
    array.as_list().ok_or_else(|| no_method(array, method))
}

fn dense_receiver(array: Value, method: &str) -> Result<List> {
    array::dense(receiver(array, method)?)
}

pub fn join(array: Value, separator: Value) -> Result {
    let list = receiver(array, "join")?;
    if separator == Value::UNDEFINED {
        joined(list, &COMMA)
    } else {
        joined(list, &units(separator)?)
    }
}

pub fn push(array: Value, items: &[Value]) -> Result<usize> {
    let list = receiver(array, "push")?;
    let length = array::length(list);
    if length + items.len() > MAX_ARRAY_LENGTH {
        return Err(array::invalid_length());
    }
    if array::is_sparse(list) {
        (length..).zip(items).for_each(|(at, &item)| array::set(list, Name::of_index(at), item));
    } else {
        list.extend(items);
    }
    Ok(length + items.len())
}

pub fn pop(array: Value) -> Result {
    let list = receiver(array, "pop")?;
    let last = if array::is_sparse(list) {
        let index = array::length(list) - 1;
        let last = array::get(list, Name::of_index(index));
        array::set_length(list, index as f64)?;
        last
    } else {
        list.pop().and_then(unless_hole)
    };
    Ok(last.unwrap_or(Value::UNDEFINED))
}

pub fn shift(array: Value) -> Result {
    let list = dense_receiver(array, "shift")?;
    Ok((!list.is_empty()).then(|| list.remove(0)).and_then(unless_hole).unwrap_or(Value::UNDEFINED))
}

fn replace_range(list: List, range: Range<usize>, items: &[Value]) {
    let tail = List::new(&list.values()[range.end..]);
    list.truncate(range.start);
    list.extend(items);
    list.extend(tail.values());
}

pub fn unshift(array: Value, items: &[Value]) -> Result<usize> {
    let list = dense_receiver(array, "unshift")?;
    items.iter().rev().for_each(|&item| list.insert(0, item));
    Ok(list.len())
}

pub fn splice(array: Value, arguments: &[Value]) -> Result<List> {
    let list = dense_receiver(array, "splice")?;
    let start = arguments.first().map_or(Ok(list.len()), |&at| relative_index(at, list.len()))?;
    let rest = list.len() - start;
    let end = start + arguments.get(1).map_or(Ok(rest), |&count| clamped_index(count, rest))?;
    let removed = List::new(&list.values()[start..end]);
    replace_range(list, start..end, arguments.get(2..).unwrap_or_default());
    Ok(removed)
}

pub fn reverse(array: Value) -> Result<List> {
    let list = dense_receiver(array, "reverse")?;
    for (low, high) in (0..list.len() / 2).zip((0..list.len()).rev()) {
        let item = list.at(low);
        list.set(low, list.at(high));
        list.set(high, item);
    }
    Ok(list)
}

pub fn fill(array: Value, item: Value, start: Value, end: Value) -> Result<List> {
    let list = dense_receiver(array, "fill")?;
    relative_range(start, end, list.len())?.for_each(|index| list.set(index, item));
    Ok(list)
}

/// Calls a function on each item that the array has now, and passes on the index and the result.
fn visit(list: List, function: Value, mut take: impl FnMut(usize, Value, Value)) -> Result<()> {
    let function = expect_function(function)?;
    for index in 0..list.len() {
        if let Some(item) = list.get(index).and_then(unless_hole) {
            take(index, item, call_back(function, item, &[index.into(), list.value()])?);
        }
    }
    Ok(())
}

pub fn map(array: Value, function: Value) -> Result<List> {
    let (list, results) = (dense_receiver(array, "map")?, List::new(&[]));
    results.resize(list.len(), Value::UNSET);
    visit(list, function, |index, _, result| results.set(index, result))?;
    Ok(results)
}

pub fn filter(array: Value, function: Value) -> Result<List> {
    let kept = List::new(&[]);
    visit(dense_receiver(array, "filter")?, function, |_, item, verdict| {
        if is_truthy(verdict) {
            kept.push(item);
        }
    })?;
    Ok(kept)
}

/// Undefined items go after the others, and holes after those.
pub fn sort(array: Value, comparison: Value) -> Result<List> {
    let list = dense_receiver(array, "sort")?;
    let function =
        (comparison != Value::UNDEFINED).then(|| expect_function(comparison)).transpose()?;

    let (length, present) = (list.len(), || list.iter().filter_map(unless_hole));
    let undefined = present().filter(|&item| item == Value::UNDEFINED).count();
    let defined = present().filter(|&item| item != Value::UNDEFINED).collect();
    let mut sorted = match function {
        Some(function) => sorted_by(function, defined)?,
        None => sorted_as_text(defined)?,
    };

    sorted.resize(sorted.len() + undefined, Value::UNDEFINED);
    sorted.resize(length, Value::UNSET);
    replace_range(array::dense(list)?, 0..length.min(list.len()), &sorted);
    Ok(list)
}

fn sorted_by(comparison: Function, mut items: Vec<Value>) -> Result<Vec<Value>> {
    // The comparison may take the items out of the array.
    let _alive = Rooted::from(items.clone());
    merge_sort(
        &mut items,
        |item, other| Ok(number(call_back(comparison, item, &[other])?)? < 0.0),
    )?;
    Ok(items)
}

/// Converts each item once: nothing would collect the strings of every comparison meanwhile.
fn sorted_as_text(items: Vec<Value>) -> Result<Vec<Value>> {
    if items.len() < 2 {
        return Ok(items);
    }
    let keyed = items.into_iter().map(|item| Ok((units(item)?, item)));
    let mut keyed = keyed.collect::<Result<Vec<_>>>()?;
    merge_sort(&mut keyed, |(text, _), (other, _)| Ok(*text < *other))?;
    Ok(keyed.into_iter().map(|(_, item)| item).collect())
}
