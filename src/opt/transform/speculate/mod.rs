//! Splits a function into a fast version, which relies on its guesses, and a general one.
//!
//! The fast version tests each guess with a *guard*, and when one fails jumps to the same place in the
//! general version. So does every way into a cold block. It is a JIT's deoptimisation, with the code
//! to fall back on compiled ahead. Nothing unusual then spoils the types of the fast version.
//!
//! ```text
//! v3 = add[neko_add] v2, 1           v3 = is.int v2
//!                                    branch v3, b1, b2
//!                                b1: v4: int = narrow.int v2
//!                                    v5: int = int.add v4, 1
//!                                b2 warm: v6 = add[neko_add] v2, 1
//! ```
//!
//! The general version gets another chance at each outermost loop, like on-stack replacement. A
//! *loop entry* tests what the loop relies on, at the start and after each general iteration.
//!
//! Because of those entries, what held before a loop need not hold after it. So every operator gets
//! all its guards here, and only `simplify` removes any, by dominance on the finished graph.

mod plan;

use super::simplify::{self, clean};
use super::{copy, devirtualise};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{
    Block, BlockId, Edge, Frequency, Function, IdVec, Inst, Op, SiteId, Terminator, Unary, Value,
    ssa,
};
use crate::opt::optimiser::{Context, Optimiser};
use plan::{Guard, Plan, Rewrite, Speculation};

pub fn run(optimiser: &mut Optimiser) {
    optimiser.guesses();
    optimiser.each_optimised_function(speculate);
}

fn speculate(function: &mut Function, context: &Context) {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let loops = Loops::new(&cfg, &dominators);
    let has_handler_header = cfg
        .order
        .iter()
        .any(|&id| loops.is_header(id) && cfg.incoming[id].iter().any(|edge| edge.is_handler));
    if loops.is_irreducible || has_handler_header {
        return;
    }

    let Plan { at_insts, at_entries, at_edges } =
        plan::make(function, context, &cfg, &dominators, &loops);

    // Each speculation gets a block that starts with it, so that the general version has a way in there.
    let mut starts: Vec<(BlockId, Speculation)> = Vec::new();
    for (incoming, guards) in at_edges {
        let middle = function.split_edge(incoming.from, incoming.index);
        starts.push((
            function.split_block(middle, 0),
            Speculation { guards, rewrite: Rewrite::None },
        ));
    }
    for (id, index, speculation) in at_insts.into_iter().rev() {
        starts.push((function.split_block(id, index), speculation));
    }

    let general = split(function, at_entries);
    for (id, speculation) in starts {
        insert_guards(function, id, general[id].expect("hot blocks are copied"), speculation);
    }
    ssa::repair(function);
    simplify::function(function, context.facts);
    clean::spread_cold(function);
}

/// Makes the general version and the loop entries. Gives the copy of each block that has one.
fn split(
    function: &mut Function,
    entries: Vec<(BlockId, Vec<Guard>)>,
) -> IdVec<BlockId, Option<BlockId>> {
    let cfg = Cfg::new(function);
    let originals: Vec<BlockId> = function.blocks.ids().collect();
    let copied: Vec<BlockId> = originals
        .iter()
        .copied()
        .filter(|&id| function.blocks[id].frequency != Frequency::Once)
        .collect();
    let general = copy::blocks(function, &copied);
    for &copy in general.items().iter().flatten() {
        function.blocks[copy].frequency = function.blocks[copy].frequency.max(Frequency::Warm);
    }

    let mut redirect: IdVec<BlockId, Option<BlockId>> = IdVec::filled(None, function.blocks.len());
    for &id in copied.iter().filter(|&&id| function.blocks[id].frequency == Frequency::Cold) {
        redirect[id] = general[id];
    }

    let mut entry_of = Vec::new();
    for (header, guards) in entries {
        let general_header = general[header].expect("hot blocks are copied");
        let params = function.blocks[header].params.clone();
        let [passed, failed] =
            [header, general_header].map(|target| Edge { target, args: params.clone() });
        let tests = test_all(function, &guards, passed, &failed, None);
        let entry = function
            .blocks
            .push(Block { params, ..Block::new(Frequency::Hot, Terminator::Jump(tests)) });
        redirect[general_header] = Some(entry);
        entry_of.push((header, entry));
    }

    for id in redirect.ids() {
        for edge in function.blocks[id].edges_mut() {
            edge.target = redirect[edge.target].unwrap_or(edge.target);
        }
    }
    for (header, entry) in entry_of {
        for edge in
            cfg.incoming[header].iter().filter(|edge| cfg.rank(edge.from) < cfg.rank(header))
        {
            function.blocks[edge.from].terminator.edges_mut()[edge.index].target = entry;
        }
    }
    general
}

/// A way to `passed` if every guard holds, and otherwise to `failed`.
fn test_all(
    function: &mut Function,
    guards: &[Guard],
    passed: Edge,
    failed: &Edge,
    site: Option<SiteId>,
) -> Edge {
    guards.iter().rev().fold(passed, |next, guard| {
        let test = function.blocks.push(Block::new(Frequency::Hot, Terminator::Unreachable));
        let holds = function.append(test, Op::Is(guard.kinds), &[guard.value], site);
        function.blocks[test].terminator = Terminator::Branch(holds, [next, failed.clone()]);
        test.into()
    })
}

/// Guards and rewrites the first instruction of a block of the fast version.
fn insert_guards(function: &mut Function, id: BlockId, general: BlockId, speculation: Speculation) {
    let body = function.split_block(id, 0);
    let site = function.blocks[body].insts.first().and_then(|inst| inst.site);
    match speculation.rewrite {
        Rewrite::None => {}
        Rewrite::Checked(op) => {
            let rest = function.split_block(body, 1);
            let inst = &mut function.blocks[body].insts[0];
            inst.op = Op::Int(op);
            function.blocks[body].terminator =
                Terminator::Checked(inst.result, [rest.into(), general.into()]);
        }
        Rewrite::AsFloats => {
            let mut inst = function.blocks[body].insts[0].clone();
            let floats: Vec<Value> = inst.args.iter().map(|_| function.new_value()).collect();
            let conversions: Vec<Inst> = inst
                .args
                .iter()
                .zip(&floats)
                .map(|(&arg, &float)| {
                    Inst::new(float, Op::Unary(Unary::ToFloat), &[arg], inst.site)
                })
                .collect();
            inst.args = floats.into();
            function.blocks[body].insts.splice(0..1, conversions.into_iter().chain([inst]));
        }
        Rewrite::Fallback(callee) => devirtualise::call_fallback(function, body, 0, callee),
    }

    let tests = test_all(function, &speculation.guards, body.into(), &general.into(), site);
    function.blocks[id].terminator = Terminator::Jump(tests);
}
