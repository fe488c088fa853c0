//! Finds a character of a long UTF-8 string without a walk from its start.
//!
//! The last few strings that were asked about each have the offset of every so many characters,
//! as far as anyone has looked. A [stamp](Str::stamp) shows that a string is still as it was then.

use super::encoding::Encoding::Utf8;
use crate::{Global, Heap, Str, global};
use alloc::{vec, vec::Vec};
use core::cell::RefCell;

/// Characters from one offset to the next.
const STRIDE: usize = 16;
/// In bytes. A shorter string is as quick to walk.
const SHORTEST_INDEXED: usize = 64;
/// A parser has its input, and perhaps a line or a token of it.
const REMEMBERED: usize = 4;

struct Index {
    /// Only compared, since the string may be dead.
    string: u64,
    offsets: Vec<u32>,
}

/// The latest first.
static INDEXES: Global<RefCell<Vec<Index>>> = global!(RefCell::new(Vec::new()));

/// What follows so many characters, which is nothing if there are fewer. None if one is malformed.
pub fn skip(heap: &Heap, string: Str, count: usize) -> Option<&[u8]> {
    let (passed, rest) = nearest(heap, string, count);
    Utf8.skip(rest, count - passed)
}

/// None if a character is malformed.
pub fn length(heap: &Heap, string: Str) -> Option<usize> {
    let (passed, rest) = nearest(heap, string, usize::MAX);
    Utf8.characters(rest).try_fold(passed, |count, next| next.map(|_| count + 1))
}

/// A number of characters that is at most `count`, and what follows them.
#[inline]
fn nearest(heap: &Heap, string: Str, count: usize) -> (usize, &[u8]) {
    let text = &heap[string];
    if text.len() < SHORTEST_INDEXED || count < STRIDE {
        return (0, text);
    }

    let mut indexes = INDEXES.borrow_mut();
    if !string.is_stamped() || indexes.first().is_none_or(|it| it.string != string.value().bits()) {
        bring_to_front(&mut indexes, string);
    }
    let offsets = &mut indexes[0].offsets;
    while offsets.len() <= count / STRIDE
        && let Some(rest) = Utf8.skip(&text[offsets[offsets.len() - 1] as usize..], STRIDE)
        && !rest.is_empty()
    {
        offsets.push((text.len() - rest.len()) as u32);
    }

    let last = (count / STRIDE).min(offsets.len() - 1);
    let rest = &text[offsets[last] as usize..];
    match offsets.get(last + 1) {
        // Each character takes one byte here.
        Some(&next) if (next - offsets[last]) as usize == STRIDE => {
            (count, &rest[count % STRIDE..])
        }
        _ => (last * STRIDE, rest),
    }
}

fn bring_to_front(indexes: &mut Vec<Index>, string: Str) {
    let bits = string.value().bits();
    let old = indexes.iter().position(|it| it.string == bits).map(|at| indexes.remove(at));
    let index = old.filter(|_| string.is_stamped());

    string.stamp();
    indexes.truncate(REMEMBERED - 1);
    indexes.insert(0, index.unwrap_or_else(|| Index { string: bits, offsets: vec![0] }));
}
