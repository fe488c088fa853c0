//! Decides how hard to work on each function, so that compile time goes where run time does.

use super::{Context, Level, Optimiser};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{Block, BlockId, FuncId, Function, Heat, Id, IdVec, Op};
use rayon::prelude::*;
use std::cmp::Reverse;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Effort {
    /// Compiled for size.
    Compact,
    /// Has inline fast paths.
    Plain,
    /// Is also inlined into, speculated on and specialised.
    Full,
}

/// How many instructions may get the full effort, if they are seen to run often.
const FULL_BUDGET: usize = 5000;
/// How many more may get fast paths.
const PLAIN_BUDGET: usize = 12000;
/// Code that only might run often gets fast paths up to this many times the code that does.
const DOUBTFUL_SHARE: usize = 3;
/// The number of loops around a call beyond which all are alike. Recursion reaches it.
const MAX_DEPTH: u32 = 5;
/// The depth assumed for a function that the runtime may call.
const CALLBACK_DEPTH: u32 = 2;

/// The number of instructions that cost anything, in code that is likely to run.
pub fn size<'a>(blocks: impl IntoIterator<Item = &'a Block>) -> usize {
    let likely = blocks.into_iter().filter(|block| block.heat <= Heat::Fallback);
    likely
        .flat_map(|block| &block.insts)
        .filter(|inst| !matches!(inst.op, Op::Const(_)) && !inst.op.is_alias())
        .count()
}

pub struct Plan {
    pub effort: Effort,
    /// Blocks that run at most once in a function that does.
    pub once: Vec<BlockId>,
}

impl Plan {
    pub fn apply(&self, function: &mut Function) {
        let once = if self.effort == Effort::Compact {
            function.blocks.ids().collect()
        } else {
            self.once.clone()
        };
        once.into_iter()
            .for_each(|id| function.blocks[id].heat = function.blocks[id].heat.max(Heat::Once));
    }
}

struct Survey {
    /// Each likely callee, with the number of loops around its call, and whether that is implicit.
    calls: Vec<(FuncId, u32, bool)>,
    deepest_loop: u32,
    outside_loops: Vec<BlockId>,
}

pub fn plan(optimiser: &Optimiser) -> IdVec<FuncId, Plan> {
    let (functions, guesses) = (&optimiser.program.functions, &optimiser.guesses);
    let mut plans: IdVec<FuncId, Plan> =
        functions.ids().map(|_| Plan { effort: Effort::Compact, once: Vec::new() }).collect();
    if optimiser.level == Level::None {
        return plans;
    }
    let context = |index| Context { id: FuncId::new(index), facts: &optimiser.facts, guesses };
    let surveys: Vec<Survey> = functions
        .items()
        .par_iter()
        .enumerate()
        .map(|(index, function)| survey(function, &context(index)))
        .collect();
    let mut surveys = IdVec::from(surveys);

    let callbacks = functions.ids().filter(|&id| guesses.is_lost(id) && !functions[id].is_helper);
    let callbacks = callbacks.map(|id| (id, CALLBACK_DEPTH));
    let seen = depths(&surveys, callbacks.chain([(optimiser.program.main, 0)]));
    let doubtful =
        depths(&surveys, functions.ids().filter(|&id| seen[id].is_none()).map(|id| (id, 1)));
    let mut candidates = Vec::new();
    for (id, function) in functions.iter() {
        let score = seen[id].map_or(0, |depth| depth + surveys[id].deepest_loop);
        let runs_once = seen[id] == Some(0) && doubtful[id].is_none();
        let mut size = size(function.blocks.items());
        if runs_once {
            plans[id].once = std::mem::take(&mut surveys[id].outside_loops);
            size -= self::size(plans[id].once.iter().map(|&block| &function.blocks[block]));
        }
        if score > 0 || !runs_once {
            candidates.push((Reverse(score), size, id));
        }
    }

    candidates.sort();
    let (mut full, mut plain, mut plain_hot) = (0, 0, 0);
    for (Reverse(score), size, id) in candidates {
        // What nothing is seen to call is most likely library code that never runs.
        let plain_budget = if score > 0 {
            PLAIN_BUDGET
        } else {
            PLAIN_BUDGET.min(DOUBTFUL_SHARE * (full + plain_hot))
        };
        if optimiser.level == Level::Full
            && score > 0
            && !functions[id].is_helper
            && full + size <= FULL_BUDGET
        {
            full += size;
            plans[id].effort = Effort::Full;
        } else if functions[id].is_helper {
            plans[id].effort = Effort::Plain;
        } else if plain + size <= plain_budget {
            plain += size;
            plain_hot += if score > 0 { size } else { 0 };
            plans[id].effort = Effort::Plain;
        }
    }
    plans
}

fn survey(function: &Function, context: &Context) -> Survey {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let depth = |block| loops.depth(block).max(loops.is_irreducible.into());
    let mut calls: Vec<_> = context
        .guess(function)
        .calls
        .into_iter()
        .map(|call| (call.callee, depth(call.block), call.is_implicit))
        .collect();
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
