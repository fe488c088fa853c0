//! The helpers for arrays, strings and objects as containers.

use super::Lowering;
use crate::front::wenyan::tree::FirstIndex;
use crate::ir::{BlockId, Constant, Control, IntOp, Op, Relation, Sequence, Value};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{FLOAT, INT, LIST, OBJECT, STRING, SYMBOL, VALUE};
use tadka_abi::natives::wenyan::{
    self as native, BUFFER, WINDOW, WINDOW_BASE, WINDOW_LENGTH, WINDOW_START,
};

/// The units that start a surrogate pair are those from this one on, so many of them.
const FIRST_HIGH_SURROGATE: i64 = 0xD800;
const HIGH_SURROGATES: i64 = 0x400;

impl Lowering<'_, '_> {
    /// Carries on if every array is as long as its list, and otherwise leaves for a block.
    fn require_dense(&mut self, otherwise: BlockId) {
        let has_sparse = self.b.load_global(self.whole.has_sparse_arrays);
        self.b.jump_if(has_sparse, otherwise);
    }

    /// Carries on with the int that a key stands for, from zero, and otherwise leaves for a block.
    fn require_position(
        &mut self,
        key: Value,
        first_index: FirstIndex,
        otherwise: BlockId,
    ) -> Value {
        let int = self.of_kind_or(key, INT, |this| {
            this.b.require_kind(key, FLOAT, otherwise);
            this.require_whole(key, otherwise)
        });
        if first_index == FirstIndex::Zero {
            return int;
        }

        // The least int has none before it, and no negative key is a position anyway.
        let is_natural = self.b.compare_int(int, Relation::GreaterOrEqual, 0);
        self.b.require(is_natural, otherwise);
        let one = self.b.int(1);
        self.b.int_op(IntOp::Sub, int, one)
    }

    fn window_number(&mut self, window: Value, slot: u32) -> Value {
        self.b.typed_slot(window, WINDOW, slot, INT)
    }

    /// Returns the item at an index of a list, or else carries on.
    fn return_item(&mut self, list: Value, index: Value) {
        let outside = self.b.block();
        self.b.require_index(Sequence::List, list, index, outside);
        let item = self.b.element(Sequence::List, list, index);
        self.return_for(item, VALUE, |_| item);
        self.b.return_constant(Constant::Undefined);
        self.b.enter(outside);
    }

    /// Carries on with the unit at an index of a string. Leaves for one block if there is none,
    /// and for the other if the value is no string.
    fn require_unit(
        &mut self,
        text: Value,
        index: Value,
        outside: BlockId,
        other: BlockId,
    ) -> Value {
        let in_cell = |this: &mut Self| {
            this.b.require_index(Sequence::Units, text, index, outside);
            this.b.element(Sequence::Units, text, index)
        };
        let in_window = |this: &mut Self| {
            let length = this.window_number(text, WINDOW_LENGTH);
            this.b.require_in_bounds(index, length, outside);

            // A window lies within its base, so the sum is an index of that.
            let base = this.b.typed_slot(text, WINDOW, WINDOW_BASE, STRING | BUFFER.only());
            let start = this.window_number(text, WINDOW_START);
            let position = this.b.int_op(IntOp::Add, start, index);
            this.b.element(Sequence::Units, base, position)
        };
        let alone = |this: &mut Self| {
            this.b.require_kind(text, SYMBOL, other);
            let is_first = this.b.compare_int(index, Relation::Equal, 0);
            this.b.require(is_first, outside);
            this.b.emit(Op::SymbolNumber, &[text])
        };

        let is_cell = self.b.is(text, STRING);
        self.choose(is_cell, in_cell, |this| {
            let is_window = this.b.is(text, WINDOW);
            this.choose(is_window, in_window, alone)
        })
    }

    fn return_character(&mut self, unit: Value) {
        let character = self.b.emit(Op::Symbol, &[unit]);
        self.b.ret(character);
    }

    fn name_of(&mut self, key: Key) -> Value {
        let name = String::from_utf8_lossy(&self.whole.program.names[&key]).into_owned();
        self.text(&name)
    }

    pub fn write_length(&mut self, value: Value) {
        let (other, name) = (self.b.cold_block(), self.text("length"));
        self.return_for(value, LIST, |this| {
            this.require_dense(other);
            this.b.length(Sequence::List, value)
        });

        self.return_for(value, STRING, |this| this.b.length(Sequence::Units, value));
        self.return_for(value, WINDOW, |this| this.window_number(value, WINDOW_LENGTH));
        self.return_for(value, SYMBOL, |this| this.b.int(1));
        self.end_with(other, &native::get, &[value, name]);
    }

