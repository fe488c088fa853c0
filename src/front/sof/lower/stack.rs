//! A frame's stack: its top in registers, and the rest, if any, on the value stack.

use super::flow::Test;
use super::operand::Operand;
use super::{Flow, Lowering};
use crate::front::sof::facts::Holder;
use crate::front::sof::helpers::{self, EMPTY_STACK, Helper};
use crate::front::sof::types::{MARKERS, Shape, Type};
use crate::ir::{Builder, Value, Variable};
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::natives::Native;

/// More operands than this are not carried through a branch, which would take quadratic time.
const MOST_HELD: usize = 64;

#[derive(Clone)]
pub struct Stack {
    /// From the bottom up. Each is certainly a marker, or certainly none.
    pub held: Vec<Operand>,
    /// What may lie beneath, on the value stack. Nothing if the frame has not used that yet.
    pub spilled: Option<Type>,
    /// The height of the value stack under this frame, once the frame has used it.
    base: Variable,
}

impl Stack {
    pub(super) fn new(b: &mut Builder) -> Stack {
        Stack { held: Vec::new(), spilled: None, base: b.variable() }
    }

    pub(super) fn shape(&self) -> Shape {
        let held = self.held.iter().map(|operand| operand.ty.clone()).collect();
        Shape { held, spilled: self.spilled.clone() }
    }

    pub(super) fn beneath(&self) -> Type {
        self.spilled.clone().unwrap_or_default()
    }
}

impl Lowering<'_, '_> {
    /// Never fails: the result lets it end a word.
    pub(super) fn push(&mut self, operand: Operand) -> Flow {
        self.stack.held.push(operand);
        Ok(())
    }

    pub(super) fn push_loaded(&mut self, value: Value, ty: Type) -> Flow {
        self.loaded(value, ty).and_then(|operand| self.push(operand))
    }

    pub(super) fn pop(&mut self) -> Flow<Operand> {
        self.pop_skipping(MARKERS)
    }

    /// Discards these markers on the way, and may give another.
    pub(super) fn pop_skipping(&mut self, skipped: Kinds) -> Flow<Operand> {
        while let Some(operand) = self.stack.held.pop() {
            if !operand.ty.is(skipped) {
                return Ok(operand);
            }
        }

        self.reach_down();
        let beneath = self.stack.beneath();
        if beneath.is(skipped) {
            return self.fail(EMPTY_STACK);
        }

        let base = self.base();
        let value = self.helper(Helper::Pop { skipped: beneath.kinds & skipped }, &[base]);
        self.loaded(value, beneath.narrowed(!skipped))
    }

    /// The lowest comes first.
    pub(super) fn pop_many(&mut self, count: usize) -> Flow<Vec<Operand>> {
        let mut operands = (0..count).map(|_| self.pop()).collect::<Flow<Vec<_>>>()?;
        operands.reverse();
        Ok(operands)
    }

    pub(super) fn pop_array<const N: usize>(&mut self) -> Flow<[Operand; N]> {
        self.pop_many(N).map(|operands| std::array::from_fn(|index| operands[index].clone()))
    }

    pub(super) fn shuffle<const N: usize>(&mut self, order: &[usize]) -> Flow {
        let operands = self.pop_array::<N>()?;
        order.iter().try_for_each(|&index| self.push(operands[index].clone()))
    }

    /// Pops the top value for `yes` if it is of these kinds and under no marker. Otherwise `no`
    /// finds the stack as it is.
    pub(super) fn take_top(
        &mut self,
        kinds: Kinds,
        yes: impl FnOnce(&mut Self, Operand) -> Flow,
        no: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let test = match self.stack.held.last().cloned() {
            Some(top) => self.is(&top, kinds),
            None if self.stack.beneath().may_be(kinds) => {
                let base = self.base();
                let top = self.helper(Helper::Peek, &[base]);
                Test::Computed(self.b.is(top, kinds))
            }
            None => {
                self.reach_down();
                Test::Known(false)
            }
        };

        let take = |this: &mut Self| {
            let top = this.pop()?;
            this.narrowed(top, kinds).and_then(|top| yes(this, top))
        };
        self.fork(test, take, no)
    }

    pub(super) fn base(&mut self) -> Value {
        self.b.get(self.stack.base)
    }

    pub(super) fn value_stack(&mut self) -> Value {
        self.b.constant(self.w.value_stack())
    }

    /// Calls a native that takes the value stack and the frame's base first.
    pub(super) fn stack_native(&mut self, native: &'static Native, rest: &[Value]) -> Value {
        let first = [self.value_stack(), self.base()];
        self.b.native(native, &[&first, rest].concat())
    }

    /// Notes that the frame's part of the value stack may hold values of a type.
    pub(super) fn use_value_stack(&mut self, ty: &Type) {
        if self.stack.spilled.is_none() {
            self.lose_balance();
            let value_stack = self.value_stack();
            let height = helpers::height(&mut self.b, value_stack);
            self.b.set(self.stack.base, height);
        }
        self.stack.spilled = Some(self.w.facts.join(&self.stack.beneath(), ty));
    }

    /// Gives the type of everything on the stack.
    pub(super) fn spill_all(&mut self) -> Type {
        self.use_value_stack(&Type::default());
        self.spill(self.stack.held.len());
        self.stack.beneath()
    }

    pub(super) fn spill_excess(&mut self) {
        if self.stack.held.len() > MOST_HELD {
            self.spill(self.stack.held.len() - MOST_HELD / 2);
        }
    }

    fn spill(&mut self, count: usize) {
        let kept = self.stack.held.split_off(count);
        for operand in std::mem::replace(&mut self.stack.held, kept) {
            self.use_value_stack(&operand.ty);
            let value = self.value(&operand);
            self.helper(Helper::Push, &[value]);
        }
    }

    /// Starts a block on its caller's stack.
    pub(super) fn adopt_stack(&mut self, base: Value) {
        let base = self.b.assume(base, kinds::INT);
        self.b.set(self.stack.base, base);
        self.stack.spilled = Some(self.w.facts.type_in(Holder::StackBefore(self.id)));
    }

    /// Takes off the value stack whatever a frame has left there.
    pub(super) fn drop_frame(&mut self, stack: &Stack) {
        if stack.spilled.is_some() {
            let (value_stack, base) = (self.value_stack(), self.b.get(stack.base));
            helpers::set_height(&mut self.b, value_stack, base);
        }
    }

    /// Drops the variant's own frame, and those of the `,` that are running in it.
    pub(super) fn drop_frames(&mut self) {
        let lowest = self.suspended.iter().find(|stack| stack.spilled.is_some());
        self.drop_frame(&lowest.unwrap_or(&self.stack).clone());
    }
}
