//! Splits a function into a fast version, which relies on its guesses, and a general one.
//!
//! The fast version tests each guess with a *guard*, and when one fails jumps into the general
//! version, at a point that [`resume`] picks. So does every way into a cold block. It is a JIT's deoptimisation, with the code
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

mod fields;
mod guard;
mod operators;
mod plan;
mod resume;
mod rewrite;

use super::copy;
use super::simplify::{self, clean};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{
    Block, BlockId, Constant, Edge, Frequency, Function, IdVec, Op, Terminator, Value, ssa,
};
use crate::opt::optimiser::{Context, Optimiser};
use guard::{Guard, Rewrite, Speculation};
use plan::Plan;
use resume::{Position, ResumePoints};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

pub fn run(optimiser: &mut Optimiser) {
    optimiser.guesses();
    optimiser.each_optimised_function(|function, context| {
        speculate(function, context);
        function.drop_hints();
        simplify::function(function, context.facts);
        clean::spread_cold(function);
    });
}

fn speculate(function: &mut Function, context: &Context) {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let loops = Loops::new(&cfg, &dominators);
    let is_handler_header =
        |&id: &BlockId| loops.is_header(id) && cfg.incoming[id].iter().any(|edge| edge.is_handler);
    if loops.is_irreducible || cfg.order.iter().any(is_handler_header) {
        return settle(function, function.blocks.ids(), true);
    }

    let plan = plan::make(function, context, &cfg, &dominators, &loops);
    let points = ResumePoints::new(function, &plan, &cfg, &function.alias_roots(), context.facts);
    let Plan { at_insts, at_entries, at_edges } = plan;
    let end_of = |id: BlockId| (id, function.blocks[id].insts.len());

    // Each way into cold code, with where the general version resumes instead.
    let cold_edges =
        cold_edges(function).map(|(id, index)| (end_of(id), index, points.at(end_of(id))));
    let cold_edges: Vec<_> = cold_edges.filter(|(from, _, point)| from != point).collect();
    let at_edges: Vec<_> = at_edges
        .into_iter()
        .map(|(edge, guards)| (end_of(edge.from), edge.index, guards))
        .collect();
    let mut at_insts: Vec<_> = at_insts.into_iter().collect();
    at_insts.retain(|(_, it)| it.can_fail() || it.rewrite != Rewrite::None);

    let guarded = at_insts.iter().map(|&(position, _)| position);
    let leaving = guarded.clone().chain(at_edges.iter().map(|it| it.0)).map(|it| points.at(it));
    let cuts = guarded.chain(leaving).chain(cold_edges.iter().map(|it| it.2)).collect();
    let pieces = Pieces::cut(function, cuts);

    // The fast version's edges are about to change, so the guards on them get blocks now.
    let mut starts: Vec<(BlockId, Position, Speculation)> = Vec::new();
    for (from, index, guards) in at_edges {
        let middle = function.split_edge(pieces.holding(from), index);
        starts.push((middle, points.at(from), Speculation::new(guards, Rewrite::None)));
    }
    starts.extend(at_insts.into_iter().map(|(at, it)| (pieces.holding(at), points.at(at), it)));

    let general = split(function, at_entries);
    let mut exits = Exits { general, pieces: &pieces, made: BTreeMap::new() };
    for (from, index, point) in cold_edges {
        let exit = exits.to(point, function);
        function.blocks[pieces.holding(from)].terminator.edges_mut()[index] = exit.into();
    }
    for (id, point, speculation) in starts {
        let exit = exits.to(point, function);
        rewrite::first_inst(function, id, speculation, exit, context.facts);
    }
    settle(function, function.blocks.ids(), true);
    ssa::repair(function);
}

/// Each edge of a terminator from a hot block to a cold one, by its block and its index.
fn cold_edges(function: &Function) -> impl Iterator<Item = (BlockId, usize)> {
    let hot = function.blocks.iter().filter(|(_, block)| block.frequency == Frequency::Hot);
    hot.flat_map(move |(id, block)| {
        let edges = block.terminator.edges().iter().enumerate();
        let cold =
            edges.filter(|(_, edge)| function.blocks[edge.target].frequency == Frequency::Cold);
        cold.map(move |(index, _)| (id, index))
    })
}

/// The blocks that a function's blocks have been cut into, by the positions at which they start.
struct Pieces(BTreeMap<Position, BlockId>);

impl Pieces {
    /// A block's parameters stay apart from all its pieces, so that each can be jumped to.
    fn cut(function: &mut Function, positions: BTreeSet<Position>) -> Pieces {
        let cut = |(id, index): Position| ((id, index), function.split_block(id, index));
        Pieces(positions.into_iter().rev().map(cut).collect())
    }

    fn holding(&self, (id, index): Position) -> BlockId {
        self.0.range((id, 0)..=(id, index)).next_back().map_or(id, |(_, &piece)| piece)
    }
}

/// The ways from the fast version into the general one.
struct Exits<'a> {
    general: IdVec<BlockId, Option<BlockId>>,
    pieces: &'a Pieces,
    made: BTreeMap<Position, BlockId>,
}

impl Exits<'_> {
    fn to(&mut self, point: Position, function: &mut Function) -> BlockId {
        *self.made.entry(point).or_insert_with(|| {
            let target = self.general[self.pieces.holding(point)].expect("hot blocks are copied");
            function.blocks.push(Block::new(Frequency::Warm, Terminator::Jump(target.into())))
        })
    }
}

/// Decides each [`Op::Speculating`] in these blocks.
fn settle(function: &mut Function, blocks: impl Iterator<Item = BlockId>, is_fast: bool) {
    for id in blocks {
        let mut markers: FxHashSet<Value> = FxHashSet::default();
        for inst in function.blocks[id].insts.iter_mut().filter(|inst| inst.op == Op::Speculating) {
            inst.op = Op::Const(Constant::Bool(is_fast));
            markers.insert(inst.result);
        }

        // The way that is not taken must go at once, or repairing SSA form would have it to do too.
        if let Terminator::Branch(condition, edges) = &function.blocks[id].terminator
            && markers.contains(condition)
        {
            let taken = edges[usize::from(!is_fast)].clone();
            let frequency = function.blocks[id].frequency;
            if !is_fast {
                function.blocks[taken.target].frequency = frequency;
            }
            function.blocks[id].terminator = Terminator::Jump(taken);
        }
    }
}

/// Makes the general version and the loop entries. Gives the copy of each block that has one.
fn split(
    function: &mut Function,
    entries: Vec<(BlockId, Vec<Guard>)>,
) -> IdVec<BlockId, Option<BlockId>> {
    let cfg = Cfg::new(function);
    let may_repeat = |&id: &BlockId| function.blocks[id].frequency != Frequency::Once;
    let copied: Vec<BlockId> = function.blocks.ids().filter(may_repeat).collect();
    let general = copy::blocks(function, &copied);
    for &copy in general.items().iter().flatten() {
        function.blocks[copy].frequency = function.blocks[copy].frequency.max(Frequency::Warm);
    }
    settle(function, general.items().iter().flatten().copied(), false);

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
        let failed = function.blocks.push(Block::new(Frequency::Warm, Terminator::Jump(failed)));
        let tests = rewrite::test_all(function, &guards, passed, failed);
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
