//! The intermediate representation that every front end produces and every pass rewrites.
//!
//! A [`Program`] is a set of [`Function`]s in SSA form, with parameters on blocks in place of phi
//! nodes. Every [`Value`] is a dynamic value of the source language. Nothing here is boxed or
//! unboxed: the optimiser records what it can prove in [`Function::types`], and the code
//! generator picks machine representations from that.

mod builder;
pub mod cfg;
mod function;
mod ids;
pub mod loops;
mod op;
mod operands;
mod operator;
mod partial;

mod program;
mod ranges;
mod shapes;
pub mod spelling;
mod spill;
pub mod ssa;
#[cfg(test)]
mod tests;
pub mod text;
mod types;
pub mod typing;
pub mod verify;

pub use builder::{Builder, Continuation, Control, LoopTargets, Variable};
pub use function::{
    Arity, Block, Edge, Frequency, Function, HIDDEN_PARAMS, Handler, Inst, Position, Site,
    Terminator, Tier,
};
pub(crate) use ids::id_types;
pub use ids::{BlockId, DataId, FileId, FuncId, GlobalId, Id, IdVec, ShapeId, SiteId, Value};
pub use op::{Constant, Hint, Op, Room, Sequence, Unary};
pub use operator::{Arith, Callee, Compare, FloatOp, IntModel, IntOp, Relation};
pub use program::{Datum, Global, Program};
pub use shapes::{Shape, ShapeRange, Shapes};
pub use types::{Known, Range, Type};
