//! GIVE, HAND, SKIP and NEXT: a jump if the target is in sight, and otherwise a throw.

use super::emitter::{Emitter, Home};
use super::facts::Need;
use super::operands::Arg;
use super::routines::Routine;
use crate::front::mlmcr::opcodes::Opcode;
use crate::ir::{Builder, Constant, Control, IntOp, LoopTargets, Op, Relation, Value};
use tadka_abi::entry::ThrowMode;
use tadka_abi::kinds::{INT, SYMBOL};
use tadka_abi::natives::mlmcr::{self as rt, ERROR, HANDED, error};

/// A HAND that may end this many activations outside its routine counts as ending any number.
const ANY_LEVELS: usize = 4;

/// What SKIP or NEXT throws.
fn signal(opcode: Opcode) -> Constant {
    Constant::Symbol(opcode as u32)
}

impl Emitter<'_, '_> {
    /// Ends the activation that is so many levels above the current one, and in sight.
    fn leave_levels(&mut self, levels: usize, result: Value) {
        let exit = self.scopes[self.here() - levels].exit;
        self.b.jump_with(exit.expect("an activation has an exit"), result);
    }

    fn result_of(&mut self, operands: &[Arg]) -> Value {
        match self.values(operands).as_slice() {
            [] => self.b.null(),
            &[only] => only,
            several => self.b.array(several),
        }
    }

    pub fn give(&mut self, operands: &[Arg]) {
        let result = self.result_of(operands);
        self.leave_levels(0, result);
    }

    /// The number of running activations, for a HAND that ends at most `count` of them, or any
    /// number. Those beyond the target need not be counted.
    fn depth(&mut self, count: Option<usize>) -> Value {
        let in_sight = self.b.int(self.here() as i64);
        let beyond = count.map_or(ANY_LEVELS, |count| count.saturating_sub(self.here()));
        if beyond == 0 || self.scopes[0].home != Home::Caller {
            return in_sight;
        }

        (1..=beyond.min(ANY_LEVELS)).for_each(|levels| self.need(Need::Levels(levels)));
        let Some(callers) = self.callers_depth else { return in_sight };
        // Depths count activations that are running, so sums and differences of them are small.
        let callers = self.b.assume(callers, INT);
        self.b.int_op(IntOp::Add, callers, in_sight)
    }

    pub fn hand(&mut self, levels: Arg, operands: &[Arg]) {
        let result = self.result_of(operands);
        let known = match levels {
            Arg::Constant(_, Constant::Int(levels)) => Some(levels.max(0) as usize),
            _ => None,
        };
        if let Some(levels) = known.filter(|&levels| levels < self.here()) {
            return self.leave_levels(levels, result);
        }

        let depth = self.depth(known.map(|levels| levels + 1));
        let levels = self.value(levels);
        let levels = self.checked_levels(levels, depth);

        // A target in sight is a jump away. Any other is reached by a throw.
        let in_sight: Vec<_> = (0..if known.is_some() { 0 } else { self.here() }).collect();
        self.select(levels, &in_sight, |e, case| match case {
            Some(levels) => e.leave_levels(levels, result),
            None => {
                let target = e.b.int_op(IntOp::Sub, depth, levels);
                let handed = e.b.emit(Op::New(HANDED), &[target, result]);
                e.b.throw(handed, ThrowMode::Exit);
            }
        });
    }

    /// The levels of a HAND, as an int that is at least 0 and less than the depth.
    fn checked_levels(&mut self, levels: Value, depth: Value) -> Value {
        let in_range = |b: &mut Builder, unusual| {
            b.require_kind(levels, INT, unusual);
            b.require_in_bounds(levels, depth, unusual);
            levels
        };
        let checked =
            self.b.with_slow_path(in_range, |b| b.native(&rt::hand_levels, &[levels, depth]));
        self.b.assume(checked, INT)
    }

    fn is_in_loop(&mut self) -> Value {
        if !self.loops.is_empty() || self.routine == Routine::Main {
            return self.b.bool(!self.loops.is_empty());
        }
        self.need(Need::Loop);
        self.callers_loop.unwrap_or_else(|| self.b.bool(false))
    }

    /// SKIP and NEXT.
    pub fn leave_round(&mut self, opcode: Opcode) {
        if let Some(targets) = self.loops.last() {
            return self.b.jump(if opcode == Opcode::Skip {
                targets.exit
            } else {
                targets.next_round
            });
        }

        let is_in_loop = self.is_in_loop();
        let message = format!("{} needs a running loop", opcode.name());
        self.ensure(is_in_loop, |e| e.fail(error::CONTROL_FLOW, &message));

        let signal = self.b.constant(signal(opcode));
        self.b.throw(signal, ThrowMode::Exit);
    }

    /// Emits a call with the further arguments that a routine needs, and catches those of its
    /// exits whose targets are in sight.
    pub fn with_exits_of(
        &mut self,
        routine: Routine,
        call: impl FnOnce(&mut Self, &[Value]) -> Value,
    ) -> Value {
        let reach =
            (1..=ANY_LEVELS).take_while(|&n| self.round.needs(routine, Need::Levels(n))).count();
        let bounded_reach = Some(reach).filter(|&reach| reach < ANY_LEVELS);
        let depth = (reach > 0).then(|| self.depth(bounded_reach));
        let is_in_loop = self.round.needs(routine, Need::Loop).then(|| self.is_in_loop());
        let extras: Vec<_> = depth.into_iter().chain(is_in_loop).collect();

        let ended = bounded_reach.unwrap_or(usize::MAX).min(self.here());
        let left_loop = is_in_loop.and(self.loops.last().copied());
        if ended == 0 && left_loop.is_none() {
            return call(self, &extras);
        }

        let result = self.b.variable();
        let attempt = |e: &mut Self| e.set_to(result, |e| call(e, &extras));
        self.catching(attempt, |e, caught| {
            if let Some(targets) = left_loop {
                e.catch_signal(caught, targets);
            }
            if let Some(depth) = depth {
                e.catch_hand(caught, depth, ended);
            }

            // Whatever is not for this routine goes on up.
            let is_error = e.b.is(caught, ERROR);
            let throw = |mode| move |e: &mut Self| e.b.throw(caught, mode);
            e.if_else(is_error, throw(ThrowMode::Again), throw(ThrowMode::Exit));
        });
        self.b.get(result)
    }

    fn catch_signal(&mut self, caught: Value, targets: LoopTargets) {
        let is_signal = self.b.is(caught, SYMBOL);
        self.if_then(is_signal, |e| {
            let is_skip = e.b.is_constant(caught, signal(Opcode::Skip));
            e.b.branch(is_skip, targets.exit, targets.next_round);
        });
    }

    /// Catches a HAND whose target is one of the `count` innermost activations.
    fn catch_hand(&mut self, caught: Value, depth: Value, count: usize) {
        let is_handed = self.b.is(caught, HANDED);
        self.if_then(is_handed, |e| {
            let target = e.b.typed_slot(caught, HANDED, 0, INT);
            let result = e.b.slot(caught, HANDED, 1);
            let above = e.b.int_op(IntOp::Sub, depth, target);

            for levels in 0..count {
                let is_target = e.b.compare_int(above, Relation::Equal, levels as i64);
                e.if_then(is_target, |e| e.leave_levels(levels, result));
            }
        });
    }
}
