//! Structured control flow: conditionals, guards, loops and handlers, written with closures.
//!
//! Each closure writes the code of one way, and is handed back whatever wraps the [`Builder`], so
//! that it can go on lowering source. A way may end early, by a jump, a return or a throw.
//!
//! ```text
//! b.choose(is_small, |b| b.int(1), |b| b.int(2))
//!
//!           branch is_small, yes, no
//!     yes:  jump done(1)
//!     no:   jump done(2)
//!     done(result):
//! ```

use super::{Builder, Variable};
use crate::ir::{BlockId, IntOp, Op, Relation, Sequence, Value};
use tadka_abi::kinds::Kinds;

/// With more cases than this, a jump table beats testing each.
const MOST_TESTS: usize = 8;

/// Where `continue` and `break` go.
#[derive(Clone, Copy)]
pub struct LoopTargets {
    pub next_round: BlockId,
    pub exit: BlockId,
}

/// For a builder, and for anything that holds one. A condition holds if it is `true`.
pub trait Control: Sized {
    fn builder(&mut self) -> &mut Builder;

    /// Surrounds all code that may not run to its end, for a front end that must then forget what
    /// it has learnt there.
    fn conditionally<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        write(self)
    }

    fn set_to(&mut self, variable: Variable, value: impl FnOnce(&mut Self) -> Value) {
        let value = value(self);
        self.builder().set(variable, value);
    }

    /// Fills in one of several blocks that all go on at `done`.
    fn arm(&mut self, block: BlockId, done: BlockId, write: impl FnOnce(&mut Self)) {
        self.builder().enter(block);
        self.conditionally(write);
        self.builder().jump(done);
    }

    fn if_else(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let b = self.builder();
        let (yes, no, done) = (b.block(), b.block(), b.block());
        b.branch(condition, yes, no);

        self.arm(yes, done, then);
        self.arm(no, done, otherwise);
        self.builder().enter(done);
    }

    fn if_then(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        self.if_else(condition, then, |_| {});
    }

    /// Like [`Control::if_then`], for a condition that hardly ever holds.
    fn if_rarely(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        let b = self.builder();
        let (rare, done) = (b.cold_block(), b.block());
        b.branch(condition, rare, done);

        self.arm(rare, done, then);
        self.builder().enter(done);
    }

    /// Carries on if a condition holds. What `fail` writes is cold, and must not reach its end.
    fn ensure(&mut self, condition: Value, fail: impl FnOnce(&mut Self)) {
        let b = self.builder();
        let (next, failed) = (b.block(), b.cold_block());
        b.branch(condition, next, failed);

        b.enter(failed);
        self.conditionally(fail);
        self.builder().enter(next);
    }

    /// The value of whichever way a condition picks.
    fn choose(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let result = self.builder().variable();
        self.if_else(condition, |c| c.set_to(result, then), |c| c.set_to(result, otherwise));
        self.builder().get(result)
    }

    /// Like [`Control::choose`], for a condition that nearly always holds.
    fn usually(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let fast = |c: &mut Self, unusual| {
            c.builder().require(condition, unusual);
            then(c)
        };
        self.with_slow_path(fast, otherwise)
    }

    /// What `fast` gives, unless it leaves for the cold block that it is handed: then `slow`'s.
    fn with_slow_path(
        &mut self,
        fast: impl FnOnce(&mut Self, BlockId) -> Value,
        slow: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let b = self.builder();
        let (unusual, done) = (b.cold_block(), b.continuation());

        let value = self.conditionally(|c| fast(c, unusual));
        self.builder().jump_with(done, value);

        self.builder().enter(unusual);
        let value = self.conditionally(slow);
        self.builder().jump_with(done, value);

        self.builder().resume(done)
    }

    /// `first && second`, for bools.
    fn and(&mut self, first: Value, second: impl FnOnce(&mut Self) -> Value) -> Value {
        self.choose(first, second, |_| first)
    }

    /// `first || second`, for bools.
    fn or(&mut self, first: Value, second: impl FnOnce(&mut Self) -> Value) -> Value {
        self.choose(first, |_| first, second)
    }

    /// A value if it is of one of these kinds, and otherwise what `substitute` gives.
    fn of_kind_or(
        &mut self,
        value: Value,
        kinds: impl Into<Kinds>,
        substitute: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let fits = self.builder().is(value, kinds);
        self.choose(fits, |_| value, substitute)
    }

    /// Returns what `result` gives if a condition holds, and otherwise carries on.
    fn return_if(&mut self, condition: Value, result: impl FnOnce(&mut Self) -> Value) {
        let otherwise = self.builder().block();
        self.builder().require(condition, otherwise);

        let result = self.conditionally(result);
        self.builder().ret(result);
        self.builder().enter(otherwise);
    }

    /// Like [`Control::return_if`], for a value that is of one of these kinds.
    fn return_for(
        &mut self,
        value: Value,
        kinds: impl Into<Kinds>,
        result: impl FnOnce(&mut Self) -> Value,
    ) {
        let fits = self.builder().is(value, kinds);
        self.return_if(fits, result);
    }

    /// Writes a way for each of the distinct cases that an int may be, and one for none of them.
    fn select(
        &mut self,
        int: Value,
        cases: &[usize],
        mut write: impl FnMut(&mut Self, Option<usize>),
    ) {
        let b = self.builder();
        let (otherwise, done) = (b.block(), b.block());
        let arms: Vec<_> = cases.iter().map(|&case| (case, b.block())).collect();
        dispatch(b, int, &arms, otherwise);

        for (case, block) in arms {
            self.arm(block, done, |c| write(c, Some(case)));
        }
        self.arm(otherwise, done, |c| write(c, None));
        self.builder().enter(done);
    }

    /// A loop that goes on until a round leaves for its exit.
    fn in_loop(&mut self, round: impl FnOnce(&mut Self, LoopTargets)) {
        let b = self.builder();
        let targets = LoopTargets { next_round: b.block(), exit: b.block() };
        b.jump(targets.next_round);

        self.arm(targets.next_round, targets.next_round, |c| round(c, targets));
        self.builder().enter(targets.exit);
    }

    /// A loop with a counter from zero, which `advance` is handed at the start of each round. That
    /// may leave the loop, or else gives the step.
    ///
    /// The counter is not checked. It must be bounded by a length, or else step by one: the
    /// narrowest ints that do not wrap then last for 2^48 rounds, which take more than a day.
    fn in_counted_loop(
        &mut self,
        advance: impl FnOnce(&mut Self, Value, BlockId) -> Value,
        round: impl FnOnce(&mut Self, Value, LoopTargets),
    ) {
        let zero = self.builder().int(0);
        let counter = self.builder().variable_with(zero);

        self.in_loop(|c, targets| {
            let count = c.builder().get(counter);
            let step = advance(c, count, targets.exit);
            c.set_to(counter, |c| c.builder().int_op(IntOp::Add, count, step));
            round(c, count, targets);
        });
    }

    /// A loop over every `step`th index of a sequence, whose length is read anew for each round.
    fn for_each_index(
        &mut self,
        of: Sequence,
        cell: Value,
        step: i64,
        round: impl FnOnce(&mut Self, Value),
    ) {
        let advance = |c: &mut Self, index, exit| {
            let step = c.builder().int(step);
            c.builder().require_index(of, cell, index, exit);
            step
        };
        self.in_counted_loop(advance, |c, index, _| round(c, index));
    }

    /// Runs `attempt` under a handler, which hands `recover` what was thrown.
    fn catching(
        &mut self,
        attempt: impl FnOnce(&mut Self),
        recover: impl FnOnce(&mut Self, Value),
    ) {
        let b = self.builder();
        let (outer, handler, done) = (b.handler(), b.block(), b.block());

        b.set_handler(Some(handler));
        self.conditionally(attempt);
        self.builder().jump(done);
        self.builder().set_handler(outer);

        self.arm(handler, done, |c| {
            let caught = c.builder().emit(Op::Caught, &[]);
            recover(c, caught);
        });
        self.builder().enter(done);
    }
}

impl Control for Builder {
    fn builder(&mut self) -> &mut Builder {
        self
    }
}

/// Goes to the block of the case that an int is.
fn dispatch(b: &mut Builder, int: Value, arms: &[(usize, BlockId)], otherwise: BlockId) {
    if arms.len() <= MOST_TESTS {
        for &(case, block) in arms {
            let is_it = b.compare_int(int, Relation::Equal, case as i64);
            b.jump_if(is_it, block);
        }
        return b.jump(otherwise);
    }

    let size = arms.iter().fold(0, |size, &(case, _)| size.max(case + 1));
    let mut table = vec![otherwise; size];
    for &(case, block) in arms {
        table[case] = block;
    }
    b.switch(int, &table, otherwise);
}
