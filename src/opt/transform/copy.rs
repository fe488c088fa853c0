//! Copies blocks within a function. The copies define the same values, so SSA form needs repair.

use crate::ir::{BlockId, Function, IdVec};

/// Edges among the copies lead to copies. Gives the copy of each block that has one.
pub fn blocks(function: &mut Function, originals: &[BlockId]) -> IdVec<BlockId, Option<BlockId>> {
    let mut copies = IdVec::filled(None, function.blocks.len());
    for &id in originals {
        copies[id] = Some(function.blocks.push(function.blocks[id].clone()));
    }
    for &copy in copies.items().iter().flatten() {
        for edge in function.blocks[copy].edges_mut() {
            edge.target = copies[edge.target].unwrap_or(edge.target);
        }
    }
    copies
}