    /// 之 is for arrays and strings, but JavaScript's brackets serve maps just as often.
    fn block_for_other_keys(&mut self, first_index: FirstIndex) -> BlockId {
        if first_index == FirstIndex::One { self.b.cold_block() } else { self.b.block() }
    }

    pub fn write_get(&mut self, first_index: FirstIndex, container: Value, key: Value) {
        let (not_list, missing, other) =
            (self.b.block(), self.b.block(), self.block_for_other_keys(first_index));
        let index = self.require_position(key, first_index, other);

        self.b.require_kind(container, LIST, not_list);
        self.return_item(container, index);

        // Past its end, a dense array has nothing.
        let is_index = self.b.compare_int(index, Relation::GreaterOrEqual, 0);
        self.b.require(is_index, other);
        self.require_dense(other);
        self.b.jump_and_enter(missing);
        self.b.return_constant(Constant::Undefined);

        self.b.enter(not_list);
        let unit = self.require_unit(container, index, missing, other);
        self.return_character(unit);

        self.b.enter(other);
        let key = self.raw_key(key, first_index);
        self.b.return_native(&native::get, &[container, key]);
    }

    pub fn write_set(
        &mut self,
        first_index: FirstIndex,
        container: Value,
        key: Value,
        value: Value,
    ) {
        let (outside, other) = (self.b.block(), self.block_for_other_keys(first_index));

        self.b.require_kind(container, LIST, other);
        let index = self.require_position(key, first_index, other);
        self.b.require_index(Sequence::List, container, index, outside);
        self.b.emit(Op::SetElement(Sequence::List), &[container, index, value]);
        self.b.return_constant(Constant::Undefined);

        // Storing just past the end of a dense array appends.
        self.b.enter(outside);
        let length = self.b.length(Sequence::List, container);
        let is_next = self.b.compare_ints(Relation::Equal, index, length);
        self.b.require(is_next, other);
        self.require_dense(other);
        self.b.emit(Op::Push, &[container, value]);
        self.b.return_constant(Constant::Undefined);

        self.b.enter(other);
        let key = self.raw_key(key, first_index);
        self.set_slowly(container, key, value);
    }

    fn set_slowly(&mut self, container: Value, key: Value, value: Value) {
        let is_sparse = self.b.native(&native::set, &[container, key, value]);
        self.if_rarely(is_sparse, |this| {
            let truth = this.b.bool(true);
            this.b.store_global(this.whole.has_sparse_arrays, truth);
        });
        self.b.return_constant(Constant::Undefined);
    }

    pub fn write_get_field(&mut self, key: Key, container: Value) {
        let (other, name) = (self.b.cold_block(), self.name_of(key));
        self.return_for(container, OBJECT, |this| this.b.emit(Op::GetField(key), &[container]));
        self.end_with(other, &native::get, &[container, name]);
    }

    pub fn write_set_field(&mut self, key: Key, container: Value, value: Value) {
        let (other, name) = (self.b.cold_block(), self.name_of(key));
        self.return_for(container, OBJECT, |this| {
            this.b.emit(Op::SetField(key), &[container, value])
        });
        self.b.jump_and_enter(other);
        self.set_slowly(container, name, value);
    }

    pub fn write_push(&mut self, array: Value, item: Value) {
        let other = self.b.cold_block();
        self.return_for(array, LIST, |this| {
            this.require_dense(other);
            this.b.emit(Op::Push, &[array, item]);
            this.b.length(Sequence::List, array)
        });
        self.end_with(other, &native::push, &[array, item]);
    }

    pub fn write_item_at(&mut self, container: Value, index: Value) {
        let (not_list, end, other) = (self.b.block(), self.b.block(), self.b.cold_block());
        self.b.require_kind(container, LIST, not_list);
        self.return_item(container, index);
        self.require_dense(other);
        self.b.jump_and_enter(end);
        self.b.return_constant(Constant::Unset);

        self.b.enter(not_list);
        let unit = self.require_unit(container, index, end, other);

        // The runtime takes what may be the first half of a character.
        let (first, count) = (self.b.int(FIRST_HIGH_SURROGATE), self.b.int(HIGH_SURROGATES));
        let rank = self.b.int_op(IntOp::Sub, unit, first);
        let may_start_pair = self.b.in_bounds(rank, count);
        let is_whole = self.b.not(may_start_pair);
        self.b.require(is_whole, other);
        self.return_character(unit);

        self.end_with(other, &native::item_at, &[container, index]);
    }

    pub fn write_item_width(&mut self, container: Value, item: Value) {
        self.return_for(container, LIST, |this| this.b.int(1));
        self.return_for(item, SYMBOL, |this| this.b.int(1));
        self.b.return_constant(Constant::Int(2));
    }
}
