//! Estimates how often each function runs, by the loops around the calls that lead to it.
//!
//! It walks the guessed call graph from `main`, adding up the depth of loops at each call. A call
//! in a loop in a function that a loop calls has depth 2. Recursion counts as the deepest.

use super::call_graph::{Call, CallGraph};
use super::guess::Guesses;
use crate::ir::{FuncId, IdVec, Program};

/// Beyond this many loops, a count says more about a program's style than about its time.
const MAX_DEPTH: u32 = 5;
/// For a function that the runtime may call: a sort or a map calls it in a loop, and is often in one.
const CALLBACK_DEPTH: u32 = 2;

pub struct Estimate {
    /// The most loops around any of its code. Zero if there are none, or nothing is seen to call it.
    pub depth: u32,
    /// Whether the function is called once at most.
    pub runs_once: bool,
}

pub fn estimate(
    program: &Program,
    graph: &CallGraph,
    guesses: &Guesses,
) -> IdVec<FuncId, Estimate> {
    let functions = &program.functions;
    let callbacks =
        functions.ids().filter(|&id| guesses.has_escaped(id) && !functions[id].is_helper);
    let callbacks = callbacks.map(|id| (id, CALLBACK_DEPTH));
    let seen = depths(graph, callbacks.chain([(program.main, 0)]));

    // What nothing is seen to call may still run, and so may call its callees any number of times.
    let unseen = functions.ids().filter(|&id| seen[id].is_none());
    let doubtful = depths(graph, unseen.map(|id| (id, 1)));

    let estimates = graph.iter().map(|(id, node)| Estimate {
        depth: seen[id].map_or(0, |depth| depth + node.deepest_loop),
        runs_once: seen[id] == Some(0) && doubtful[id].is_none(),
    });
    estimates.collect()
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
    graph: &CallGraph,
    roots: impl Iterator<Item = (FuncId, u32)>,
) -> IdVec<FuncId, Option<u32>> {
    let mut depths = IdVec::filled(None, graph.len());
    // For each function on the path, the implicit calls that led to it.
    let mut active = IdVec::filled(None, graph.len());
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
                for &Call { callee, loops, is_implicit, .. } in &graph[id].calls {
                    if implicit == 0 || graph[callee].deepest_loop == 0 {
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
