//! The token that keeps a slice of a cell from outliving a write or a call.

use core::marker::PhantomData;

/// Stands for the content of every string, array and list, and takes no room.
///
/// A slice of a cell borrows the token: `&heap[string]`. Whatever writes to such a cell, calls the
/// program, waits or collects needs the token mutably. A native gets it by asking for `&Heap` or
/// `&mut Heap` as its first parameter.
///
/// ```
/// # use tadka_runtime::*;
/// fn in_turn(heap: &mut Heap, text: Str, list: List, function: Function) -> Result {
///     let length = heap[text].len();
///     text.set(heap, 0, b'a');
///     list.push(heap, length.into());
///     let copy = heap[list].to_vec();
///     function.call(heap, Value::NULL, &copy)
/// }
/// ```
///
/// So a slice cannot be held across a write,
///
/// ```compile_fail,E0502
/// # use tadka_runtime::*;
/// fn across_a_write(heap: &mut Heap, text: Str) -> usize {
///     let bytes = &heap[text];
///     text.set(heap, 0, b'a');
///     bytes.len()
/// }
/// ```
///
/// nor across a call,
///
/// ```compile_fail,E0502
/// # use tadka_runtime::*;
/// fn across_a_call(heap: &mut Heap, list: List, function: Function) -> Result {
///     let items = &heap[list];
///     function.call(heap, Value::NULL, &[])?;
///     Ok(items[0])
/// }
/// ```
///
/// nor while other threads run,
///
/// ```compile_fail,E0502
/// # use tadka_runtime::*;
/// fn across_a_wait(heap: &mut Heap, array: Array) -> Value {
///     let items = &heap[array];
///     exec::threads::yield_turn(heap);
///     items[0]
/// }
/// ```
///
/// nor be kept for later.
///
/// ```compile_fail
/// # use tadka_runtime::*;
/// fn for_ever(heap: &Heap, text: Str) -> &'static [u8] {
///     &heap[text]
/// }
/// ```
pub struct Heap(PhantomData<*mut ()>);

const _: () = assert!(size_of::<Heap>() == 0);

// SAFETY: the token has no content. It is `Sync` and not `Send` only so that `&Heap` is `Send` and
// `&mut Heap` is not, by which `Heap::read` tells them apart.
unsafe impl Sync for Heap {}

impl Heap {
    /// # Safety
    /// No slice may be in use of any cell that this token is used to write, or of any cell at all
    /// if it is used to call, wait or collect. That holds wherever compiled code enters the runtime.
    #[doc(hidden)]
    #[inline(always)]
    pub unsafe fn assume() -> Heap {
        Heap(PhantomData)
    }

    /// Lends the token for reading, to code that was not handed it.
    ///
    /// ```
    /// # use tadka_runtime::*;
    /// fn is_same(left: Str, right: Str) -> bool {
    ///     Heap::read(|heap| heap[left] == heap[right])
    /// }
    /// ```
    ///
    /// Nothing can write or call meanwhile, because a closure that holds a `&mut Heap` is not `Send`.
    ///
    /// ```compile_fail,E0277
    /// # use tadka_runtime::*;
    /// fn smuggle(outer: &mut Heap, text: Str) -> usize {
    ///     Heap::read(|heap| {
    ///         let bytes = &heap[text];
    ///         text.set(outer, 0, b'a');
    ///         bytes.len()
    ///     })
    /// }
    /// ```
    ///
    /// Nor can a slice leave the closure.
    ///
    /// ```compile_fail
    /// # use tadka_runtime::*;
    /// fn escape(text: Str) -> usize {
    ///     Heap::read(|heap| &heap[text]).len()
    /// }
    /// ```
    #[inline(always)]
    pub fn read<R>(reader: impl FnOnce(&Heap) -> R + Send) -> R {
        reader(&Heap(PhantomData))
    }

    /// The token of a test's own runtime.
    #[cfg(test)]
    pub(crate) fn of_test() -> Heap {
        Heap(PhantomData)
    }
}
