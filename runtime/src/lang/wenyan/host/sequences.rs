//! The methods that both strings and arrays have.

use super::{clamped_index, find, no_method, relative_index, relative_range};
use crate::lang::wenyan::array;
use crate::lang::wenyan::convert::units;
use crate::lang::wenyan::operators::{add, strictly_equal};
use crate::lang::wenyan::text::{self, Text};
use crate::{Heap, List, Result, Source, Value};

enum Sequence {
    Text(Text),
    Items(List),
}

#[inline(always)]
fn receiver(sequence: Value, method: &str) -> Result<Sequence> {
    match sequence.as_list() {
        Some(list) => array::items(list).map(Sequence::Items),
        None => Text::of(sequence).map(Sequence::Text).ok_or_else(|| no_method(sequence, method)),
    }
}

impl Sequence {
    fn search(
        &self,
        sought: Value,
        start: Value,
        is_match: impl Fn(Value) -> bool,
    ) -> Result<Option<usize>> {
        Ok(match self {
            Sequence::Text(text) => {
                let (sought, start) = (units(sought)?, clamped_index(start, text.len())?);
                Heap::read(|heap| find(text.items(heap), sought.items(heap), start))
            }
            Sequence::Items(items) => (relative_index(start, items.len())?..items.len())
                .find(|&at| is_match(items.at(at))),
        })
    }
}

pub fn index_of(sequence: Value, sought: Value, start: Value) -> Result<i64> {
    let is_match = |item| strictly_equal(item, sought);
    let found = receiver(sequence, "indexOf")?.search(sought, start, is_match)?;
    Ok(found.map_or(-1, |index| index as i64))
}

/// Unlike `indexOf`, this finds NaN, and takes a hole for undefined.
pub fn includes(sequence: Value, sought: Value, start: Value) -> Result<bool> {
    let is_match = |item| {
        let item = array::unless_hole(item).unwrap_or(Value::UNDEFINED);
        strictly_equal(item, sought) || [item, sought].into_iter().all(super::globals::is_nan)
    };
    Ok(receiver(sequence, "includes")?.search(sought, start, is_match)?.is_some())
}

pub fn slice(heap: &Heap, sequence: Value, start: Value, end: Value) -> Result {
    Ok(match receiver(sequence, "slice")? {
        Sequence::Text(text) => {
            text::part(sequence, text.items(heap), relative_range(start, end, text.len())?)
        }
        Sequence::Items(items) => {
            List::new(&heap[items][relative_range(start, end, items.len())?]).value()
        }
    })
}

pub fn concat(heap: &mut Heap, sequence: Value, others: &[Value]) -> Result {
    let Sequence::Items(first) = receiver(sequence, "concat")? else {
        return others.iter().try_fold(sequence, |sum, &other| add(heap, sum, other));
    };
    let size = |other: &Value| other.as_list().map_or(1, array::length);
    let length = first.len() + others.iter().map(size).sum::<usize>();
    array::check_length(length)?;
    let whole = List::with_capacity(length);
    whole.extend(heap, first.values());
    for &other in others {
        match other.as_list() {
            Some(list) => whole.extend(heap, array::items(list)?.values()),
            None => whole.push(heap, other),
        }
    }
    Ok(whole.value())
}
