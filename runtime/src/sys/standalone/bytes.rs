//! `memcpy` and its kin. Short lengths take two overlapping moves and no loop.
//!
//! Each unsafe function here asks what C does: that the bytes it is told to touch are there.
//! Bytes that are only moved may be uninitialised, as padding is.

#[cfg(target_arch = "aarch64")]
use core::arch::aarch64::uint8x16_t as Vector;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::__m128i as Vector;
use core::mem::MaybeUninit;

/// What one turn of a loop moves.
#[derive(Clone, Copy)]
#[repr(C)]
struct Pair(MaybeUninit<Vector>, MaybeUninit<Vector>);

const PAIR: usize = size_of::<Pair>();

/// Keeps the optimiser from turning a loop into a call of the function that it is in.
#[inline(always)]
fn opaque(mut index: usize) -> usize {
    // SAFETY: there is no instruction.
    unsafe { core::arch::asm!("/* {} */", inout(reg) index, options(pure, nomem, nostack)) };
    index
}

#[inline(always)]
unsafe fn load<T>(start: *const u8, offset: usize) -> T {
    // SAFETY: the caller stays in bounds.
    unsafe { start.add(offset).cast::<T>().read_unaligned() }
}

#[inline(always)]
unsafe fn store<T>(start: *mut u8, offset: usize, value: T) {
    // SAFETY: the caller stays in bounds.
    unsafe { start.add(offset).cast::<T>().write_unaligned(value) }
}

#[inline(always)]
unsafe fn load_pair(start: *const u8, offset: usize) -> Pair {
    // SAFETY: the caller stays in bounds.
    unsafe { Pair(load(start, offset), load(start, offset + size_of::<Vector>())) }
}

#[inline(always)]
unsafe fn store_pair(start: *mut u8, offset: usize, pair: Pair) {
    // SAFETY: the caller stays in bounds.
    unsafe {
        store(start, offset, pair.0);
        store(start, offset + size_of::<Vector>(), pair.1);
    }
}

/// Moves from one to two times the size of `T`.
#[inline(always)]
unsafe fn move_ends<T>(to: *mut u8, from: *const u8, count: usize) {
    let last = count - size_of::<T>();
    // SAFETY: both ends lie within the count.
    unsafe {
        let (head, tail) = (load::<MaybeUninit<T>>(from, 0), load::<MaybeUninit<T>>(from, last));
        store(to, 0, head);
        store(to, last, tail);
    }
}

/// Moves more than a pair, in the direction that reads each byte before it is overwritten.
#[inline(always)]
unsafe fn move_long(to: *mut u8, from: *const u8, count: usize) {
    let last = count - PAIR;
    // SAFETY: every offset is at most `last`.
    unsafe {
        let (head, tail) = (load_pair(from, 0), load_pair(from, last));
        if (to as usize).wrapping_sub(from as usize) >= count {
            let mut offset = PAIR - to as usize % size_of::<Vector>();
            while offset < last {
                store_pair(to, offset, load_pair(from, offset));
                offset = opaque(offset + PAIR);
            }
        } else {
            let mut offset = last;
            while offset > PAIR {
                offset = opaque(offset - PAIR);
                store_pair(to, offset, load_pair(from, offset));
            }
        }
        store_pair(to, 0, head);
        store_pair(to, last, tail);
    }
}

