//! Finds where the general version carries on when a guard fails.
//!
//! That need not be the guard's own place. Whatever has had no effect can be done again, so the
//! general version starts from just after the last effect, as a JIT's frame states do. Many guards
//! then share one way out. And a guard that fails in an inlined call, before that has done anything,
//! leaves for the call itself: the general version needs no copy of the callee.

use super::guard::Rewrite;
use super::plan::Plan;
use crate::ir::cfg::Cfg;
use crate::ir::{BlockId, Frequency, Function, IdVec, Inst, Op, Value};
use crate::opt::analysis::effects;
use crate::opt::analysis::facts::Facts;
use rustc_hash::FxHashMap;
use tadka_abi::natives::Effect;

/// Just before the instruction at an index of a block, or before its terminator.
pub type Position = (BlockId, usize);

/// For each hot block, where to resume from each of its positions.
pub struct ResumePoints(IdVec<BlockId, Vec<Position>>);

impl ResumePoints {
    pub fn new(
        function: &Function,
        plan: &Plan,
        cfg: &Cfg,
        roots: &IdVec<Value, Value>,
        facts: &Facts,
    ) -> ResumePoints {
        let mut points = ResumePoints(IdVec::filled(Vec::new(), function.blocks.len()));
        // The point that was current when each cell was made.
        let mut made_after: FxHashMap<Value, Position> = FxHashMap::default();

        for &id in cfg.order.iter().filter(|&&id| function.blocks[id].frequency == Frequency::Hot) {
            let mut point = points.at_start(id, function, cfg);
            points.0[id].push(point);

            for (index, inst) in function.blocks[id].insts.iter().enumerate() {
                if matches!(inst.op, Op::New(_) | Op::NewObject { .. } | Op::NewClosure(_)) {
                    made_after.insert(inst.result, point);
                }
                // A cell that would be made again may be filled in again.
                let fills_new_cell = matches!(
                    inst.op,
                    Op::SetField(_)
                        | Op::SetPrototype
                        | Op::SetSlot(..)
                        | Op::SetElement(_)
                        | Op::SetCapture(..)
                ) && made_after.get(&roots[inst.args[0]]) == Some(&point);
                if !fills_new_cell && has_effect(inst, plan, (id, index), function, facts) {
                    point = (id, index + 1);
                }
                points.0[id].push(point);
            }
        }
        points
    }

    /// A block shares the point of the hot blocks that lead to it, if they agree. A way round a loop
    /// has no point yet, so none lies outside the innermost loop.
    fn at_start(&self, id: BlockId, function: &Function, cfg: &Cfg) -> Position {
        let ways = cfg.incoming[id].iter();
        let ways = ways.filter(|edge| {
            function.blocks[edge.from].frequency != Frequency::Cold
                || cfg.rank(edge.from) >= cfg.rank(id)
        });
        let mut points = ways.map(|edge| self.0[edge.from].last().filter(|_| !edge.is_handler));
        match points.next() {
            Some(Some(first)) if points.all(|point| point == Some(first)) => *first,
            _ => (id, 0),
        }
    }

    pub fn at(&self, (id, index): Position) -> Position {
        self.0[id][index]
    }
}

/// Whether the instruction, as the fast version has it, must not be run twice.
fn has_effect(
    inst: &Inst,
    plan: &Plan,
    position: Position,
    function: &Function,
    facts: &Facts,
) -> bool {
    let speculation = plan.at_insts.get(&position);
    match inst.op {
        // A handler starts with it, and nothing may jump there.
        Op::Caught => true,
        Op::GetField(_) => facts.absent_field.is_none(),
        // On numbers, all that an operator can do is throw.
        Op::Arith(_) | Op::Compare(_)
            if speculation.is_some_and(|it| !matches!(it.rewrite, Rewrite::Fallback(_))) =>
        {
            false
        }
        _ => effects::of(inst, function, facts) > Effect::Reads,
    }
}
