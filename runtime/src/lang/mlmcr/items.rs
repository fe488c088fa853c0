//! Walks over anything that has items.

use super::arithmetic::sum;
use super::compare::{greater, less};
use super::errors::{expected, raise, too_large, unsupported};
use super::loops::{Loop, ZERO};
use super::maps::Map;
use super::sequences::MOST_ITEMS;
use super::text::Text;
use super::types::{Typed, truth};
use crate::{Array, Foreign, Heap, List, Result, Span, Trace, Tracer, Value};
use tadka_abi::natives::mlmcr::error;

/// The items that are still to come.
pub enum Items {
    Values(Span<Value>),
    Chars(Text, usize),
    Keys { map: Foreign<Map>, position: usize, length: usize },
    Numbers(Loop),
}

impl Items {
    pub fn of(iterable: Value) -> Result<Items> {
        Items::new(Typed::of(iterable)).ok_or_else(|| expected(error::OPCODE, "items", iterable))
    }

    pub fn new(iterable: Typed) -> Option<Items> {
        match iterable {
            Typed::Text(text) => Some(Items::Chars(text, 0)),
            Typed::Map(map) => Some(Items::Keys { map, position: 0, length: map.borrow().len() }),
            Typed::Loop(range) => Some(Items::Numbers(range)),
            _ => iterable.values().map(Items::Values),
        }
    }

    pub fn append_to(self, heap: &mut Heap, list: List) -> Result<List> {
        match self {
            Items::Values(values) => list.extend(heap, values),
            Items::Numbers(range) if greater(range.len()?, MOST_ITEMS.into())? => {
                return Err(too_large());
            }
            others => others.for_each(|item| list.push(heap, item)),
        }
        Ok(list)
    }
}

impl Iterator for Items {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        match self {
            Items::Values(values) => values.get(0).inspect(|_| *values = values.slice(1..)),
            Items::Chars(text, index) => {
                *index += 1;
                (*index <= text.len()).then(|| text.item(*index - 1))
            }
            Items::Keys { map, position, .. } => {
                let map = map.borrow();
                let (found, &key, _) = map.next_from(*position)?;
                *position = found + 1;
                Some(key)
            }
            Items::Numbers(range) => {
                let next = sum(range.start, range.step).ok()?;
                range.reaches(range.start).then(|| core::mem::replace(&mut range.start, next))
            }
        }
    }
}

/// Only walks over maps are kept in the heap.
impl Trace for Items {
    fn trace(&self, tracer: &mut Tracer) {
        if let Items::Keys { map, .. } = self {
            map.trace(tracer);
        }
    }
}

pub fn walk(iterable: Value) -> Result {
    let typed = Typed::of(iterable);
    let items = Items::new(typed).ok_or_else(|| unsupported("iterate over", iterable))?;
    Ok(match typed {
        Typed::Pseq(list) => list.value(),
        Typed::Text(text) if let Some(bytes) = text.ascii() => bytes.into(),
        Typed::Map(_) => Foreign::new(items).value(),
        _ => items.collect::<Array>().value(),
    })
}

pub fn advance(walk: Value) -> Result {
    let mut items = walk.as_foreign::<Items>().expect("`walk` made this").borrow_mut();
    match *items {
        Items::Keys { map, length, .. } if map.borrow().len() != length => {
            Err(raise(error::OPERATION_TYPE, "the MAP changed its size during the loop"))
        }
        _ => Ok(items.next().unwrap_or(Value::UNSET)),
    }
}

fn extreme(items: Value, beats: impl Fn(Value, Value) -> Result<bool>) -> Result {
    let better = |best, item| Ok(if beats(item, best)? { item } else { best });
    let mut items = Items::of(items)?;
    let first = items.next().ok_or_else(|| raise(error::NUMBER, "there are no items"))?;
    match items {
        // Walking a LOOP would make each of its large numbers, and nothing collects meanwhile.
        Items::Numbers(rest) => better(first, rest.get(Value::int32(-1))?.unwrap_or(first)),
        _ => items.try_fold(first, better),
    }
}

pub fn least(items: Value) -> Result {
    extreme(items, less)
}

pub fn greatest(items: Value) -> Result {
    extreme(items, greater)
}

pub fn any(items: Value) -> Result<bool> {
    Ok(Items::of(items)?.any(truth))
}

pub fn all(items: Value) -> Result<bool> {
    match Items::of(items)? {
        Items::Numbers(range) => Ok(range.index_of(ZERO)?.is_none()),
        mut others => Ok(others.all(truth)),
    }
}
