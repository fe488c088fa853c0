//! REST and the `slice` library: Python's slices.

use super::arithmetic::{multiply, sum};
use super::compare::{greater, less};
use super::errors::{raise, unsupported};
use super::loops::{Loop, ONE, ZERO, zero_step};
use super::sequences::integer_index;
use super::text::Text;
use super::types::{Typed, new_pseq};
use crate::{Heap, List, Result, Value};
use core::ops::Range;
use tadka_abi::natives::mlmcr::error;

/// The indexes that a slice picks.
#[derive(Clone, Copy)]
struct Picks {
    first: i64,
    step: i64,
    count: usize,
}

#[inline]
fn stride(step: Value) -> Result<i64> {
    match if step.is_null() { 1 } else { integer_index(step)? } {
        0 => Err(zero_step()),
        step => Ok(step),
    }
}

impl Picks {
    #[inline]
    fn new(length: usize, start: Value, stop: Value, step: Value) -> Result<Picks> {
        let (length, step) = (length as i64, stride(step)?);
        let (from, to) = if step > 0 { (0, length) } else { (length - 1, -1) };
        let bound = |index: Value, default: i64| -> Result<i64> {
            if index.is_null() {
                return Ok(default);
            }
            let index = integer_index(index)?;
            Ok(if index < 0 { index + length } else { index }.clamp(from.min(to), from.max(to)))
        };
        let (first, stop) = (bound(start, from)?, bound(stop, to)?);
        let span = ((stop - first) * step.signum()).max(0) as u64;
        let count = if step == 1 { span } else { span.div_ceil(step.unsigned_abs()) };
        Ok(Picks { first, step, count: count as usize })
    }

    fn run(self) -> Option<Range<usize>> {
        (self.step == 1).then(|| self.first as usize..self.first as usize + self.count)
    }

    fn indexes(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.count as i64).map(move |nth| (self.first + nth * self.step) as usize)
    }

    fn of_text(self, text: Text) -> Value {
        match self.run() {
            Some(run) => text.part(run),
            None => Text::collect(self.indexes().map(|index| text.at(index))),
        }
    }

    fn of_values(self, values: &[Value]) -> List {
        match self.run() {
            Some(run) => List::new(&values[run]),
            None => self.indexes().map(|index| values[index]).collect(),
        }
    }
}

/// Like [`Picks::new`], for a length of any size.
fn slice_loop(range: Loop, start: Value, stop: Value, step: Value) -> Result {
    const BEFORE_START: Value = Value::int32(-1);
    let (length, ascends) = (range.len()?, stride(step)? > 0);
    let (low, high) =
        if ascends { (ZERO, length) } else { (BEFORE_START, sum(length, BEFORE_START)?) };
    let bound = |index: Value, default: Value| {
        if index.is_null() {
            return range.at(default);
        }
        let index = if integer_index(index)? < 0 { sum(index, length)? } else { index };
        let index = if less(index, low)? { low } else { index };
        range.at(if greater(index, high)? { high } else { index })
    };
    let (from, to) = if ascends { (low, high) } else { (high, low) };
    let step = multiply(range.step, if step.is_null() { ONE } else { step })?;
    Ok(Loop { start: bound(start, from)?, stop: bound(stop, to)?, step }.value())
}

#[inline]
pub fn slice(heap: &Heap, sequence: Value, start: Value, stop: Value, step: Value) -> Result {
    if let (Some(text), Some(start), Some(stop), true) =
        (sequence.as_str(), start.as_small_int(), stop.as_small_int(), step.is_null())
        && let Some(part) = heap[text].get(start as usize..stop as usize)
    {
        return Ok(part.into());
    }
    slice_anything(sequence, start, stop, step)
}

#[inline(never)]
fn slice_anything(sequence: Value, start: Value, stop: Value, step: Value) -> Result {
    let picks = |length| Picks::new(length, start, stop, step);
    let pick = |values: &[Value]| Ok(picks(values.len())?.of_values(values));
    match Typed::of(sequence) {
        Typed::Text(text) => Ok(picks(text.len())?.of_text(text)),
        Typed::Seq(list) => list.values().read(pick).map(List::value),
        Typed::Pseq(list) => list.values().read(pick).map(new_pseq),
        Typed::Pack(array) => {
            array.values().read(pick).map(|list| list.values().to_array().value())
        }
        Typed::Loop(range) => slice_loop(range, start, stop, step),
        Typed::Map(_) => Err(raise(error::OPCODE, "a MAP has no slices")),
        _ => Err(unsupported("slice", sequence)),
    }
}
