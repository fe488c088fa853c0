//! Calling a block: inline if that is affordable, in registers if the block is balanced, and
//! otherwise on the value stack.
//!
//! Every block is at first taken to be balanced and to have no operands. Lowering it as such shows
//! whether it reaches further down, or does anything that needs its caller's whole stack.

use super::operand::Operand;
use super::{Dead, Flow, Lowering};
use crate::front::sof::facts::{Holder, Point};
use crate::front::sof::syntax::CodeId;
use crate::front::sof::types::MARKERS;
use crate::front::sof::world::{GlobalKey, Task, Variant, VariantId};
use crate::ir::{Constant, Value};
use tadka_abi::kinds;

/// The reach of a block that is not balanced, and one more than that of any that is.
const UNBALANCED: usize = 7;

impl Lowering<'_, '_> {
    pub(super) fn call_block(&mut self, block: CodeId) -> Flow {
        if self.afford_inlining(block) {
            return self.inline(block);
        }
        match self.balanced_variant(block) {
            Some((callee, operands)) => self.call_balanced(callee, &operands),
            None => self.call_in_frame(Task::Block(block), None),
        }
    }

    /// A block is free to inline once in the body where it is written, and otherwise has a cost.
    fn afford_inlining(&mut self, block: CodeId) -> bool {
        let (code, earlier) = (self.w.code, self.inlined.get(&block).copied());
        if earlier == Some(true) || !self.w.can_go_deeper() {
            return false;
        }

        let is_own =
            self.w.body_of(self.variant.task).is_some_and(|body| code.encloses(body, block));
        let cost = if is_own && earlier.is_none() { 0 } else { 1 + code.blocks[block].terms.len() };
        self.afford(cost)
    }

    pub(super) fn afford(&mut self, cost: usize) -> bool {
        self.allowance.checked_sub(cost).inspect(|&left| self.allowance = left).is_some()
    }

    /// Runs a block, or a routine with its operand, on this frame's stack and table.
    pub(super) fn call_in_frame(&mut self, task: Task, operand: Option<Operand>) -> Flow {
        let (table, object) = self.shared_table();
        let callee = self.w.variant(Variant { task, table, run: self.variant.run });

        let before = self.spill_all();
        self.w.facts.flow(&before, Holder::StackBefore(callee));
        let mut args: Vec<Value> = object.into_iter().chain([self.base()]).collect();
        if let Some(operand) = operand {
            self.w.facts.flow(&operand.ty, Holder::Operand(callee, 0));
            args.push(self.value(&operand));
        }

        // Null says that the block reached its end. Anything else is what it has returned.
        let status = self.call_variant(callee, self.globals, &args)?;
        let after = self.w.facts.type_in(Holder::StackAfter(callee));
        self.use_value_stack(&after);
        self.split(status, kinds::NULL, |_, _| Ok(()), Self::leave_as_told)
    }

    fn leave_as_told(&mut self, status: Operand) -> Flow {
        let leave_with = |this: &mut Self, result| this.leave(Some(result));
        self.split(status, kinds::UNSET, |this, _| this.leave(None), leave_with).and(Err(Dead))
    }

    pub(super) fn end_block(&mut self) -> Flow {
        let left = self.spill_all();
        self.w.facts.flow(&left, Holder::StackAfter(self.id));
        self.finish_with(&self.literal(Constant::Null))
    }

    /// Pops a block's operands, if it is balanced and they are in registers.
    fn balanced_variant(&mut self, block: CodeId) -> Option<(VariantId, Vec<Operand>)> {
        loop {
            let reach = Some(self.w.facts.reach(block)).filter(|&reach| reach < UNBALANCED)?;
            let lowest = self.stack.held.len().checked_sub(reach)?;
            if self.stack.held[lowest..].iter().any(|operand| operand.ty.is(MARKERS)) {
                return None;
            }

            let (task, table) = (Task::Balanced(block, reach), self.shared_table().0);
            let callee = self.w.variant(Variant { task, table, run: self.variant.run });
            for (index, operand) in self.stack.held[lowest..].iter().enumerate() {
                self.w.facts.flow(&operand.ty, Holder::Operand(callee, index));
            }

            // Lowering the block may show that it reaches further down.
            self.w.settle(callee);
            if self.w.facts.reach(block) == reach {
                return Some((callee, self.stack.held.split_off(lowest)));
            }
        }
    }

    fn call_balanced(&mut self, callee: VariantId, operands: &[Operand]) -> Flow {
        let args = [self.shared_table().1.as_slice(), &self.values(operands)].concat();
        let top = self.call_variant(callee, self.globals, &args)?;

        // The top value is the result, and those beneath it come in globals.
        let mut left = self.w.facts.shape_at(Point::BalancedEnd(callee)).unwrap_or_default().held;
        let Some(_) = left.pop() else { return Ok(()) };
        for (index, ty) in left.into_iter().enumerate() {
            let value = self.b.load_global(self.w.global(GlobalKey::Left(index)));
            self.push_loaded(value, ty)?;
        }
        self.push(top)
    }

    pub(super) fn receive_operands(&mut self, params: &[Value]) -> Flow {
        params.iter().enumerate().try_for_each(|(index, &param)| {
            let ty = self.w.facts.type_in(Holder::Operand(self.id, index));
            self.push_loaded(param, ty)
        })
    }

    pub(super) fn end_balanced(&mut self) -> Flow {
        if self.w.facts.widen(Point::BalancedEnd(self.id), self.stack.shape()).spilled.is_some() {
            self.lose_balance();
        }

        let mut left = std::mem::take(&mut self.stack.held);
        let top = left.pop().unwrap_or_else(|| self.literal(Constant::Null));
        for (index, value) in self.values(&left).into_iter().enumerate() {
            self.b.store_global(self.w.global(GlobalKey::Left(index)), value);
        }
        self.finish_with(&top)
    }

    /// Notes a look beneath the registers. In a balanced block, that is one more operand.
    pub(super) fn reach_down(&mut self) {
        if let (Task::Balanced(block, reach), []) = (self.variant.task, &self.suspended[..]) {
            self.w.facts.extend_reach(block, reach + 1);
        }
    }

    /// Makes sure that nothing calls this variant, if it is a balanced block.
    pub(super) fn lose_balance(&mut self) {
        if let Task::Balanced(block, _) = self.variant.task {
            self.w.facts.extend_reach(block, UNBALANCED);
        }
    }
}
