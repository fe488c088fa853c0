//! The shims through which compiled code calls a language's functions.

use super::unwind;
use crate::heap::{Result, Thrown, Value, gc};

/// What a native may return: whatever converts to a value, a [`Result`] of that, or [`Thrown`].
pub trait Outcome {
    fn into_result(self) -> Result<Value>;
}

impl<T: Into<Value>> Outcome for T {
    #[inline(always)]
    fn into_result(self) -> Result<Value> {
        Ok(self.into())
    }
}

impl<T: Into<Value>> Outcome for Result<T> {
    #[inline(always)]
    fn into_result(self) -> Result<Value> {
        self.map(T::into)
    }
}

impl Outcome for Thrown {
    #[inline(always)]
    fn into_result(self) -> Result<Value> {
        Err(self)
    }
}

/// Hands an outcome to compiled code: collects if that is due, or unwinds.
///
/// # Safety
/// The caller must have been called by compiled code, and have nothing left to drop.
#[doc(hidden)]
#[inline(always)]
pub unsafe fn finish(outcome: impl Outcome) -> Value {
    match outcome.into_result() {
        Ok(value) => gc::poll(value),
        // SAFETY: the caller's promise.
        Err(_) => unsafe { unwind::raise() },
    }
}

/// # Safety
/// Unless the count is zero, so many values must lie at the address.
#[doc(hidden)]
#[inline(always)]
pub unsafe fn arguments<'a>(start: *const Value, count: usize) -> &'a [Value] {
    // SAFETY: the caller's promise.
    if count == 0 { &[] } else { unsafe { core::slice::from_raw_parts(start, count) } }
}

/// Exports a list of natives: `tadka_abi::neko_natives!(crate::export_natives);`.
///
/// Each line needs a function of its name in scope, which takes a [`Value`] for each parameter
/// and a `&[Value]` for the rest, and returns an [`Outcome`].
#[macro_export]
macro_rules! export_natives {
    ($language:ident: $(
        $(#[$doc:meta])*
        $effect:ident fn $name:ident($($parameter:ident),* $(; $rest:ident)?) -> $($result:ident)|+;
    )*) => {$(
        #[allow(unsafe_code)]
        const _: () = {
            #[unsafe(export_name = concat!("tadka_", stringify!($language), "_", stringify!($name)))]
            unsafe extern "C" fn shim(
                $($parameter: $crate::Value,)*
                $($rest: *const $crate::Value, count: usize)?
            ) -> $crate::Value {
                // SAFETY: compiled code passes its further arguments like this.
                $(let $rest = unsafe { $crate::exec::native::arguments($rest, count) };)?
                let outcome = self::$name($($parameter,)* $($rest)?);
                // SAFETY: only compiled code calls the shim, and the native's frames are gone.
                unsafe { $crate::exec::native::finish(outcome) }
            }
        };
    )*};
}
