//! Puts sequences in order.

use super::compare::less;
use super::sequences::as_seq;
use crate::lang::sorting::merge_sort;
use crate::{List, Result, Value};
use alloc::vec::Vec;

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
        merge_sort(&mut values, less)?;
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
