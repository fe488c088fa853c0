//! The tadka compiler. The command line is its only stable interface.

// Not `forbid`, which would reject what `ctor` expands to.
#![deny(unsafe_code)]

mod cli;
mod codegen;
mod driver;
mod front;
mod ir;
mod link;
mod opt;
mod source;

pub use cli::main;
