//! What can be found out about a program without changing it.

pub mod call_depth;
pub mod call_graph;
pub mod effects;
pub mod facts;
pub mod guess;
pub mod infer;
pub mod reach;
pub mod set_before_use;
pub mod size;
pub mod time_share;
pub mod top_level;
pub mod whole_program;
pub mod worklist;
