//! Puts sequences in order.

use super::compare::less;
use super::sequences::as_seq;
use crate::lang::sorting::merge_sort;
use crate::{Heap, List, Result, Value};

fn overwrite(heap: &mut Heap, list: List, values: impl Iterator<Item = Value>) {
    values.enumerate().for_each(|(index, value)| list.set(heap, index, value));
}

pub fn reverse(heap: &mut Heap, sequence: Value) -> Result<()> {
    let list = as_seq(sequence, "reverse")?;
    overwrite(heap, list, list.values().to_vec().into_iter().rev());
    Ok(())
}

pub fn sort(heap: &mut Heap, sequence: Value) -> Result<()> {
    let list = as_seq(sequence, "sort")?;
    let mut values = list.values().to_vec();
    if values.iter().all(|value| value.as_small_int().is_some()) {
        // The bits of small integers are in the order of the integers.
        values.sort_unstable_by_key(|value| value.bits());
    } else {
        merge_sort(&mut values, less)?;
    }
    overwrite(heap, list, values.into_iter());
    Ok(())
}

/// Equal items keep their order.
pub fn sort_descending(heap: &mut Heap, sequence: Value) -> Result<()> {
    as_seq(sequence, "sort")?;
    reverse(heap, sequence)?;
    let outcome = sort(heap, sequence);
    reverse(heap, sequence).and(outcome)
}