#[inline(always)]
unsafe fn move_bytes(to: *mut u8, from: *const u8, count: usize) -> *mut u8 {
    // SAFETY: each arm gets a count that it can handle.
    unsafe {
        if count >= 16 {
            if count <= PAIR {
                move_ends::<Vector>(to, from, count)
            } else {
                move_long(to, from, count)
            }
        } else if count >= 8 {
            move_ends::<u64>(to, from, count);
        } else if count >= 4 {
            move_ends::<u32>(to, from, count);
        } else if count > 0 {
            let middle = load::<MaybeUninit<u8>>(from, count / 2);
            move_ends::<u8>(to, from, count);
            store(to, count / 2, middle);
        }
    }
    to
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn memcpy(to: *mut u8, from: *const u8, count: usize) -> *mut u8 {
    // SAFETY: C's contract.
    unsafe { move_bytes(to, from, count) }
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn memmove(to: *mut u8, from: *const u8, count: usize) -> *mut u8 {
    // SAFETY: C's contract.
    unsafe { move_bytes(to, from, count) }
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn memset(to: *mut u8, byte: i32, count: usize) -> *mut u8 {
    let word = opaque(usize::MAX / 0xFF * usize::from(byte as u8));
    // SAFETY: C's contract, and every store lies within the count.
    unsafe {
        if count > PAIR {
            let vector = core::mem::transmute::<[usize; 2], MaybeUninit<Vector>>([word; 2]);
            let mut offset = 0;
            while offset < count - PAIR {
                store_pair(to, offset, Pair(vector, vector));
                offset = opaque(offset + PAIR);
            }
            store_pair(to, count - PAIR, Pair(vector, vector));
        } else {
            move_bytes(to, [word; PAIR / size_of::<usize>()].as_ptr().cast(), count);
        }
    }
    to
}

#[inline(always)]
unsafe fn compare(left: *const u8, right: *const u8, count: usize) -> i32 {
    // Big-endian words order as their bytes do.
    // SAFETY: C's contract, and every load lies within the count.
    let key = |start: *const u8, offset: usize| unsafe {
        let half = |offset| u64::from(u32::from_be(load(start, offset)));
        match count {
            8.. => u64::from_be(load(start, offset)),
            4.. => half(0) << u32::BITS | half(count - 4),
            1.. => u32::from_be_bytes([0, *start, load(start, count / 2), load(start, count - 1)])
                .into(),
            0 => 0,
        }
    };
    let last = count.saturating_sub(size_of::<u64>());
    let mut offset = 0;
    while offset < last && key(left, offset) == key(right, offset) {
        offset = opaque(offset + size_of::<u64>());
    }
    key(left, offset.min(last)).cmp(&key(right, offset.min(last))) as i32
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, count: usize) -> i32 {
    // SAFETY: C's contract.
    unsafe { compare(left, right, count) }
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn bcmp(left: *const u8, right: *const u8, count: usize) -> i32 {
    // SAFETY: C's contract.
    unsafe { compare(left, right, count) }
}

#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn strlen(text: *const u8) -> usize {
    let mut length = 0;
    // SAFETY: C's contract.
    while unsafe { load::<u8>(text, length) } != 0 {
        length = opaque(length + 1);
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    const LONGEST: usize = 140;

    fn numbered() -> Vec<u8> {
        (1..=u8::MAX).collect()
    }

    #[test]
    fn moves_of_every_length_and_overlap() {
        const FROM: usize = 50;
        for (count, to) in (0..LONGEST).flat_map(|count| (0..100).map(move |to| (count, to))) {
            let (mut actual, mut expected, mut copy) = (numbered(), numbered(), numbered());
            expected.copy_within(FROM..FROM + count, to);
            let start = actual.as_mut_ptr();
            // SAFETY: both ranges lie in the vectors.
            unsafe {
                memmove(start.add(to), start.add(FROM), count);
                memcpy(copy.as_mut_ptr().add(to), numbered().as_ptr().add(FROM), count);
            }
            assert_eq!((&actual, &copy), (&expected, &expected));
        }
    }

    #[test]
    fn fills_of_every_length() {
        for (count, byte) in (0..LONGEST).flat_map(|count| [(count, 0), (count, 0xAB)]) {
            let (mut actual, mut expected) = (numbered(), numbered());
            expected[3..][..count].fill(byte);
            // SAFETY: the range lies in the vector.
            unsafe { memset(actual.as_mut_ptr().add(3), byte.into(), count) };
            assert_eq!(actual, expected);
        }
    }

    #[test]
    fn the_first_difference_decides_a_comparison() {
        for (count, place) in (0..40).flat_map(|count| (0..41).map(move |place| (count, place))) {
            let (left, mut right) = (numbered(), numbered());
            right[place] = u8::MAX;
            right[place + 1] = 0;
            let (left, right) = (left.as_ptr(), right.as_ptr());
            let expected = i32::from(place < count);
            // SAFETY: the ranges lie in the vectors, and a zero ends the string.
            unsafe {
                assert_eq!(
                    (memcmp(left, right, count), bcmp(right, left, count)),
                    (-expected, expected)
                );
                assert_eq!(strlen(right), place + 1);
            }
        }
    }
}
