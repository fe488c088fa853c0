//! `merge_sort`: stable, and the array keeps all its items even if the comparator throws.

use crate::lang::neko::arguments::{Argument, Callback, Checked, Int31, require};
use crate::{Array, Result, Value};
use core::ops::Range;

/// Fewer items are sorted by insertion.
const MERGE_THRESHOLD: usize = 12;

struct Sorter {
    items: Array,
    /// Where a merge is put together.
    scratch: Array,
    comparator: Callback<2>,
    this: Value,
}

impl Sorter {
    /// The later item always goes first in the call, since comparators that never say "equal" rely on it.
    #[inline(always)]
    fn overtakes(&self, later: Value, earlier: Value) -> Result<bool> {
        let order = self.comparator.call(self.this, [later, earlier])?;
        Ok(Int31::from_value(order).is_none_or(|order| order.0 < 0))
    }

    fn sort(&self, range: Range<usize>) -> Result<()> {
        if range.len() < MERGE_THRESHOLD {
            return self.insert_each(range);
        }
        let middle = range.start.midpoint(range.end);
        self.sort(range.start..middle)?;
        self.sort(middle..range.end)?;
        if self.overtakes(self.items.at(middle), self.items.at(middle - 1))? {
            self.merge(range.start..middle, middle..range.end)?;
        }
        Ok(())
    }

    fn insert_each(&self, range: Range<usize>) -> Result<()> {
        for newest in range.clone() {
            for index in (range.start..newest).rev() {
                let (earlier, later) = (self.items.at(index), self.items.at(index + 1));
                if !self.overtakes(later, earlier)? {
                    break;
                }
                self.items.set(index, later);
                self.items.set(index + 1, earlier);
            }
        }
        Ok(())
    }

    fn merge(&self, mut left: Range<usize>, mut right: Range<usize>) -> Result<()> {
        let (start, mut count) = (left.start, 0);
        while !left.is_empty() && !right.is_empty() {
            let (earlier, later) = (self.items.at(left.start), self.items.at(right.start));
            let overtakes = self.overtakes(later, earlier)?;
            self.scratch.set(count, if overtakes { later } else { earlier });
            right.start += usize::from(overtakes);
            left.start += usize::from(!overtakes);
            count += 1;
        }
        // What remains on the right is in its place.
        self.items.copy_from(start + count, self.items, left);
        self.items.copy_from(start, self.scratch, 0..count);
        Ok(())
    }
}

fn merge_sort(
    items: Array,
    Int31(count): Int31,
    comparator: Callback<2>,
    this: Value,
) -> Checked<()> {
    let count = usize::try_from(count).unwrap_or(0);
    require(count <= items.len())?;
    let scratch = Array::filled(if count < MERGE_THRESHOLD { 0 } else { count }, Value::NULL);
    Ok(Sorter { items, scratch, comparator, this }.sort(0..count)?)
}

primitives!("std": merge_sort(items, count, comparator; this));
