//! Runs of bytes or values in a cell, and the one way to see them as slices.

use super::{Array, Heap, List, Str, Value};
use alloc::vec::Vec;
use bytemuck::Pod;
use core::marker::PhantomData;
use core::ops::{Bound, Index, RangeBounds};
use core::slice;

/// Few calls have more arguments than this.
const COPIED_TO_STACK: usize = 8;

/// Items that lie side by side in a cell.
///
/// It is a handle like any other: it borrows nothing, sees later writes, and keeps its cell alive
/// while it is on the stack. Items are copied out of it, or lent by `&heap[span]`.
#[derive(Clone, Copy)]
pub struct Span<T> {
    address: usize,
    length: usize,
    item: PhantomData<fn() -> T>,
}

impl<T: Copy> Span<T> {
    pub const EMPTY: Span<T> = Span { address: align_of::<T>(), length: 0, item: PhantomData };

    /// # Safety
    /// So many items must lie there, in one live cell.
    #[inline(always)]
    pub(super) unsafe fn new(start: *const T, length: usize) -> Span<T> {
        Span { address: start as usize, length, item: PhantomData }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.length
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.length == 0
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<T> {
        Heap::read(|heap| heap[self].get(index).copied())
    }

    /// Panics when out of bounds.
    #[inline(always)]
    pub fn at(self, index: usize) -> T {
        Heap::read(|heap| heap[self][index])
    }

    /// Reads each item when its turn comes.
    #[inline(always)]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone {
        // SAFETY: the index is in bounds.
        (0..self.length).map(move |index| unsafe { (self.address as *const T).add(index).read() })
    }

    /// Panics when out of bounds.
    #[inline(always)]
    pub fn slice(self, range: impl RangeBounds<usize>) -> Span<T> {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before + 1,
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last + 1,
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.length,
        };
        assert!(start <= end && end <= self.length);
        Span { address: self.address + start * size_of::<T>(), length: end - start, ..self }
    }

    /// Lends the items, under the rules of [`Heap::read`].
    #[inline(always)]
    pub fn read<R>(self, reader: impl FnOnce(&[T]) -> R + Send) -> R {
        Heap::read(|heap| reader(&heap[self]))
    }

    pub fn to_vec(self) -> Vec<T> {
        self.read(<[T]>::to_vec)
    }
}

impl<T: Pod> Span<T> {
    /// Panics unless the size and the alignment fit.
    #[inline(always)]
    pub fn cast<U: Pod>(self) -> Span<U> {
        let length = self.read(|items| bytemuck::cast_slice::<T, U>(items).len());
        Span { address: self.address, length, item: PhantomData }
    }
}

impl Span<u8> {
    /// A new string.
    #[inline]
    pub fn to_str(self) -> Str {
        self.read(|bytes| Str::new(bytes))
    }
}

impl Span<Value> {
    /// A new array.
    #[inline]
    pub fn to_array(self) -> Array {
        self.read(Array::new)
    }

    /// A new list.
    #[inline]
    pub fn to_list(self) -> List {
        self.read(List::new)
    }

    /// Lends a copy that the collector sees and that nothing can write, so `user` may make calls.
    #[inline]
    pub fn with_copy<R>(self, user: impl FnOnce(&[Value]) -> R) -> R {
        let mut on_stack = [Value::NULL; COPIED_TO_STACK];
        let Some(copy) = on_stack.get_mut(..self.length) else {
            // SAFETY: nothing else has the array.
            return user(unsafe { self.to_array().into_private_slice() });
        };
        self.read(|values| copy.copy_from_slice(values));
        user(copy)
    }
}

impl<T: Copy + PartialEq> PartialEq for Span<T> {
    /// By content.
    #[inline(always)]
    fn eq(&self, other: &Span<T>) -> bool {
        Heap::read(|heap| heap[*self] == heap[*other])
    }
}

impl<T: Copy + Ord> Span<T> {
    /// The order of the contents.
    #[inline(always)]
    pub fn compare(self, other: Span<T>) -> core::cmp::Ordering {
        Heap::read(|heap| heap[self].cmp(&heap[other]))
    }
}

impl<T> Index<Span<T>> for Heap {
    type Output = [T];

    #[inline(always)]
    fn index(&self, span: Span<T>) -> &[T] {
        // SAFETY: the items lie there. While the token is borrowed, nothing writes or collects.
        unsafe { slice::from_raw_parts(span.address as *const T, span.length) }
    }
}

macro_rules! whole_cells {
    ($($handle:ident.$span:ident() -> $item:ty;)*) => {$(
        impl Index<$handle> for Heap {
            type Output = [$item];

            #[inline(always)]
            fn index(&self, handle: $handle) -> &[$item] {
                &self[handle.$span()]
            }
        }
    )*};
}

whole_cells! {
    Str.bytes() -> u8;
    Array.values() -> Value;
    List.values() -> Value;
}

/// Items to copy from, which may lie in a cell or in Rust's own memory.
///
/// What writes or waits takes this in place of a slice, and looks only while it does neither.
pub trait Source<T>: Copy {
    fn items<'a>(&'a self, heap: &'a Heap) -> &'a [T];
}

impl<T: Copy> Source<T> for Span<T> {
    #[inline(always)]
    fn items<'a>(&'a self, heap: &'a Heap) -> &'a [T] {
        &heap[*self]
    }
}

impl<T, Owner: AsRef<[T]> + ?Sized> Source<T> for &Owner {
    #[inline(always)]
    fn items<'a>(&'a self, _: &'a Heap) -> &'a [T] {
        self.as_ref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_sees_later_writes_and_may_be_written_over_itself() {
        let (heap, string) = (&mut Heap::of_test(), Str::new("abcdef"));
        let middle = string.bytes().slice(1..=3);
        string.write(heap, 2, middle);
        assert_eq!((&heap[string], middle.to_vec()), (&b"abbcdf"[..], b"bbc".into()));
        assert_eq!((middle.get(3), string.bytes().cast::<u16>().len()), (None, 3));
    }

    #[test]
    fn a_copy_of_any_length_is_apart_from_its_cell() {
        let heap = &mut Heap::of_test();
        for length in [1, COPIED_TO_STACK, COPIED_TO_STACK + 1] {
            let array = Array::filled(length, Value::TRUE);
            array.values().with_copy(|copy| {
                array.set(heap, 0, Value::FALSE);
                assert_eq!(copy, [Value::TRUE].repeat(length));
            });
        }
    }
}
