//! Everything that compiled code and the runtime must agree on, declared once for both.
//!
//! **This crate is a part of tadka and cannot be used apart from it.** The compiler and the runtime
//! need exactly the same version of it, and nothing in it is a stable interface.

#![no_std]
#![forbid(unsafe_code)]

pub mod cell;
pub mod entry;
pub mod fields;
pub mod frame_map;
pub mod image;
pub mod kinds;
pub mod natives;
pub mod profile;
pub mod value;
pub mod vm;
