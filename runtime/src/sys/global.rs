//! Statics for a runtime that has one operating-system thread.
//!
//! An executable is `standalone`. That build has its own entry point and panic handler, so it cannot
//! be linked with the standard library, and nothing in it starts a thread. Every other build, such
//! as that of the tests, may have threads, and gives each a value of its own.

use core::ops::Deref;
pub use storage::Global;

/// Makes a [`Global`] of a constant: `static COUNT: Global<Cell<u32>> = global!(Cell::new(0));`.
#[cfg(all(feature = "standalone", not(test)))]
macro_rules! global {
    ($value:expr $(,)?) => {
        $crate::sys::Global::new($value)
    };
}

#[cfg(not(all(feature = "standalone", not(test))))]
macro_rules! global {
    ($value:expr $(,)?) => {
        $crate::sys::Global::new(|| $value)
    };
}

pub(crate) use global;

impl<T: 'static> Deref for Global<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.value()
    }
}

#[cfg(all(feature = "standalone", not(test)))]
mod storage {
    /// Lets a `static` hold a `Cell` or a `RefCell`. The collector does not look inside.
    #[repr(transparent)]
    pub struct Global<T>(T);

    // SAFETY: in this build there is no second thread to share it with.
    unsafe impl<T> Sync for Global<T> {}

    impl<T> Global<T> {
        pub(crate) const fn new(value: T) -> Global<T> {
            Global(value)
        }

        #[inline(always)]
        pub(super) fn value(&self) -> &T {
            &self.0
        }
    }
}

#[cfg(not(all(feature = "standalone", not(test))))]
mod storage {
    use core::any::{Any, TypeId};
    use std::{boxed::Box, cell::RefCell, collections::BTreeMap, ptr};

    /// Lets a `static` hold a `Cell` or a `RefCell`. The collector does not look inside.
    pub struct Global<T>(fn() -> T);

    std::thread_local! {
        static VALUES: RefCell<BTreeMap<(usize, TypeId), &'static dyn Any>> = RefCell::default();
    }

    impl<T: 'static> Global<T> {
        pub(crate) const fn new(make: fn() -> T) -> Global<T> {
            Global(make)
        }

        pub(super) fn value(&self) -> &T {
            let key = (ptr::from_ref(self).addr(), TypeId::of::<T>());
            let make = || -> &'static dyn Any { Box::leak(Box::new(self.0())) };
            let value = VALUES.with_borrow_mut(|values| *values.entry(key).or_insert_with(make));
            value.downcast_ref().expect("the type is part of the key")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use core::cell::Cell;

    #[test]
    fn where_there_are_threads_none_sees_the_value_of_another() {
        static COUNT: Global<Cell<u32>> = global!(Cell::new(0));
        COUNT.set(1);
        assert_eq!(std::thread::spawn(|| COUNT.replace(2)).join().unwrap(), 0);
        assert_eq!(COUNT.get(), 1);
    }
}
