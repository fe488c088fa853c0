//! How builtins and primitives take typed arguments, and refuse wrong ones.
//!
//! Each is a plain function whose parameters are [`Argument`]s and whose result is a [`Reply`].
//! It may ask for the token first, as any [`Native`](crate::exec::native::Native) may.
//! When an argument does not convert, or the function returns [`Fault::BadArgument`], the program
//! gets the function's name as an exception.
//!
//! | Parameter | Accepts |
//! |---|---|
//! | `Value` | anything |
//! | `i32`, [`Int31`], `usize`, `u8` | any int; one of 31 bits; one that is also not negative; a byte |
//! | `f64`, [`Float`] | any number; only a float |
//! | `bool`, `Str`, `Array`, `Object`, `Function` | a value of that type |
//! | [`Callback<N>`] | a function that can take `N` arguments |
//! | `Foreign<T>` | an abstract of the kind `T` |
//! | `Option<T>` | null, or what `T` accepts |

use super::functions::visible_arity;
use crate::exec::native::Outcome;
use crate::{
    Array, Foreign, Function, Heap, Object, Result, Span, Str, Thrown, Trace, Value, throw,
};
use core::ops::Range;
use tadka_abi::natives::neko::narrow;

pub enum Fault {
    BadArgument,
    Thrown(Thrown),
}

pub type Checked<T = Value> = Result<T, Fault>;

impl From<Thrown> for Fault {
    fn from(thrown: Thrown) -> Fault {
        Fault::Thrown(thrown)
    }
}

#[inline(always)]
pub fn require(condition: bool) -> Checked<()> {
    if condition { Ok(()) } else { Err(Fault::BadArgument) }
}

/// The range of `length` items from `start`, which must lie within `size`.
#[inline(always)]
pub fn within(size: usize, start: usize, length: usize) -> Checked<Range<usize>> {
    require(start + length <= size).map(|()| start..start + length)
}

/// The `length` items from `start`, which must all be there.
#[inline(always)]
pub fn part<T: Copy>(items: Span<T>, start: usize, length: usize) -> Checked<Span<T>> {
    Ok(items.slice(within(items.len(), start, length)?))
}

#[inline(always)]
pub fn convert<T: Argument>(value: Value) -> Checked<T> {
    T::from_value(value).ok_or(Fault::BadArgument)
}

/// Runs the function called `name`, whose arguments `body` converts.
#[inline(always)]
pub fn run<R: Reply>(name: &str, body: impl FnOnce() -> Checked<R>) -> Result<Value> {
    body().and_then(R::reply).map_err(|fault| match fault {
        Fault::BadArgument => throw_text(name),
        Fault::Thrown(thrown) => thrown,
    })
}

#[cold]
#[inline(never)]
pub fn throw_text(text: &str) -> Thrown {
    throw(text)
}

/// Whatever converts to a value, or a `Result` or [`Checked`] of that.
pub trait Reply {
    fn reply(self) -> Checked;
}

impl<T: Outcome> Reply for T {
    #[inline(always)]
    fn reply(self) -> Checked {
        Ok(self.into_result()?)
    }
}

impl<T: Into<Value>> Reply for Checked<T> {
    #[inline(always)]
    fn reply(self) -> Checked {
        self.map(T::into)
    }
}

pub trait Argument: Sized {
    fn from_value(value: Value) -> Option<Self>;
}

#[derive(Clone, Copy)]
pub struct Int31(pub i32);

#[derive(Clone, Copy)]
pub struct Float(pub f64);

#[derive(Clone, Copy)]
pub struct Callback<const ARITY: usize>(pub Function);

impl<const ARITY: usize> Callback<ARITY> {
    #[inline(always)]
    pub fn call(self, heap: &mut Heap, this: Value, args: [Value; ARITY]) -> Result<Value> {
        self.0.call(heap, this, &args)
    }
}

macro_rules! arguments {
    ($($type:ty => $convert:expr,)*) => {$(
        impl Argument for $type {
            #[inline(always)]
            fn from_value(value: Value) -> Option<Self> {
                $convert(value)
            }
        }
    )*};
}

arguments! {
    Value => Some,
    i32 => Value::as_int32,
    Int31 => |value: Value| value.as_int32().filter(|&int| narrow(int) == int).map(Int31),
    usize => |value| usize::try_from(Int31::from_value(value)?.0).ok(),
    u8 => |value: Value| u8::try_from(value.as_int32()?).ok(),
    f64 => |value: Value| value.as_float().or_else(|| value.as_int32().map(f64::from)),
    Float => |value: Value| value.as_float().map(Float),
    bool => Value::as_bool,
    Str => Value::as_str,
    Array => Value::as_array,
    Object => Value::as_object,
    Function => Value::as_function,
}

impl<const ARITY: usize> Argument for Callback<ARITY> {
    fn from_value(value: Value) -> Option<Self> {
        value.as_function().filter(|&function| visible_arity(function).accepts(ARITY)).map(Callback)
    }
}

impl<T: Trace + 'static> Argument for Foreign<T> {
    fn from_value(value: Value) -> Option<Self> {
        value.as_foreign()
    }
}

impl<T: Argument> Argument for Option<T> {
    #[inline(always)]
    fn from_value(value: Value) -> Option<Self> {
        if value.is_null() { Some(None) } else { T::from_value(value).map(Some) }
    }
}
