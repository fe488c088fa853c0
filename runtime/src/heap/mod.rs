//! Values, the cells behind them, and the collector.
//!
//! The collector marks through every kind of cell with no hook between them, and every kind of cell
//! allocates. That is why they share one layer and one folder.

#[cfg(all(feature = "standalone", not(test)))]
mod allocator;
mod array;
mod attachments;
pub mod bytes;
pub(crate) mod cell;
mod foreign;
mod function;
pub mod gc;
pub(crate) mod image;
mod list;
mod mark;
pub mod names;
mod object;
mod ordered_map;
mod policy;
mod roots;
mod shape;
mod space;
mod span;
mod string;
mod token;
mod value;
pub(crate) mod vm;

pub use array::Array;
pub use foreign::{Foreign, ForeignMut};
pub use function::{Arity, Call, Function, NativeFn, Result, Thrown};
pub use list::List;
pub use mark::{Trace, Tracer};
pub use object::Object;
pub use ordered_map::OrderedMap;
pub use roots::{Root, Rooted};
pub(crate) use shape::Column;
pub use span::{Source, Span};
pub use string::Str;
pub use tadka_abi::fields::Key;
pub use tadka_abi::kinds::Kind;
pub use token::Heap;
pub use value::{Value, View};
