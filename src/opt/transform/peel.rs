//! Moves loads and checks out of innermost loops, by giving the first iteration its own copy.
//!
//! Whatever that iteration loads or tests, and the loop does not change, is then at hand in the
//! rest. Nothing runs earlier than it would have, so nothing needs to be safe to run early. LuaJIT
//! hoists in the same way.
//!
//! ```text
//! b1: v3 = length.values v2      b1: v3 = length.values v2
//!     ...                            ...; jump b2
//!     jump b1                    b2: ...; jump b2
//! ```

use super::simplify::{self, clean};
use super::{copy, memory};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{BlockId, Frequency, Function, IdVec, Op, Value, ssa};
use crate::opt::analysis::facts::Facts;
use crate::opt::analysis::{effects, size};
use crate::opt::optimiser::Optimiser;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use tadka_abi::kinds;
use tadka_abi::natives::Effect;

/// In a larger loop a few loads are a small share of the work, and the copy is dear.
const MAX_PEELED: usize = 160;

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_optimised_function(|function, context| {
        if peel(function, context.facts) {
            simplify::function(function, context.facts);
        }
        memory::function(function, context.facts);
    });
}

fn peel(function: &mut Function, facts: &Facts) -> bool {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let mut bodies: BTreeMap<BlockId, Vec<BlockId>> = BTreeMap::new();
    for &id in &cfg.order {
        loops
            .innermost(id)
            .into_iter()
            .for_each(|header| bodies.entry(header).or_default().push(id));
    }
    let outer: FxHashSet<BlockId> =
        bodies.keys().filter_map(|&header| loops.around(header).nth(1)).collect();
    let roots = function.alias_roots();
    bodies.retain(|header, body| {
        !outer.contains(header) && is_worthwhile(function, body, &roots, facts)
    });

    for (&header, body) in &bodies {
        // An exit to the general version is copied too, or each guard would pass it every value.
        let targets =
            body.iter().flat_map(|&id| function.blocks[id].edges()).map(|edge| edge.target);
        let exits: BTreeSet<BlockId> =
            targets.filter(|&id| clean::is_shared_exit(&function.blocks[id])).collect();
        let copies = copy::blocks(function, &body.iter().copied().chain(exits).collect::<Vec<_>>());
        let first = copies[header].expect("the header is part of its loop");
        for &copy in copies.items().iter().flatten() {
            function.blocks[copy]
                .edges_mut()
                .filter(|edge| edge.target == first)
                .for_each(|edge| edge.target = header);
        }
        for id in copies.ids().filter(|&id| copies[id].is_none()) {
            function.blocks[id]
                .edges_mut()
                .filter(|edge| edge.target == header)
                .for_each(|edge| edge.target = first);
        }
    }
    if !bodies.is_empty() {
        ssa::repair(function);
    }
    !bodies.is_empty()
}

fn is_worthwhile(
    function: &Function,
    body: &[BlockId],
    roots: &IdVec<Value, Value>,
    facts: &Facts,
) -> bool {
    let blocks = || body.iter().map(|&id| &function.blocks[id]);
    if blocks().any(|block| block.frequency != Frequency::Hot)
        || size::of_blocks(blocks()) > MAX_PEELED
    {
        return false;
    }

    let defined: FxHashSet<Value> = blocks().flat_map(|block| block.definitions()).collect();
    let insts = || blocks().flat_map(|block| &block.insts);
    let has_calls = insts().any(|inst| effects::of(inst, function, facts) == Effect::Calls);
    let has_invariant = insts()
        .filter(|inst| !inst.args.iter().any(|arg| defined.contains(&roots[*arg])))
        .any(|inst| match inst.op {
            Op::Is(_) | Op::HasShape(_) | Op::IsClosure(_) | Op::Length(_) | Op::Capture(..) => {
                true
            }
            Op::LoadGlobal(_)
            | Op::GetField(_)
            | Op::OwnField(_)
            | Op::Link
            | Op::Slot(..)
            | Op::Element(_) => !has_calls,
            _ => false,
        });

    // A sum that starts as an int and goes on as a float is a float from the second iteration.
    let settles = function.blocks[body[0]]
        .params
        .iter()
        .any(|&param| function.type_of(param).kinds == kinds::NUMBER);
    has_invariant || settles
}
