//! The likely calls of each function, with how often each is made when the function runs.
//!
//! A loop is taken to go round a fixed number of times, and the ways of a branch to be equally
//! likely, unless one is cold or throws (Wu and Larus, 1994).

use super::facts::Facts;
use super::guess::Guesses;
use super::size;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{BlockId, Edge, Frequency, FuncId, Function, Id, IdVec, Program, Terminator};
use rayon::prelude::*;

const ROUNDS_OF_LOOP: f64 = 8.0;
/// Deeper loops than this do not make an estimate any truer.
const DEEPEST_COUNTED: u32 = 4;
/// Beside 1 for any other way of a branch.
const ODDS_OF_THROW: f64 = 0.1;
/// An implicit call is only one of the things that an operation may do.
const CHANCE_OF_IMPLICIT: f64 = 0.2;

pub type CallGraph = IdVec<FuncId, Node>;

pub struct Node {
    pub calls: Vec<Call>,
    /// How many calls it makes of functions that cannot be guessed.
    pub unknown_calls: f64,
    /// How many of its own instructions it runs.
    pub work: f64,
    pub deepest_loop: u32,
    pub outside_loops: Vec<BlockId>,
}

pub struct Call {
    pub callee: FuncId,
    pub count: f64,
    /// How many loops are around it.
    pub loops: u32,
    /// Whether a helper makes it, as for an overloaded operator.
    pub is_implicit: bool,
}

pub fn new(program: &Program, facts: &Facts, guesses: &Guesses) -> CallGraph {
    let numbered = program.functions.items().par_iter().enumerate();
    let nodes =
        numbered.map(|(index, function)| node(function, FuncId::new(index), facts, guesses));
    IdVec::from(nodes.collect::<Vec<_>>())
}

fn node(function: &Function, id: FuncId, facts: &Facts, guesses: &Guesses) -> Node {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let depth = |block| loops.depth(block).max(loops.is_irreducible.into());
    let chances = chances(function, &cfg, &loops);
    let runs =
        |block| chances[block] * ROUNDS_OF_LOOP.powi(depth(block).min(DEEPEST_COUNTED) as i32);

    let (mut calls, mut unknown_calls) = (Vec::new(), 0.0);
    for call in guesses.evaluate(function, id, facts).calls {
        let (loops, is_implicit) = (depth(call.block), call.is_implicit);
        let count = runs(call.block) * if is_implicit { CHANCE_OF_IMPLICIT } else { 1.0 };
        match call.callee {
            Some(callee) => calls.push(Call { callee, count, loops, is_implicit }),
            None => unknown_calls += count,
        }
    }

    let key = |call: &Call| (call.callee, call.loops, call.is_implicit);
    calls.sort_by_key(key);
    calls.dedup_by(|later, kept| {
        let is_alike = key(later) == key(kept);
        kept.count += if is_alike { later.count } else { 0.0 };
        is_alike
    });

    let work_of =
        |&block: &BlockId| runs(block) * size::of_blocks([&function.blocks[block]]) as f64;
    Node {
        calls,
        unknown_calls,
        work: cfg.order.iter().map(work_of).sum(),
        deepest_loop: cfg.order.iter().map(|&block| depth(block)).max().unwrap_or(0),
        outside_loops: cfg.order.iter().copied().filter(|&block| depth(block) == 0).collect(),
    }
}

/// How likely each block is to run in one call, or in one round of the loops around it.
fn chances(function: &Function, cfg: &Cfg, loops: &Loops) -> IdVec<BlockId, f64> {
    let odds = |edge: &Edge| match &function.blocks[edge.target] {
        target if target.frequency == Frequency::Cold => 0.0,
        target if matches!(target.terminator, Terminator::Throw { .. }) => ODDS_OF_THROW,
        _ => 1.0,
    };

    let mut chances = IdVec::filled(0.0, function.blocks.len());
    chances[BlockId::ENTRY] = 1.0;
    for &id in &cfg.order {
        let block = &function.blocks[id];
        let own_loop = loops.innermost(id);
        // A loop's test lets every round go on, and in the end lets it out too.
        let leaves = |edge: &Edge| own_loop.is_some_and(|it| !loops.contains(it, edge.target));
        let ceiling = own_loop.filter(|&it| it != id).map_or(1.0, |header| chances[header]);
        let chance = f64::min(chances[id], ceiling);
        chances[id] = chance;

        let total: f64 = block.terminator.edges().iter().filter(|it| !leaves(it)).map(odds).sum();
        for edge in block.terminator.edges().iter().filter(|it| cfg.rank(it.target) > cfg.rank(id))
        {
            chances[edge.target] +=
                chance * odds(edge) / if leaves(edge) { 1.0 } else { total.max(ODDS_OF_THROW) };
        }
        if let Some(handler) = &block.handler {
            chances[handler.edge.target] = ODDS_OF_THROW;
        }
    }
    chances
}
