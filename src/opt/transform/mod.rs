//! The passes that change a program. Each opens with its method, and an example in the IR's text.

pub mod capacity;
mod copy;
pub mod devirtualise;
pub mod globals;
pub mod inline;
pub mod memory;
pub mod merge_guards;
pub mod peel;
pub mod profile;
pub mod promote;
pub mod prune;
pub mod receivers;
pub mod select;
pub mod shapes;
pub mod simplify;
pub mod specialise;
pub mod speculate;
pub mod tail_calls;
pub mod tiers;
