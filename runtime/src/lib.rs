//! The runtime that tadka links into every executable: a core for all languages, and [`lang`].
//!
//! | Need | API |
//! |---|---|
//! | Values | [`Value`], matched through [`View`]; `.into()` makes one from a handle, number or bool |
//! | Cells | [`Str`] (and blobs), [`Array`] (and records), [`List`], [`Object`], [`Function`] |
//! | Rust data in the heap | [`Foreign`], [`Trace`], [`OrderedMap`] |
//! | State | [`Global`] for plain data; [`Root`] and [`Rooted`] for values |
//! | Calls | [`call()`], [`Function::native`], [`Function::partial`], [`check_stack`] |
//! | Errors | [`Result`], [`throw`], [`rethrow`], [`throw_with`], [`catch`], [`trace`] |
//! | A language's exports | [`export_language!`] with a [`Language`], and [`export_natives!`] |
//! | The system | [`env`](mod@env), [`file`](mod@file), [`process`], [`net`], [`threads`], [`zone`] |
//! | The rest | [`names`], [`io`], [`os`], [`number`], [`math`], [`gc`] |
//!
//! # Rules for the languages
//!
//! **Allocating never collects.** The collector runs only inside compiled code and as a native
//! returns to it, and it finds whatever is on the stack. So values may sit in a `Vec` or a `Box`,
//! except across a [`call()`]: there they need a [`Rooted`] or a [`List`].
//!
//! **Cells are shared and mutable.** A slice from [`Str::bytes`] or [`Array::values`] is the cell's
//! own memory. Finish with it before that cell is written, or before a [`call()`] that might write it.
//!
//! **There is one operating-system thread.** Under `cargo test` each test has a runtime of its own.

#![no_std]
#![cfg(feature = "code")]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod arch;
mod array;
mod attachments;
mod bytes;
mod call;
mod cell;
mod entry;
pub mod env;
pub mod file;
mod foreign;
mod function;
pub mod gc;
mod global;
mod image;
pub mod io;
#[deny(unsafe_code)]
pub mod lang;
mod language;
mod list;
pub mod math;
pub mod names;
pub mod native;
pub mod net;
pub mod number;
mod object;
mod ordered_map;
pub mod os;
mod pages;
pub mod process;
mod roots;
mod signals;
mod stack;
#[cfg(any(feature = "standalone", test))]
mod standalone;
pub mod start;
mod string;
pub mod threads;
pub mod trace;
mod unwind;
mod value;
mod vm;
pub mod zone;

pub use array::Array;
pub use call::{Call, call};
pub use foreign::{Foreign, ForeignMut};
pub use function::{Arity, Function, NativeFn};
pub use gc::{Trace, Tracer};
pub use global::Global;
pub use language::Language;
pub use list::List;
pub use object::Object;
pub use ordered_map::OrderedMap;
pub use roots::{Root, Rooted};
pub use stack::check_stack;
pub use string::Str;
pub use tadka_abi::entry::ThrowMode;
pub use tadka_abi::fields::Key;
pub use tadka_abi::kinds::Kind;
pub use unwind::{Result, Thrown, catch, rethrow, throw, throw_with};
pub use value::{Value, View};
