//! Replaces calls in hot code by the bodies of their callees, from the outside in.
//!
//! Each round takes the calls deepest in loops and smallest first, until the function has used up its
//! room to grow. The function is then simplified, and the calls that came in are devirtualised with
//! what is known at their new place. Callees are copied as they were before any of this, so the
//! order of functions does not matter, and all are done at once.
//!
//! ```text
//! v3 = call_direct @double null, null, v2      v3 = add[neko_add] v2, v2
//! ```

use super::simplify::{self, clean};
use super::{devirtualise, prune};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{
    Block, BlockId, Edge, Frequency, FuncId, Function, Id, IdVec, Inst, Op, Site, SiteId,
    Terminator, Tier, Value,
};
use crate::opt::analysis::size;
use crate::opt::optimiser::{Context, Optimiser};
use std::cmp::Reverse;
use std::sync::Arc;

/// Each round goes one call deeper. A method that wraps a method that wraps a helper takes several.
const MAX_ROUNDS: usize = 10;
/// A callee up to this size costs little more than its call, and is inlined anywhere.
const SMALL: usize = 30;
/// In a loop, the callee's tests and loads may also move out of it.
const IN_LOOP: usize = 70;
/// A callee that is handed a closure can inline that in turn, and spare its allocation.
const WITH_CLOSURE: usize = 120;
/// A recursive function up to this size is mostly calls, and is unrolled twice.
const TINY: usize = 10;
/// A helper up to this size is inlined in baseline code too.
const SMALL_HELPER: usize = 5;
/// A function may grow by this much, and by this many times its own size: helpers alone take
/// about half of that.
const BASE_GROWTH: usize = 200;
const GROWTH_FACTOR: usize = 6;
/// How much all functions may grow together, which bounds compile time. Past it, each gets less.
const TOTAL_GROWTH: usize = 16000;

/// A function as it was before anything was inlined into it.
struct Callee {
    function: Function,
    size: usize,
    has_loop: bool,
    /// Whether it is a helper with cold code, which the general version had better call than copy.
    has_slow_path: bool,
}

pub fn run(optimiser: &mut Optimiser) {
    let functions = optimiser.program.functions.items();
    let allowance = |function: &Function| BASE_GROWTH + GROWTH_FACTOR * size::of(function);
    let optimised = functions.iter().filter(|function| function.tier == Tier::Optimised);
    let wanted: usize = optimised.map(allowance).sum();
    if wanted == 0 {
        return;
    }

    let callees: IdVec<FuncId, Option<Callee>> = functions.iter().map(Callee::new).collect();
    optimiser.guesses();
    optimiser.each_optimised_function(|function, context| {
        let growth = allowance(function) * TOTAL_GROWTH / wanted.max(TOTAL_GROWTH);
        inline_calls(function, growth, &callees, context);
    });
    optimiser.each_function(|function, context| {
        if function.tier == Tier::Baseline && !function.is_helper {
            inline_small_helpers(function, &callees, context);
        }
    });
    prune::empty_unused(optimiser);
}

/// Gives baseline code the few tests and the load that it would otherwise make a call for.
fn inline_small_helpers(
    function: &mut Function,
    callees: &IdVec<FuncId, Option<Callee>>,
    context: &Context,
) {
    let mut calls = choose(function, 0, callees, context);
    calls.retain(|call| call.callee.function.is_helper && call.callee.size <= SMALL_HELPER);
    calls.sort_by_key(|call| Reverse((call.block, call.index)));
    for call in &calls {
        splice(function, call.block, call.index, &call.callee.function);
    }
    if !calls.is_empty() {
        simplify::function(function, context.facts);
    }
}

impl Callee {
    fn new(function: &Function) -> Option<Callee> {
        let size = size::of(function);
        let has_loop = function.has_loop();
        let is_slow_path = |block: &Block| block.frequency == Frequency::Cold;
        let is_called_often = function.blocks[BlockId::ENTRY].frequency != Frequency::Once;
        (function.is_helper || (is_called_often && size <= WITH_CLOSURE)).then(|| Callee {
            function: function.clone(),
            size,
            has_loop,
            has_slow_path: function.is_helper && function.blocks.items().iter().any(is_slow_path),
        })
    }
}

fn inline_calls(
    function: &mut Function,
    growth: usize,
    callees: &IdVec<FuncId, Option<Callee>>,
    context: &Context,
) {
    let limit = size::of(function) + growth;
    for _ in 0..MAX_ROUNDS {
        let room = limit.saturating_sub(size::of(function));
        let mut chosen = choose(function, room, callees, context);
        if chosen.is_empty() {
            break;
        }

        // From the end, so that splitting a block moves no call that is still to come.
        chosen.sort_by_key(|call| Reverse((call.block, call.index)));
        for call in chosen {
            let (block, index) = match call.callee.has_slow_path {
                true => {
                    (devirtualise::keep_for_general_version(function, call.block, call.index), 0)
                }
                false => (call.block, call.index),
            };
            splice(function, block, index, &call.callee.function);
        }
        simplify::function(function, context.facts);

        let has_changed = devirtualise::function(function, context);
        clean::spread_cold(function);
        if has_changed {
            simplify::function(function, context.facts);
        }
    }
}

struct Candidate<'a> {
    block: BlockId,
    index: usize,
    loop_depth: u32,
    callee: &'a Callee,
}

