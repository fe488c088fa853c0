//! Puts sequences in order.

use super::compare::less;
use super::sequences::as_seq;
use crate::{List, Result, Value};
use alloc::vec::Vec;

/// Up to this length, sorting by insertion is quicker than merging.
const SHORT: usize = 8;

fn overwrite(list: List, values: impl Iterator<Item = Value>) {
    values.enumerate().for_each(|(index, value)| list.set(index, value));
}

pub fn reverse(sequence: Value) -> Result<()> {
    let list = as_seq(sequence, "reverse")?;
    overwrite(list, Vec::from(list.values()).into_iter().rev());
    Ok(())
}

pub fn sort(sequence: Value) -> Result<()> {
    let list = as_seq(sequence, "sort")?;
    let mut values = list.values().to_vec();
    if values.iter().all(|value| value.as_small_int().is_some()) {
        // The bits of small integers are in the order of the integers.
        values.sort_unstable_by_key(|value| value.bits());
    } else {
        merge_sort(&mut values, &mut Vec::new())?;
    }
    overwrite(list, values.into_iter());
    Ok(())
}

/// Equal items keep their order.
pub fn sort_descending(sequence: Value) -> Result<()> {
    as_seq(sequence, "sort")?;
    reverse(sequence)?;
    let outcome = sort(sequence);
    reverse(sequence).and(outcome)
}

/// Unlike the standard library's, this lets a comparison fail, or contradict another as NaN does.
fn merge_sort(values: &mut [Value], front: &mut Vec<Value>) -> Result<()> {
    if values.len() <= SHORT {
        return insertion_sort(values);
    }
    let mut back = values.len() / 2;
    merge_sort(&mut values[..back], front)?;
    merge_sort(&mut values[back..], front)?;
    if !less(values[back], values[back - 1])? {
        return Ok(());
    }
    front.clear();
    front.extend_from_slice(&values[..back]);
    let mut merged = 0;
    for &value in front.iter() {
        while back < values.len() && less(values[back], value)? {
            values[merged] = values[back];
            (merged, back) = (merged + 1, back + 1);
        }
        values[merged] = value;
        merged += 1;
    }
    Ok(())
}

fn insertion_sort(values: &mut [Value]) -> Result<()> {
    for mut place in 1..values.len() {
        while place > 0 && less(values[place], values[place - 1])? {
            values.swap(place, place - 1);
            place -= 1;
        }
    }
    Ok(())
}
