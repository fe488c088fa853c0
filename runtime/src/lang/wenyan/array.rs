//! Arrays beyond the plain case: holes, far indexes and side properties.
//!
//! An array's first items are those of its list. The list's `extra`, if any, is an object of its
//! other properties. A *sparse* array is longer than its list: the object then holds its length,
//! and the far items too.

use super::error::range_error;
use super::property::{self, MAX_ARRAY_LENGTH, Name, hidden};
use crate::{Heap, List, Object, Result, Thrown, Value};
use alloc::vec::Vec;

/// A list always grows to hold an index below this,
const NEAR_INDEX: usize = 1 << 20;
/// or one that leaves fewer holes than this,
const NEAR_GAP: usize = 1 << 10;
/// or all the far items, once they fill one place in this many.
const MIN_DENSITY: usize = 8;
/// The longest array that is spelled out, holes and all, for want of a sparse way to do something.
const MAX_SPELLED_OUT: usize = 1 << 27;

fn extra(list: List) -> Option<Object> {
    list.extra().as_object()
}

fn ensure_extra(list: List) -> Object {
    extra(list).unwrap_or_else(|| {
        let object = Object::new(None);
        list.set_extra(object.value());
        object
    })
}

#[inline]
pub fn length(list: List) -> usize {
    let sparse = extra(list).and_then(|extra| extra.get_own(hidden::SPARSE_LENGTH)?.as_int());
    sparse.map_or(list.len(), |length| length as usize)
}

#[inline]
pub fn is_sparse(list: List) -> bool {
    length(list) > list.len()
}

pub fn invalid_length() -> Thrown {
    range_error("Invalid array length")
}

pub fn check_length(length: usize) -> Result<()> {
    if length <= MAX_SPELLED_OUT { Ok(()) } else { Err(invalid_length()) }
}

fn record_length(list: List, length: usize) {
    if length > list.len() {
        ensure_extra(list).set(hidden::SPARSE_LENGTH, length.into());
    } else if let Some(extra) = extra(list) {
        extra.set(hidden::SPARSE_LENGTH, Value::NULL);
    }
}

/// Lengthens the list, which takes over the far items that it reaches.
fn extend_list(heap: &mut Heap, list: List, new_length: usize) {
    let (old_length, whole_length) = (list.len(), length(list));
    list.resize(heap, new_length, Value::UNSET);
    if let Some(extra) = extra(list).filter(|_| whole_length > old_length) {
        for index in old_length..new_length.min(whole_length) {
            list.set(
                heap,
                index,
                property::remove(extra, Name::of_index(index)).unwrap_or(Value::UNSET),
            );
        }
        record_length(list, whole_length);
    }
}

/// The array's own list, made to hold every item.
pub fn dense(heap: &mut Heap, list: List) -> Result<List> {
    if is_sparse(list) {
        check_length(length(list))?;
        extend_list(heap, list, length(list));
    }
    Ok(list)
}

/// A list of every item, for reading: the array's own unless it is sparse.
#[inline]
pub fn items(list: List) -> Result<List> {
    if !is_sparse(list) {
        return Ok(list);
    }
    check_length(length(list))?;
    // The far items come first among the others, in ascending order.
    let mut far = others(list).into_iter().peekable();
    let far_item = |index| {
        far.next_if(|next| next.0.index() == Some(index)).map_or(Value::UNSET, |next| next.1)
    };
    Ok(list.values().iter().chain((list.len()..length(list)).map(far_item)).collect())
}

/// The far items and the side properties.
pub fn others(list: List) -> Vec<(Name, Value)> {
    extra(list).map(property::all).unwrap_or_default()
}

pub fn unless_hole(item: Value) -> Option<Value> {
    (item != Value::UNSET).then_some(item)
}

pub fn get(list: List, name: Name) -> Option<Value> {
    match name.index().and_then(|index| list.get(index)) {
        Some(item) => unless_hole(item),
        None if name.is_length() => Some(length(list).into()),
        None => property::get(extra(list)?, name),
    }
}

pub fn set(heap: &mut Heap, list: List, name: Name, value: Value) {
    let Some(index) = name.index() else {
        return property::set(ensure_extra(list), name, value);
    };
    if index >= list.len() && index < NEAR_INDEX.max(list.len() + NEAR_GAP) {
        extend_list(heap, list, index + 1);
    }
    if index < list.len() {
        return list.set(heap, index, value);
    }
    let (extra, length) = (ensure_extra(list), length(list).max(index + 1));
    property::set(extra, name, value);
    record_length(list, length);
    if property::table_size(extra) * MIN_DENSITY >= length - list.len() {
        extend_list(heap, list, length);
    }
}

pub fn set_length(heap: &mut Heap, list: List, wanted: f64) -> Result<()> {
    let new_length = wanted as usize;
    if new_length as f64 != wanted || new_length > MAX_ARRAY_LENGTH {
        return Err(invalid_length());
    }
    if is_sparse(list) && new_length < length(list) {
        let is_cut = |name: &Name| name.index().is_some_and(|index| index >= new_length);
        others(list)
            .into_iter()
            .map(|(name, _)| name)
            .filter(is_cut)
            .for_each(|n| remove(heap, list, n));
    }
    list.truncate(heap, new_length);
    record_length(list, new_length);
    if new_length <= NEAR_INDEX * MIN_DENSITY {
        dense(heap, list)?;
    }
    Ok(())
}

pub fn remove(heap: &mut Heap, list: List, name: Name) {
    match name.index().filter(|&index| index < list.len()) {
        Some(index) => list.set(heap, index, Value::UNSET),
        None => _ = extra(list).and_then(|extra| property::remove(extra, name)),
    }
}
