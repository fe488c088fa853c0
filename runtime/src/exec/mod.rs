//! Runs the program: start-up, calls, unwinding, traces, stacks and threads.

mod call;
pub mod call_stack;
mod checks;
mod entry;
mod frame_maps;
mod language;
pub mod native;
mod partial;
mod profile;
mod safepoint;
mod settings;
mod stack;
mod start;
pub mod threads;
pub mod trace;
mod unwind;

pub use call::call;
pub use language::Language;
pub use stack::check_stack;
pub use unwind::{catch, rethrow, throw, throw_with};
