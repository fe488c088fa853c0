//! The runtime that tadka links into every executable.
//!
//! **This crate is a part of tadka and cannot be used apart from it.** It works only with the code
//! that the same version of the compiler generates, and nothing in it is a stable interface.
//!
//! # Layers
//!
//! Each uses only those below it. Where a low layer needs a high one, it is given a hook.
//!
//! | Layer | Holds |
//! |---|---|
//! | `lang` | One folder a language, in safe Rust |
//! | [`services`] | Buffered streams, files, processes, sockets, time zones, the text of numbers |
//! | [`exec`] | Start-up, calls, unwinding, traces, stacks, threads |
//! | [`heap`] | Values, cells and the collector |
//! | [`sys`] | All that knows a system or a processor |
//!
//! What every language needs is also at the crate's root:
//!
//! | Need | API |
//! |---|---|
//! | Values | [`Value`], matched through [`View`]; `.into()` makes one from a handle, number or bool |
//! | Cells | [`Str`] (and blobs), [`Array`] (and records), [`List`], [`Object`], [`Function`] |
//! | Their content | [`Heap`], [`Span`], [`Source`] |
//! | Rust data in the heap | [`Foreign`], [`Trace`], [`OrderedMap`] |
//! | State | [`Global`], made by `global!`, for plain data; [`Root`] and [`Rooted`] for values |
//! | Calls | [`call()`], [`Function::native`], [`Function::partial`], [`check_stack`] |
//! | Errors | [`Result`], [`throw`], [`rethrow`], [`throw_with`], [`catch`] |
//! | A language's exports | [`export_language!`] with a [`Language`], and [`export_natives!`] |
//!
//! # Rules for the languages
//!
//! **Allocating never collects.** The collector runs only inside compiled code and as a native or a
//! call returns, and it finds whatever is on the stack. So values may sit in a `Vec` or a `Box`,
//! except across a [`call()`]: there they need a [`Rooted`] or a [`List`].
//!
//! **Cells are shared and mutable.** A slice of one borrows the [`Heap`] token, which every write
//! and every call needs mutably. To keep a place in a cell for longer, hold a [`Span`].
//!
//! **There is one operating-system thread.** Under `cargo test` each test has a runtime of its own.

#![no_std]
#![cfg(feature = "code")]

extern crate alloc;
#[cfg(any(test, not(feature = "standalone")))]
extern crate std;

pub mod exec;
pub mod heap;
#[deny(unsafe_code)]
mod lang;
#[deny(unsafe_code)]
pub mod services;
pub mod sys;

pub use exec::{Language, call, catch, check_stack, rethrow, throw, throw_with};
pub use heap::{Arity, Call, Function, NativeFn, Result, Thrown};
pub use heap::{Array, Key, Kind, List, Object, Str, Value, View};
pub use heap::{Foreign, ForeignMut, OrderedMap, Root, Rooted, Trace, Tracer};
pub use heap::{Heap, Source, Span};
pub use sys::Global;
use sys::global;
pub use tadka_abi::entry::ThrowMode;
