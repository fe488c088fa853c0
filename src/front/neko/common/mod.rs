//! What Neko source and Neko bytecode have in common: operators, builtins, fields and modules.
//!
//! Each of the two front ends reads a file into a [`Module`], which writes its functions through
//! an [`Emitter`]. [`link`] finds the modules of a program and joins them.

mod builtins;
mod calls;
mod currying;
mod emitter;
mod fast_paths;
mod indexing;
mod link;
mod mentions;
mod operators;
mod primitives;
mod program;

pub use builtins::{Builtin, builtin_names, type_constant};
pub use emitter::{Emitter, Fact};
pub use link::{Environment, Format, Module, link};
pub use mentions::Mentions;
pub use operators::Operator;
pub use program::LinkedProgram;
