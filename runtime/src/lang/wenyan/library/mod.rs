//! The parts of the standard library that are not written in wenyan.

pub mod calendar;
pub mod wonton;
