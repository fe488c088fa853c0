//! Reads and changes containers by index, key or item.

use super::compare::matches;
use super::errors::{expected, raise, too_large, unsupported};
use super::items::Items;
use super::maps::{map_find, map_item, map_pop};
use super::numbers::saturated;
use super::print::Quoted;
use super::text::Text;
use super::types::{Typed, new_pseq};
use crate::{Array, Foreign, Heap, List, Result, Span, Thrown, Value};
use tadka_abi::natives::mlmcr::error;

/// What a cell's header can count.
pub const MOST_ITEMS: usize = u32::MAX as usize;

#[inline]
pub fn integer_index(index: Value) -> Result<i64> {
    saturated(index).ok_or_else(|| expected(error::OPCODE, "an INT as the index", index))
}

#[cold]
fn out_of_range(index: Value) -> Thrown {
    raise(error::INDEX, format_args!("index {} is out of range", Quoted(index)))
}

/// Counts a negative index from the end.
#[inline]
fn from_start(index: Value, length: usize) -> Result<i64> {
    integer_index(index).map(|index| if index < 0 { index + length as i64 } else { index })
}

#[inline]
fn position(index: Value, length: usize) -> Result<usize> {
    let position = from_start(index, length)? as usize;
    if position < length { Ok(position) } else { Err(out_of_range(index)) }
}

#[inline]
pub fn as_seq(value: Value, action: &str) -> Result<List> {
    value.as_list().ok_or_else(|| unsupported(action, value))
}

fn as_part(part: Value) -> Result<Text> {
    Text::of(part).ok_or_else(|| expected(error::OPCODE, "a STR to look for in a STR", part))
}

