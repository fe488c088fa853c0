//! Small functions that spell out the common cases of an operation, and leave the rest to the runtime.

use super::Lowering;
use crate::front::wenyan::tree::FirstIndex;
use crate::ir::{BlockId, Constant, Sequence, Unary, Value};
use tadka_abi::fields::Key;
use tadka_abi::kinds::ARRAY;
use tadka_abi::natives::Native;

/// Each comment starts with the operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Helper {
    /// `value`: whether it is truthy.
    Truth,
    /// `value`.
    ToNumber,
    /// `value`.
    ToInt32,
    /// `number`: rounded, as an int if it can be one.
    Whole(Unary),
    /// `number`.
    Abs,
    /// `a, b`.
    Extreme { is_max: bool },
    /// `a, b`: `==`, for what are probably strings.
    EqualTexts,
    /// `value`.
    Length,
    /// `container, key`.
    Get(FirstIndex),
    /// `container, key, value`.
    Set(FirstIndex),
    /// `container`.
    GetField(Key),
    /// `container, value`.
    SetField(Key),
    /// `array, item`: its new length.
    Push,
    /// `container, int`: what 凡 finds there, which is unset at the end.
    ItemAt,
    /// `container, item`: how many indexes an item of 凡 takes up.
    ItemWidth,
    /// `context, int`: an argument after the first of a JavaScript call.
    ExtraArgument,
}

impl Lowering<'_, '_> {
    pub fn helper(&mut self, helper: Helper, operands: &[Value]) -> Value {
        let function = self.whole.helpers.get(&helper).copied().unwrap_or_else(|| {
            let function = self.whole.program.declare_helper(format!("{helper:?}"), operands.len());
            self.whole.helpers.insert(helper, function);

            let mut lowering = Lowering::new(self.whole, function);
            lowering.write_helper(helper);
            lowering.finish();
            function
        });
        self.b.call_helper(function, operands)
    }

    fn write_helper(&mut self, helper: Helper) {
        let p = self.b.params();
        match helper {
            Helper::Truth => self.write_truth(p[0]),
            Helper::ToNumber => self.write_to_number(p[0]),
            Helper::ToInt32 => self.write_to_int32(p[0]),
            Helper::Whole(op) => self.write_whole(op, p[0]),
            Helper::Abs => self.write_abs(p[0]),
            Helper::Extreme { is_max } => self.write_extreme(is_max, p[0], p[1]),
            Helper::EqualTexts => self.write_equal_texts(p[0], p[1]),
            Helper::Length => self.write_length(p[0]),
            Helper::Get(first_index) => self.write_get(first_index, p[0], p[1]),
            Helper::Set(first_index) => self.write_set(first_index, p[0], p[1], p[2]),
            Helper::GetField(key) => self.write_get_field(key, p[0]),
            Helper::SetField(key) => self.write_set_field(key, p[0], p[1]),
            Helper::Push => self.write_push(p[0], p[1]),
            Helper::ItemAt => self.write_item_at(p[0], p[1]),
            Helper::ItemWidth => self.write_item_width(p[0], p[1]),
            Helper::ExtraArgument => self.write_extra_argument(p[0], p[1]),
        }
    }

    /// Makes a block, which the code so far runs into, return what a runtime function gives.
    pub fn end_with(&mut self, block: BlockId, native: &'static Native, operands: &[Value]) {
        self.b.jump_and_enter(block);
        self.b.return_native(native, operands);
    }

    fn write_extra_argument(&mut self, context: Value, index: Value) {
        let missing = self.b.block();
        self.b.require_kind(context, ARRAY, missing);
        self.b.require_index(Sequence::Values, context, index, missing);
        let argument = self.b.element(Sequence::Values, context, index);
        self.b.ret(argument);

        self.b.enter(missing);
        self.b.return_constant(Constant::Undefined);
    }
}
