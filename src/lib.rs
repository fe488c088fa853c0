//! The tadka compiler. The command line is its only stable interface.

#![forbid(unsafe_code)]

pub mod codegen;
pub mod front;
pub mod ir;
pub mod opt;
pub mod source;
