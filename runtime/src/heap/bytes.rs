//! Hashing and comparing runs of bytes, most of which are short.

use super::{Heap, Span};

/// An odd number with no pattern in its bits.
pub const SCRAMBLE: u64 = 0xF135_7AEA_2E62_A9C5;

#[inline(always)]
pub fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word) * u128::from(SCRAMBLE);
    product as u64 ^ (product >> u64::BITS) as u64
}

/// Reads the ends of the text as words, which may overlap the rest.
#[inline(always)]
pub fn hash_bytes(bytes: &[u8]) -> u64 {
    let start = mix(SCRAMBLE, bytes.len() as u64);
    if let Some(&last) = bytes.last_chunk() {
        let words = bytes.as_chunks().0.iter().chain([&last]);
        words.fold(start, |hash, &word| mix(hash, u64::from_le_bytes(word)))
    } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let [first, last] = [first, last].map(|half| u64::from(u32::from_le_bytes(half)));
        mix(start, first << u32::BITS | last)
    } else {
        bytes.iter().fold(start, |hash, &byte| hash.rotate_left(u8::BITS) ^ u64::from(byte))
    }
}

/// Compares a short text by its two ends, which may overlap, to spare a call.
#[inline(always)]
pub fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        left.first_chunk::<N>() == right.first_chunk()
            && left.last_chunk::<N>() == right.last_chunk()
    }
    match left.len() {
        length if length != right.len() => false,
        0..2 => left.first() == right.first(),
        2..4 => same_ends::<2>(left, right),
        4..8 => same_ends::<4>(left, right),
        8..=16 => same_ends::<8>(left, right),
        _ => left == right,
    }
}

#[inline(always)]
pub fn same_spans(left: Span<u8>, right: Span<u8>) -> bool {
    Heap::read(|heap| same_bytes(&heap[left], &heap[right]))
}