/// The calls most worth inlining that fit in `room`.
fn choose<'a>(
    function: &Function,
    mut room: usize,
    callees: &'a IdVec<FuncId, Option<Callee>>,
    context: &Context,
) -> Vec<Candidate<'a>> {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let mut candidates = Vec::new();
    for &block in cfg.order.iter().filter(|&&id| function.blocks[id].frequency == Frequency::Hot) {
        for (index, call) in function.blocks[block].insts.iter().enumerate() {
            let loop_depth = loops.depth(block);
            if let Op::CallDirect { function: id, .. } = call.op
                && let Some(callee) = &callees[id]
                && callee.size <= size_limit(function, call, callee, id == context.id, loop_depth)
            {
                candidates.push(Candidate { block, index, loop_depth, callee });
            }
        }
    }

    candidates.sort_by_key(|call| {
        let Callee { function, size, .. } = call.callee;
        (!function.is_helper, Reverse(call.loop_depth), *size, call.block, call.index)
    });
    candidates.retain(|Candidate { callee, .. }| {
        let fits = callee.function.is_helper || callee.size <= room;
        room = room.saturating_sub(if fits { callee.size } else { 0 });
        fits
    });
    candidates
}

fn size_limit(
    function: &Function,
    call: &Inst,
    callee: &Callee,
    is_recursive: bool,
    loop_depth: u32,
) -> usize {
    let gets_closure = call.args[1..].iter().any(|&arg| function.type_of(arg).function().is_some());
    match unrollings(function, call) {
        _ if callee.function.is_helper => usize::MAX,
        _ if is_recursive && callee.has_loop => 0,
        1 if is_recursive => TINY,
        1.. => 0,
        0 if gets_closure => WITH_CLOSURE,
        // A loop gains nothing from a caller, and would share its registers and its wrong guesses.
        0 if callee.has_loop => 0,
        0 if loop_depth > 0 => IN_LOOP,
        0 => SMALL,
    }
}

/// How many calls on its own line were inlined to bring a call here, as happens to recursive ones.
fn unrollings(function: &Function, call: &Inst) -> usize {
    let mut positions = function.site_chain(call.site).map(|site| function.sites[site].position);
    positions.next().map_or(0, |own| positions.filter(|&caller| caller == own).count())
}

fn splice(function: &mut Function, id: BlockId, index: usize, callee: &Function) {
    let is_tail =
        function.blocks[id].tail_call().is_some() && index + 1 == function.blocks[id].insts.len();
    let after = function.split_block(id, index + 1);
    let call = function.blocks[id].insts.pop().expect("the block was split after the call");
    function.blocks[after].params.push(call.result);

    // A tail call leaves no frame of its own in stack traces.
    let caller =
        if is_tail { call.site.and_then(|site| function.sites[site].caller) } else { call.site };
    let splice = Splice {
        first_value: function.value_count,
        first_block: function.blocks.len(),
        first_site: function.sites.len(),
        caller,
        outer_frames: function.site_chain(caller).count() as u32,
        after: (!is_tail).then_some(after),
    };

    function.value_count += callee.value_count;
    let name: Arc<str> = callee.name.as_str().into();
    for site in callee.sites.items() {
        let inlined_from = site.inlined_from.clone().or_else(|| Some(name.clone()));
        function.sites.push(Site { caller: splice.site(site.caller), inlined_from, ..*site });
    }

    let (handler, frequency) = (function.blocks[id].handler.clone(), function.blocks[id].frequency);
    for block in callee.blocks.items() {
        let mut block = splice.adopt(block);
        block.handler = block.handler.or_else(|| handler.clone());
        block.frequency = block.frequency.max(frequency);
        function.blocks.push(block);
    }
    function.blocks[id].terminator = Terminator::Jump(Edge {
        target: BlockId::new(splice.first_block),
        args: call.args.to_vec(),
    });
}

/// How a callee's parts are renumbered in its caller.
struct Splice {
    first_value: usize,
    first_block: usize,
    first_site: usize,
    caller: Option<SiteId>,
    outer_frames: u32,
    /// Where returns go, unless they stay returns.
    after: Option<BlockId>,
}

impl Splice {
    fn site(&self, site: Option<SiteId>) -> Option<SiteId> {
        site.map(|site| SiteId::new(self.first_site + site.index())).or(self.caller)
    }

    fn adopt(&self, original: &Block) -> Block {
        let mut block = original.clone();
        block.map_values(|value| Value::new(self.first_value + value.index()));
        block
            .edges_mut()
            .for_each(|edge| edge.target = BlockId::new(self.first_block + edge.target.index()));
        block.handler.iter_mut().for_each(|handler| handler.outer_frames += self.outer_frames);
        block.insts.iter_mut().for_each(|inst| inst.site = self.site(inst.site));

        match (&mut block.terminator, self.after) {
            (Terminator::Throw { site, .. }, _) => *site = self.site(*site),
            (&mut Terminator::Return(value), Some(after)) => {
                block.terminator = Terminator::Jump(Edge { target: after, args: vec![value] });
            }
            _ => {}
        }

        for inst in
            block.insts.iter_mut().filter(|inst| self.after.is_some() && inst.op.is_tail_call())
        {
            if let Op::Call { tail } | Op::CallDirect { tail, .. } = &mut inst.op {
                *tail = false;
            }
            if original.tail_call().is_some() {
                inst.site = self.caller;
            }
        }
        block
    }
}
