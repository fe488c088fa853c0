//! The optimiser: passes over the IR that know no language.
//!
//! [`pipeline`] lists the passes in order. Those in [`transform`] change the program, by what those
//! in [`analysis`] find out about it.
//!
//! There are two kinds of knowledge. [`Type`](crate::ir::Type)s are proven, and may be relied on.
//! [Guesses](analysis::guess) are only likely, so code that uses one tests it first, and carries on
//! in a slower copy of the function if it was wrong.

mod analysis;
mod optimiser;
mod pipeline;
mod profile;
#[cfg(test)]
mod tests;
mod transform;

pub use optimiser::Level;
pub use pipeline::{PASSES, Pass, STEPS, run, schedule};
pub use profile::{Profile, Profiling};