fn find(values: Span<Value>, item: Value) -> Result<Option<usize>> {
    for (index, value) in values.iter().enumerate() {
        if matches(value, item)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

#[cold]
fn not_found(item: Value) -> Thrown {
    raise(error::INDEX, format_args!("there is no item {}", Quoted(item)))
}

pub fn concatenate(left: Value, right: Value) -> Option<Value> {
    match (Typed::of(left), Typed::of(right)) {
        (Typed::Pack(left), Typed::Pack(right)) => {
            Some(Heap::read(|heap| Array::concat(&[&heap[left], &heap[right]])).value())
        }
        (Typed::Seq(left) | Typed::Pseq(left), Typed::Text(right)) => {
            Some(left.iter().chain(Items::Chars(right, 0)).collect::<List>().value())
        }
        (Typed::Seq(left) | Typed::Pseq(left), right) => {
            let right = right.values()?;
            Some(Heap::read(|heap| List::concat(&[&heap[left], &heap[right]])).value())
        }
        _ => None,
    }
}

/// None if the value cannot be repeated.
pub fn repeat(sequence: Typed, times: usize) -> Option<Result> {
    let total = |size: usize| {
        size.checked_mul(times).filter(|&total| total <= MOST_ITEMS).ok_or_else(too_large)
    };
    if let Typed::Text(text) = sequence {
        return Some(total(text.bytes().len()).map(|_| text.repeat(times)));
    }
    let values = sequence.values()?;
    Some(total(values.len()).map(|_| {
        let list = values.read(|values| List::repeated(values, times));
        if let Typed::Pack(_) = sequence { list.values().to_array().value() } else { list.value() }
    }))
}

pub fn length(value: Value) -> Result {
    match Typed::of(value) {
        Typed::Text(text) => Ok(text.len().into()),
        Typed::Map(map) => Ok(map.borrow().len().into()),
        Typed::Loop(range) => range.len(),
        typed if let Some(values) = typed.values() => Ok(values.len().into()),
        _ => Err(unsupported("take the length of", value)),
    }
}

pub fn item(container: Value, index: Value) -> Result {
    match Typed::of(container) {
        Typed::Map(_) => map_item(container, index),
        Typed::Text(text) => Ok(text.item(position(index, text.len())?)),
        Typed::Loop(range) => {
            integer_index(index)?;
            range.get(index)?.ok_or_else(|| out_of_range(index))
        }
        typed if let Some(values) = typed.values() => Ok(values.at(position(index, values.len())?)),
        _ => Err(unsupported("get items from", container)),
    }
}

pub fn contains(item: Value, container: Value) -> Result<bool> {
    if let Some(map) = container.as_foreign() {
        return Ok(map_find(map, item)?.is_some());
    }
    match Typed::of(container) {
        Typed::Text(text) => Ok(text.find(as_part(item)?, 0).is_some()),
        Typed::Loop(range) => Ok(range.index_of(item)?.is_some()),
        typed if let Some(values) = typed.values() => Ok(find(values, item)?.is_some()),
        _ => Err(expected(error::OPCODE, "something to look in", container)),
    }
}

pub fn index_of(sequence: Value, item: Value) -> Result {
    let found = match Typed::of(sequence) {
        Typed::Text(text) => text.find(as_part(item)?, 0).map(Value::from),
        Typed::Loop(range) => range.index_of(item)?,
        typed if let Some(values) = typed.values() => find(values, item)?.map(Value::from),
        _ => return Err(unsupported("find an index in", sequence)),
    };
    found.ok_or_else(|| not_found(item))
}

pub fn count(sequence: Value, item: Value) -> Result<usize> {
    match Typed::of(sequence) {
        Typed::Text(text) => Ok(text.count(as_part(item)?)),
        Typed::Loop(range) => Ok(range.index_of(item)?.is_some().into()),
        typed if let Some(values) = typed.values() => {
            values.iter().map(|value| matches(value, item).map(usize::from)).sum()
        }
        _ => Err(unsupported("count items in", sequence)),
    }
}

pub fn copy(container: Value) -> Result {
    match Typed::of(container) {
        Typed::Seq(list) => Ok(list.values().to_list().value()),
        Typed::Pseq(list) => Ok(new_pseq(list.values().to_list())),
        Typed::Map(map) => Ok(Foreign::new(map.borrow().clone()).value()),
        _ => Err(unsupported("copy", container)),
    }
}

pub fn growable(sequence: Value) -> Result<List> {
    match Typed::of(sequence) {
        Typed::Seq(list) | Typed::Pseq(list) => Ok(list),
        _ => Err(unsupported("add items to", sequence)),
    }
}

pub fn extend(heap: &mut Heap, sequence: Value, items: Value) -> Result<()> {
    let list = growable(sequence)?;
    Items::of(items)?.append_to(heap, list).map(drop)
}

pub fn replace(heap: &mut Heap, container: Value, index: Value, item: Value) -> Result<()> {
    let list = as_seq(container, "set items of")?;
    list.set(heap, position(index, list.len())?, item);
    Ok(())
}

pub fn insert(heap: &mut Heap, sequence: Value, index: Value, item: Value) -> Result<()> {
    let list = as_seq(sequence, "insert items into")?;
    list.insert(heap, from_start(index, list.len())?.clamp(0, list.len() as i64) as usize, item);
    Ok(())
}

pub fn pop(heap: &mut Heap, container: Value, index: Value) -> Result {
    if let Some(map) = container.as_foreign() {
        return map_pop(map, index);
    }
    let list = as_seq(container, "pop items from")?;
    Ok(list.remove(heap, position(index, list.len())?))
}

pub fn remove(heap: &mut Heap, sequence: Value, item: Value) -> Result<()> {
    let list = as_seq(sequence, "remove items from")?;
    list.remove(heap, find(list.values(), item)?.ok_or_else(|| not_found(item))?);
    Ok(())
}

pub fn wipe(heap: &mut Heap, container: Value) -> Result<()> {
    match Typed::of(container) {
        Typed::Seq(list) | Typed::Pseq(list) => list.truncate(heap, 0),
        Typed::Map(map) => map.borrow_mut().clear(),
        _ => return Err(unsupported("wipe", container)),
    }
    Ok(())
}
