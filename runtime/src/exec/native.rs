//! The shims through which compiled code calls a language's functions.

use super::{safepoint, unwind};
use crate::heap::{Heap, Result, Thrown, Value};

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

/// A function that takes `Arguments`, after the [`Heap`] token if it asks for that.
#[diagnostic::on_unimplemented(
    message = "this function does not take the parameters that its list gives it",
    note = "it takes one for each name in the list, after an optional `&Heap` or `&mut Heap`"
)]
pub trait Native<Access, Arguments> {
    type Output;

    fn run(self, heap: &mut Heap, arguments: Arguments) -> Self::Output;
}

/// The `Access` of a [`Native`], which Rust infers from its first parameter.
pub mod access {
    pub struct Without;
    pub struct Shared;
    pub struct Exclusive;
}

/// Implements [`Native`] for so many parameters, and for each smaller number.
macro_rules! natives_of_arity {
    () => { natives_of_arity!(@each); };
    ($first:ident $First:ident $($name:ident $Type:ident)*) => {
        natives_of_arity!(@each $first $First $($name $Type)*);
        natives_of_arity!($($name $Type)*);
    };
    (@each $($name:ident $Type:ident)*) => {
        natives_of_arity!(@one Without _heap (); $($name $Type)*);
        natives_of_arity!(@one Shared heap (heap: &Heap); $($name $Type)*);
        natives_of_arity!(@one Exclusive heap (heap: &mut Heap); $($name $Type)*);
    };
    (@one $access:ident $heap:ident ($($token:ident: $Token:ty)?); $($name:ident $Type:ident)*) => {
        impl<Body, Output, $($Type),*> Native<access::$access, ($($Type,)*)> for Body
        where
            Body: FnOnce($($Token,)? $($Type),*) -> Output,
        {
            type Output = Output;

            #[inline(always)]
            fn run(self, $heap: &mut Heap, ($($name,)*): ($($Type,)*)) -> Output {
                self($($token,)? $($name),*)
            }
        }
    };
}

natives_of_arity!(a A b B c C d D e E f F g G h H);

/// Hands an outcome to compiled code: collects if that is due, or unwinds.
///
/// # Safety
/// The caller must have been called by compiled code, and have nothing left to drop.
#[doc(hidden)]
#[inline(always)]
pub unsafe fn finish(outcome: impl Outcome) -> Value {
    match outcome.into_result() {
        // SAFETY: the caller's promise.
        Ok(value) => unsafe { safepoint::poll(value) },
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
/// and a `&[Value]` for the rest, and returns an [`Outcome`]. See also [`Native`].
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
                // SAFETY: compiled code is the caller.
                let heap = &mut unsafe { $crate::Heap::assume() };
                let arguments = ($($parameter,)* $($rest,)?);
                let outcome = $crate::exec::native::Native::run(self::$name, heap, arguments);
                // SAFETY: only compiled code calls the shim, and the native's frames are gone.
                unsafe { $crate::exec::native::finish(outcome) }
            }
        };
    )*};
}
