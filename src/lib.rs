//! The tadka compiler. The command line is its only stable interface.

#![forbid(unsafe_code)]

mod cli;
pub mod codegen;
mod driver;
pub mod front;
pub mod ir;
mod link;
pub mod opt;
pub mod source;

pub use cli::main;
