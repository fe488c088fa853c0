//! A stable merge sort. Unlike the standard library's, it lets a comparison fail, or contradict
//! another as NaN does.

use crate::Result;
use alloc::vec::Vec;

/// Up to this length, sorting by insertion is quicker than merging.
const SHORT: usize = 8;

/// `precedes` always gets the later item first. If it fails, the slice may have lost items.
pub fn merge_sort<T: Copy>(
    items: &mut [T],
    mut precedes: impl FnMut(T, T) -> Result<bool>,
) -> Result<()> {
    sort_halves(items, &mut Vec::new(), &mut precedes)
}

fn sort_halves<T: Copy>(
    items: &mut [T],
    front: &mut Vec<T>,
    precedes: &mut impl FnMut(T, T) -> Result<bool>,
) -> Result<()> {
    if items.len() <= SHORT {
        return insertion_sort(items, precedes);
    }

    let mut back = items.len() / 2;
    sort_halves(&mut items[..back], front, precedes)?;
    sort_halves(&mut items[back..], front, precedes)?;
    if !precedes(items[back], items[back - 1])? {
        return Ok(());
    }

    // With the first half set aside, the merged items never overtake those still to be read.
    front.clear();
    front.extend_from_slice(&items[..back]);
    let mut merged = 0;
    for &item in front.iter() {
        while back < items.len() && precedes(items[back], item)? {
            items[merged] = items[back];
            (merged, back) = (merged + 1, back + 1);
        }
        items[merged] = item;
        merged += 1;
    }
    Ok(())
}

fn insertion_sort<T: Copy>(
    items: &mut [T],
    precedes: &mut impl FnMut(T, T) -> Result<bool>,
) -> Result<()> {
    for mut place in 1..items.len() {
        while place > 0 && precedes(items[place], items[place - 1])? {
            items.swap(place, place - 1);
            place -= 1;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_items_keep_their_order_at_every_length() {
        for length in 0..70 {
            let mut items: Vec<_> = (0..length).map(|place| (place * 37 % 11, place)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            merge_sort(&mut items, |later, earlier| Ok(later.0 < earlier.0)).unwrap();
            assert_eq!(items, expected);
        }
    }
}
