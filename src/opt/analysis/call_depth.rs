//! Estimates how often each function runs, by the loops around the calls that lead to it.
//!
//! It walks the guessed call graph from `main`, adding up the depth of loops at each call. A call
//! in a loop in a function that a loop calls has depth 2. Recursion counts as the deepest.

use super::facts::Facts;
use super::guess::Guesses;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{BlockId, FuncId, Function, Id, IdVec, Program};
use rayon::prelude::*;

/// Beyond this many loops, a count says more about a program's style than about its time.
const MAX_DEPTH: u32 = 5;
/// For a function that the runtime may call: a sort or a map calls it in a loop, and is often in one.
const CALLBACK_DEPTH: u32 = 2;

pub struct Estimate {
    /// The most loops around any of its code. Zero if there are none, or nothing is seen to call it.
    pub depth: u32,
    /// Whether the function is called once at most.
    pub runs_once: bool,
    pub outside_loops: Vec<BlockId>,
}

pub fn estimate(program: &Program, facts: &Facts, guesses: &Guesses) -> IdVec<FuncId, Estimate> {
    let functions = &program.functions;
    let numbered = functions.items().par_iter().enumerate();
    let surveys =
        numbered.map(|(index, function)| survey(function, FuncId::new(index), facts, guesses));
    let surveys = IdVec::from(surveys.collect::<Vec<_>>());

    let callbacks =
        functions.ids().filter(|&id| guesses.has_escaped(id) && !functions[id].is_helper);
    let callbacks = callbacks.map(|id| (id, CALLBACK_DEPTH));
    let seen = depths(&surveys, callbacks.chain([(program.main, 0)]));

    // What nothing is seen to call may still run, and so may call its callees any number of times.
    let unseen = functions.ids().filter(|&id| seen[id].is_none());
    let doubtful = depths(&surveys, unseen.map(|id| (id, 1)));

    let estimates = functions.ids().zip(surveys.into_items()).map(|(id, survey)| Estimate {
        depth: seen[id].map_or(0, |depth| depth + survey.deepest_loop),
        runs_once: seen[id] == Some(0) && doubtful[id].is_none(),
        outside_loops: survey.outside_loops,
    });
    estimates.collect()
}

struct Survey {
    /// Each likely callee, with the number of loops around its call, and whether that is implicit.
    calls: Vec<(FuncId, u32, bool)>,
    deepest_loop: u32,
    outside_loops: Vec<BlockId>,
}

fn survey(function: &Function, id: FuncId, facts: &Facts, guesses: &Guesses) -> Survey {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let depth = |block| loops.depth(block).max(loops.is_irreducible.into());

    let calls = guesses.evaluate(function, id, facts).calls.into_iter();
    let mut calls: Vec<_> =
        calls.map(|call| (call.callee, depth(call.block), call.is_implicit)).collect();
    calls.sort();
    calls.dedup();

    Survey {
        calls,
        deepest_loop: cfg.order.iter().map(|&block| depth(block)).max().unwrap_or(0),
        outside_loops: cfg.order.iter().copied().filter(|&block| depth(block) == 0).collect(),
    }
}

enum Step {
    /// At a depth, by way of so many implicit calls.
    Enter(FuncId, u32, u32),
    Leave(FuncId),
}

/// For each function that the roots reach, the most loops that can be around a call of it.
///
/// Implicit calls are guessed generously: printing a value seems to reach every way of printing.
/// So a loop that their targets lead to is not counted, nor is a cycle through one of them.
fn depths(
    surveys: &IdVec<FuncId, Survey>,
    roots: impl Iterator<Item = (FuncId, u32)>,
) -> IdVec<FuncId, Option<u32>> {
    let mut depths = IdVec::filled(None, surveys.len());
    // For each function on the path, the implicit calls that led to it.
    let mut active = IdVec::filled(None, surveys.len());
    let mut steps: Vec<Step> = roots.map(|(id, depth)| Step::Enter(id, depth, 0)).collect();
    let mut recursive = Vec::new();

    while let Some(step) = steps.pop().or_else(|| recursive.pop()) {
        match step {
            Step::Leave(id) => active[id] = None,
            Step::Enter(id, _, implicit) if let Some(before) = active[id] => {
                let is_news = implicit == before && depths[id] < Some(MAX_DEPTH);
                recursive.extend(is_news.then_some(Step::Enter(id, MAX_DEPTH, 0)));
            }
            Step::Enter(id, depth, implicit) if depths[id] < Some(depth) => {
                (depths[id], active[id]) = (Some(depth), Some(implicit));
                steps.push(Step::Leave(id));
                for &(callee, loops, is_implicit) in &surveys[id].calls {
                    if implicit == 0 || surveys[callee].deepest_loop == 0 {
                        let depth = (depth + loops).min(MAX_DEPTH);
                        steps.push(Step::Enter(callee, depth, implicit + u32::from(is_implicit)));
                    }
                }
            }
            Step::Enter(..) => {}
        }
    }
    depths
}
