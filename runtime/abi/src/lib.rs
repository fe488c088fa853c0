//! Everything that compiled code and the runtime must agree on, declared once for both.

#![no_std]
#![forbid(unsafe_code)]

pub mod cell;
pub mod entry;
pub mod fields;
pub mod image;
pub mod kinds;
pub mod natives;
pub mod value;
pub mod vm;
