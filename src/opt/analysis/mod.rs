//! What can be found out about a program without changing it.

pub mod call_depth;
pub mod effects;
pub mod facts;
pub mod guess;
pub mod infer;
pub mod reach;
pub mod set_before_use;
pub mod size;
pub mod whole_program;
pub mod worklist;
