//! Replaces calls in hot code by the bodies of their callees, from the outside in.

use super::effort::{self, Effort};
use super::{Context, Level, Optimiser, clean, devirtualise, globals, prune, simplify, tail};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{
    Block, BlockId, Edge, FuncId, Function, Heat, Id, IdVec, Inst, Op, Site, SiteId, Terminator,
    Value,
};
use std::cmp::Reverse;
use std::sync::Arc;

/// Each round goes one call deeper.
const MAX_ROUNDS: usize = 10;
/// Callees up to these sizes are inlined anywhere, in a loop, and where they are handed a closure.
const SMALL: usize = 30;
const IN_LOOP: usize = 70;
const WITH_CLOSURE: usize = 120;
/// A recursive function up to this size is unrolled twice.
const TINY: usize = 10;
/// A function may grow by this much, and by this many times its own size.
const BASE_GROWTH: usize = 200;
const GROWTH_FACTOR: usize = 6;
/// How much all functions may grow together. Past it, each gets less.
const TOTAL_GROWTH: usize = 16000;

/// A function as it was before anything was inlined into it.
struct Callee {
    function: Function,
    size: usize,
    has_loop: bool,
}

pub fn run(optimiser: &mut Optimiser) {
    if optimiser.level > Level::None {
        optimiser.each_function(|function, context| {
            if tail::run(function, context) {
                simplify::run(function, context.facts);
            }
        });
    }
    let plans = effort::plan(optimiser);
    optimiser.efforts = plans.items().iter().map(|plan| plan.effort).collect();
    let is_wanted = optimiser.efforts.items().contains(&Effort::Full);
    let callees: IdVec<FuncId, Option<Callee>> = optimiser
        .program
        .functions
        .items()
        .iter()
        .map(|function| Callee::new(function).filter(|_| is_wanted))
        .collect();
    optimiser.each_function(|function, context| plans[context.id].apply(function));
    if !is_wanted {
        return;
    }

    let allowance =
        |function: &Function| BASE_GROWTH + GROWTH_FACTOR * effort::size(function.blocks.items());
    let hot =
        optimiser.program.functions.iter().filter(|&(id, _)| optimiser.efforts[id] == Effort::Full);
    let wanted: usize = hot.map(|(_, function)| allowance(function)).sum();
    optimiser.each_hot_function(|function, context| {
        let growth = allowance(function) * TOTAL_GROWTH / wanted.max(TOTAL_GROWTH);
        inline_calls(function, growth, &callees, context);
    });
    prune::empty_unused(optimiser.program);
    optimiser.facts.refresh(optimiser.program);
    globals::promote(optimiser.program, &optimiser.facts);
}

impl Callee {
    fn new(function: &Function) -> Option<Callee> {
        let size = effort::size(function.blocks.items());
        let has_loop =
            function.blocks.iter().any(|(id, block)| block.edges().any(|edge| edge.target <= id));
        (size <= WITH_CLOSURE || function.is_helper).then(|| Callee {
            function: function.clone(),
            size,
            has_loop,
        })
    }
}

fn inline_calls(
    function: &mut Function,
    growth: usize,
    callees: &IdVec<FuncId, Option<Callee>>,
    context: &Context,
) {
    let limit = effort::size(function.blocks.items()) + growth;
    for _ in 0..MAX_ROUNDS {
        let mut changed = devirtualise::run(function, context);
        clean::spread_cold(function);
        let room = limit.saturating_sub(effort::size(function.blocks.items()));
        let mut chosen = choose(function, room, callees, context);
        // From the end, so that splitting a block moves no call that is still to come.
        chosen.sort_by_key(|&(block, index, _)| Reverse((block, index)));
        for (block, index, callee) in chosen {
            splice(function, block, index, callee);
            changed = true;
        }
        if !changed {
            break;
        }
        simplify::run(function, context.facts);
    }
}

/// The calls most worth inlining that fit in `room`.
fn choose<'a>(
    function: &Function,
    mut room: usize,
    callees: &'a IdVec<FuncId, Option<Callee>>,
    context: &Context,
) -> Vec<(BlockId, usize, &'a Function)> {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let mut candidates = Vec::new();
    for &id in cfg.order.iter().filter(|&&id| function.blocks[id].heat == Heat::Hot) {
        for (index, call) in function.blocks[id].insts.iter().enumerate() {
            let Op::CallDirect { function: callee_id, .. } = call.op else { continue };
            let Some(callee) = &callees[callee_id] else { continue };
            let gets_closure =
                call.args[1..].iter().any(|&arg| function.type_of(arg).function().is_some());
            let limit = match () {
                () if callee.function.is_helper => usize::MAX,
                () if callee_id == context.id && callee.has_loop => 0,
                () if unrollings(function, call) == 1 && callee_id == context.id => TINY,
                () if unrollings(function, call) > 0 => 0,
                () if gets_closure => WITH_CLOSURE,
                // A loop gains nothing from a caller, and would share its registers and its wrong guesses.
                () if callee.has_loop => 0,
                () if loops.depth(id) > 0 => IN_LOOP,
                () => SMALL,
            };
            if callee.size <= limit {
                candidates.push((
                    !callee.function.is_helper,
                    Reverse(loops.depth(id)),
                    callee.size,
                    id,
                    index,
                    callee,
                ));
            }
        }
    }
    candidates.sort_by_key(|&(is_optional, depth, size, id, index, _)| {
        (is_optional, depth, size, id, index)
    });
    candidates.retain(|&(is_optional, _, size, ..)| {
        let fits = !is_optional || size <= room;
        room = room.saturating_sub(if fits { size } else { 0 });
        fits
    });
    candidates.into_iter().map(|(.., id, index, callee)| (id, index, &callee.function)).collect()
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
    let (handler, heat) = (function.blocks[id].handler.clone(), function.blocks[id].heat);
    for block in callee.blocks.items() {
        let mut block = splice.adopt(block);
        block.handler = block.handler.or_else(|| handler.clone());
        block.heat = block.heat.max(heat);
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
