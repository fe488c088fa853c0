//! Jumps and traps, and the list of the code that they lead to.

use super::machine::State;
use super::{Lowering, Step};
use crate::ir::BlockId;
use rustc_hash::FxHashMap;

/// How much of the stack a trap takes.
const TRAP_SIZE: usize = 6;

/// An index into [`Flow::traps`]. It stands for the traps around it too.
type Traps = Option<usize>;

struct Trap {
    catch: BlockId,
    /// The depth of the stack with the trap on top.
    depth: usize,
    outer: Traps,
}

/// Code that has been reached, but not lowered.
struct Pending {
    index: usize,
    block: BlockId,
    state: State,
    traps: Traps,
}

#[derive(Default)]
pub struct Flow {
    pending: Vec<Pending>,
    /// The block and the depth at each instruction where paths meet.
    joins: FxHashMap<(usize, Traps), (BlockId, usize)>,
    traps: Vec<Trap>,
    open: Traps,
}

impl Lowering<'_, '_> {
    /// Starts on the next stretch of code, if any is left.
    pub(super) fn resume(&mut self) -> bool {
        let Some(Pending { index, block, state, traps }) = self.flow.pending.pop() else {
            return false;
        };
        self.set_traps(traps);
        self.e.b.enter(block);
        (self.next, self.machine.state) = (index, state);
        true
    }

    fn set_traps(&mut self, traps: Traps) {
        let innermost = traps.map(|trap| &self.flow.traps[trap]);
        self.machine.floor = innermost.map_or(self.machine.arity, |trap| trap.depth);
        self.e.b.set_handler(innermost.map(|trap| trap.catch));
        self.flow.open = traps;
    }

    /// The block for going to an instruction from here.
    fn block_at(&mut self, index: usize) -> Step<BlockId> {
        let (depth, traps) = (self.machine.depth(), self.flow.open);
        if !self.linkage.survey.is_join[index] {
            let (block, state) = (self.e.b.block(), self.machine.state.clone());
            self.flow.pending.push(Pending { index, block, state, traps });
            return Ok(block);
        }

        self.machine.store_all(&mut self.e);
        let &mut (block, expected) = self.flow.joins.entry((index, traps)).or_insert_with(|| {
            let block = self.e.b.block();
            self.flow.pending.push(Pending { index, block, state: State::stored(depth), traps });
            (block, depth)
        });

        if depth == expected {
            Ok(block)
        } else {
            Err("leads to code that expects another depth of stack")
        }
    }

    fn poll_if_backward(&mut self, target: usize) {
        if target < self.next {
            self.e.poll();
        }
    }

    pub(super) fn go_to(&mut self, target: usize) -> Step {
        self.poll_if_backward(target);
        let block = self.block_at(target)?;
        self.e.b.jump(block);
        Ok(())
    }

    pub(super) fn jump_if(&mut self, truth: bool, target: usize) -> Step {
        self.poll_if_backward(target);
        let condition = self.machine.accumulator(&mut self.e);

        let (taken, passed) = (self.block_at(target)?, self.block_at(self.next)?);
        let (then, otherwise) = if truth { (taken, passed) } else { (passed, taken) };
        self.e.b.branch(condition, then, otherwise);
        Ok(())
    }

    pub(super) fn jump_table(&mut self, count: usize) -> Step {
        let choice = self.machine.accumulator(&mut self.e);
        let blocks: Vec<_> =
            (0..=count).map(|entry| self.block_at(self.next + entry)).collect::<Step<_>>()?;
        self.e.jump_table(choice, &blocks[..count], blocks[count]);
        Ok(())
    }

    pub(super) fn trap(&mut self, handler: usize) -> Step {
        self.machine.store_all(&mut self.e);
        let this = self.e.this();
        let this_at_try = self.e.b.variable_with(this);
        let (catch, body, state) = (self.e.b.block(), self.e.b.block(), self.machine.state.clone());
        self.e.b.jump(body);

        let exception = self.e.enter_catch(catch, this_at_try);
        self.machine.set_accumulator(exception);
        self.go_to(handler)?;

        self.e.b.enter(body);
        self.machine.state = state;
        let filler = self.e.null();
        (0..TRAP_SIZE).try_for_each(|_| self.machine.push(filler))?;

        self.flow.traps.push(Trap { catch, depth: self.machine.depth(), outer: self.flow.open });
        self.set_traps(Some(self.flow.traps.len() - 1));
        Ok(())
    }

    pub(super) fn end_trap(&mut self) -> Step {
        let trap = self.flow.open.map(|trap| &self.flow.traps[trap]);
        let trap = trap.filter(|trap| trap.depth == self.machine.depth());
        self.set_traps(trap.ok_or("ends a trap that is not on top of the stack")?.outer);
        self.machine.discard(TRAP_SIZE)
    }

    /// Checks that the function can be left by dropping so many values.
    pub(super) fn check_exit(&self, depth: usize) -> Step {
        let is_clean = depth == self.machine.depth() && self.flow.open.is_none();
        if is_clean { Ok(()) } else { Err("leaves its function with the stack out of balance") }
    }
}
