//! Tests of each pass, a file to a pass. They assert properties, so that heuristics may move.

mod language;
mod stages;

mod capacity;
mod clean;
mod dead;
mod devirtualise;
mod escape;
mod exits;
mod floats;
mod fold;
mod globals;
mod inline;
mod jump_threading;
mod loads;
mod merge_guards;
mod peel;
mod propagate;
mod prune;
mod refine;
mod select;
mod specialise;
mod speculate;
mod tail_calls;
mod tiers;

/// What every test needs.
mod prelude {
    pub use super::language::{Define, SUBJECT, Syntax, natives, program, subject};
    pub use super::stages::{Code, Stages};
    pub use crate::ir::{
        Arity, Builder, Constant, Frequency, FuncId, IntModel, IntOp, Op, Program, Relation, Room,
        Sequence, Terminator, Tier, Value,
    };
    pub use crate::opt::Level;
    pub use tadka_abi::entry::ThrowMode;
    pub use tadka_abi::kinds::{self, Kind};
}
