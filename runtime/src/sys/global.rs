//! Statics for a runtime that has one operating-system thread.

use core::ops::Deref;

/// Lets a `static` hold a `Cell` or a `RefCell`. The collector does not look inside.
#[repr(transparent)]
pub struct Global<T>(T);

// SAFETY: an executable never starts a second thread, and each test's thread has its own copy.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(value: T) -> Global<T> {
        Global(value)
    }
}

impl<T> Deref for Global<T> {
    type Target = T;

    #[cfg(not(test))]
    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }

    #[cfg(test)]
    fn deref(&self) -> &T {
        use std::{boxed::Box, cell::RefCell, collections::BTreeMap, ptr};
        std::thread_local!(static COPIES: RefCell<BTreeMap<usize, *const ()>> = RefCell::default());
        // SAFETY: the original is a constant that is never used, so it owns nothing.
        let copy = || Box::into_raw(Box::new(unsafe { ptr::read(&self.0) })).cast_const().cast();
        let address = ptr::from_ref(self).addr();
        let copy = COPIES.with_borrow_mut(|copies| *copies.entry(address).or_insert_with(copy));
        // SAFETY: the copy is a `T` that is never freed.
        unsafe { &*copy.cast() }
    }
}
