//! `merge_sort`: stable, and the array keeps all its items even if the comparator throws.
//!
//! It merges in place, and so asks the comparator what the VM asks it, in the same order. That shows
//! when a comparator contradicts itself, as `a - b` does on large ints.

use crate::lang::neko::arguments::{Argument, Callback, Checked, Int31, require};
use crate::{Array, Heap, Result, Value};
use core::ops::Range;

/// Fewer items are sorted by insertion.
const MERGE_THRESHOLD: usize = 12;

struct Sorter {
    items: Array,
    comparator: Callback<2>,
    this: Value,
}

impl Sorter {
    /// The later item always goes first in the call, since comparators that never say "equal" rely on it.
    #[inline(always)]
    fn overtakes(&self, heap: &mut Heap, later: usize, earlier: usize) -> Result<bool> {
        let pair = [self.items.at(later), self.items.at(earlier)];
        Ok(Int31::from_value(self.comparator.call(heap, self.this, pair)?)
            .is_none_or(|order| order.0 < 0))
    }

    /// Moves an item one place forward, if it belongs there.
    #[inline(always)]
    fn advance(&self, heap: &mut Heap, index: usize) -> Result<bool> {
        let overtakes = self.overtakes(heap, index, index - 1)?;
        if overtakes {
            self.items.rotate(heap, index - 1..index + 1, index);
        }
        Ok(overtakes)
    }

    fn sort(&self, heap: &mut Heap, range: Range<usize>) -> Result<()> {
        if range.len() < MERGE_THRESHOLD {
            for mut index in range.clone() {
                while index > range.start && self.advance(heap, index)? {
                    index -= 1;
                }
            }
            return Ok(());
        }
        let middle = range.start.midpoint(range.end);
        self.sort(heap, range.start..middle)?;
        self.sort(heap, middle..range.end)?;
        self.merge(heap, range, middle)
    }

    /// Cuts the longer run in half and the other to match, and exchanges the two inner pieces.
    fn merge(&self, heap: &mut Heap, range: Range<usize>, middle: usize) -> Result<()> {
        let (left, right) = (range.start..middle, middle..range.end);
        let inner = match (left.len(), right.len()) {
            (0, _) | (_, 0) => return Ok(()),
            (1, 1) => return self.advance(heap, middle).map(drop),
            _ if left.len() > right.len() => {
                let cut = left.start.midpoint(left.end);
                cut..partition_point(right, |index| self.overtakes(heap, index, cut))?
            }
            _ => {
                let cut = right.start.midpoint(right.end);
                partition_point(left, |index| Ok(!self.overtakes(heap, cut, index)?))?..cut
            }
        };
        self.items.rotate(heap, inner.clone(), middle);
        let border = inner.start + (inner.end - middle);
        self.merge(heap, range.start..border, inner.start)?;
        self.merge(heap, border..range.end, inner.end)
    }
}

/// The first index that fails a test which all before it pass.
#[inline(always)]
fn partition_point(
    mut range: Range<usize>,
    mut passes: impl FnMut(usize) -> Result<bool>,
) -> Result<usize> {
    while !range.is_empty() {
        let probe = range.start.midpoint(range.end);
        range = if passes(probe)? { probe + 1..range.end } else { range.start..probe };
    }
    Ok(range.start)
}

fn merge_sort(
    heap: &mut Heap,
    items: Array,
    Int31(count): Int31,
    comparator: Callback<2>,
    this: Value,
) -> Checked<()> {
    let count = usize::try_from(count).unwrap_or(0);
    require(count <= items.len())?;
    Ok(Sorter { items, comparator, this }.sort(heap, 0..count)?)
}

primitives!("std": merge_sort(items, count, comparator; this));
