//! LOOP values: Python's ranges, over integers of any size.

use super::arithmetic::{floor_divide, modulo, multiply, positive, subtract, sum};
use super::compare::{equal, greater, less};
use super::errors::{expected, raise};
use super::numbers::{Number, is_integer, truncate};
use super::types::truth;
use crate::{Array, Result, Thrown, Value};
use tadka_abi::natives::mlmcr::{LARGE_LOOP, SMALL_LOOP, SMALL_LOOP_LIMIT, error};

pub const ZERO: Value = Value::int32(0);
pub const ONE: Value = Value::int32(1);

#[derive(Clone, Copy)]
pub struct Loop {
    pub start: Value,
    pub stop: Value,
    pub step: Value,
}

impl Loop {
    pub fn of(value: Value) -> Option<Loop> {
        let record = value.as_record(SMALL_LOOP).or_else(|| value.as_record(LARGE_LOOP))?;
        Some(Loop { start: record.at(0), stop: record.at(1), step: record.at(2) })
    }

    pub fn value(self) -> Value {
        let parts = [self.start, self.stop, self.step];
        let small = -SMALL_LOOP_LIMIT..=SMALL_LOOP_LIMIT;
        let is_small = parts.iter().all(|part| part.as_int().is_some_and(|n| small.contains(&n)));
        Array::record(if is_small { SMALL_LOOP } else { LARGE_LOOP }, &parts).value()
    }

    /// Whether an integer comes before the stop.
    pub fn reaches(self, number: Value) -> bool {
        let descends = Number::of(self.step).is_some_and(Number::is_negative);
        if descends { greater(number, self.stop) } else { less(number, self.stop) }.unwrap_or(false)
    }

    pub fn len(self) -> Result {
        if !self.reaches(self.start) {
            return Ok(ZERO);
        }
        subtract(ZERO, floor_divide(subtract(self.start, self.stop)?, self.step)?)
    }

    /// The number so many steps from the start, whether or not it is in the loop.
    pub fn at(self, index: Value) -> Result {
        sum(self.start, multiply(index, self.step)?)
    }

    pub fn get(self, index: Value) -> Result<Option<Value>> {
        let index = if less(index, ZERO)? { sum(index, self.len()?)? } else { index };
        let number = self.at(index)?;
        Ok((!less(index, ZERO)? && self.reaches(number)).then_some(number))
    }

    pub fn index_of(self, item: Value) -> Result<Option<Value>> {
        let number = match Number::of(item) {
            Some(Number::Float(float)) if float.is_finite() => truncate(float)?,
            Some(Number::Float(_)) | None => return Ok(None),
            Some(number) => number.value(),
        };
        let offset = subtract(number, self.start)?;
        let index = floor_divide(offset, self.step)?;
        let is_on_a_step = equal(number, item)? && !truth(modulo(offset, self.step)?);
        Ok((is_on_a_step && !less(index, ZERO)? && self.reaches(number)).then_some(index))
    }

    /// What loops with the same items have in common.
    pub fn essence(self) -> Result<[Value; 3]> {
        Ok(match self.len()? {
            ZERO => [ZERO; 3],
            ONE => [ONE, self.start, ZERO],
            length => [length, self.start, self.step],
        })
    }
}

pub fn loop_item(range: Value, index: Value) -> Result {
    let range = Loop::of(range).expect("FOR has tested the kind");
    Ok(range.get(index)?.unwrap_or(Value::UNSET))
}

pub fn zero_step() -> Thrown {
    raise(error::NUMBER, "the step is zero")
}

pub fn new_loop(start: Value, stop: Value, step: Value) -> Result {
    let part = |value| match is_integer(value) {
        true => positive(value),
        false => Err(expected(error::TYPE, "an INT", value)),
    };
    let range = Loop { start: part(start)?, stop: part(stop)?, step: part(step)? };
    if range.step == ZERO { Err(zero_step()) } else { Ok(range.value()) }
}
