//! Objects and their fields, found through the columns that [`tadka_abi::fields`] describes.

use super::Lowering;
use super::operand::Operand;
use crate::codegen::emitter::Label;
use crate::codegen::policy::Style;
use crate::codegen::shapes::LikelySlot;
use crate::codegen::signature::WORD;
use crate::codegen::stubs::RESULT_ADDRESS;
use crate::ir::{Function, Inst, Op, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use rustc_hash::FxHashSet;
use std::mem::offset_of;
use tadka_abi::cell::{self, Header, ObjectCell};
use tadka_abi::entry::Entry;
use tadka_abi::fields::{
    EMPTY_SHAPE, FIRST_SHAPE, FIRST_SLOT_WORD, FORWARDED, Key, MAX_SLOTS, UNKNOWN,
};
use tadka_abi::kinds::{self, Kind};
use tadka_abi::value;

impl Lowering<'_> {
    pub(super) fn new_object(
        &mut self,
        keys: &[Key],
        spare: u16,
        prototype: Value,
        values: &[Value],
    ) -> Operand {
        let capacity = (keys.len() + usize::from(spare)).clamp(1, MAX_SLOTS);
        let shape = self.e.env.shapes.number(keys);
        let count = if shape.is_some() { keys.len() } else { 0 };
        let mut words = self.all_boxed(&values[..count]);
        words.insert(0, self.boxed(prototype));
        let header = Header::new(
            Kind::OBJECT,
            shape.unwrap_or(EMPTY_SHAPE),
            Header::split_length(count as u16, capacity as u16),
        );
        let object = self.allocate(header, &words, capacity - count);
        for (&key, &value) in keys.iter().zip(values).skip(count) {
            let args = [object, self.e.word(key as u64), self.boxed(value), self.e.word(0)];
            self.call_entry(Entry::SetField, &args);
        }
        Operand::boxed(object)
    }

    fn inline_column(&self, key: Key) -> Option<u64> {
        self.e.env.shapes.column(key).filter(|_| !self.is_compact())
    }

    fn column_entry(&mut self, column: u64, cell: clif::Value) -> clif::Value {
        let (column, shape) = (self.e.word(column), self.e.aux(cell));
        let address = self.e.indexed(column, shape, size_of::<u16>());
        self.e.load_u16(address, 0)
    }

    fn names_slot(&mut self, entry: clif::Value) -> clif::Value {
        let from_first = self.e.add(entry, u64::from(FIRST_SLOT_WORD).wrapping_neg());
        self.e.compare(IntCC::UnsignedLessThan, from_first, (FIRST_SHAPE - FIRST_SLOT_WORD).into())
    }

    /// Carries on with the address of a cell's own slot, if the entry names one.
    fn require_slot(
        &mut self,
        cell: clif::Value,
        entry: clif::Value,
        otherwise: &mut Label,
    ) -> clif::Value {
        let is_slot = self.names_slot(entry);
        self.e.leave_unless(is_slot, otherwise);
        self.e.indexed(cell, entry, cell::WORD)
    }

    /// Carries on with the address of the slot where the field usually is, if it is there.
    /// The processor can then fetch the field without waiting for the shape.
    fn require_likely_slot(
        &mut self,
        cell: clif::Value,
        column: u64,
        likely: LikelySlot,
        otherwise: &mut Label,
    ) -> clif::Value {
        let (found, wanted) = match likely.shape {
            Some(shape) => (self.e.aux(cell), shape),
            None => (self.column_entry(column, cell), likely.word),
        };
        let is_there = self.e.compare(IntCC::Equal, found, wanted.into());
        self.e.leave_unless(is_there, otherwise);
        self.e.add(cell, u64::from(likely.word) * cell::WORD as u64)
    }

    pub(super) fn get_field(&mut self, value: Value, key: Key, is_method: bool) -> Operand {
        let object = self.boxed(value);
        let Some(column) = self.inline_column(key) else {
            let args = [object, self.e.word(key as u64), self.e.word(0)];
            return Operand::boxed(self.call_entry(Entry::GetField, &args));
        };
        let (mut slow, done) = (Label::cold(), self.e.join(WORD));
        let finish = |this: &mut Self, slot| {
            let field = this.e.load(WORD, slot, 0);
            this.e.jump(done, &[field]);
        };
        self.require_cell(value, object, &mut slow);
        let (walk, mut absent) = (self.e.join(WORD), Label::cold());

        if self.style == Style::Fastest {
            // A method is usually one step up the chain, and anything else is the object's own.
            let mut elsewhere = Label::cold();
            let slot = match self.e.env.shapes.likely_slot(key) {
                Some(likely) if !is_method => {
                    self.require_likely_slot(object, column, likely, &mut elsewhere)
                }
                _ => {
                    let first = if is_method {
                        self.require_inherited(object, column, &mut elsewhere)
                    } else {
                        object
                    };
                    let entry = self.column_entry(column, first);
                    self.require_slot(first, entry, &mut elsewhere)
                }
            };
            finish(self, slot);
            self.e.enter_label(elsewhere);
            self.e.builder.set_cold_block(walk);
        }
        self.e.jump(walk, &[object]);
        let holder = self.e.enter_join(walk);
        let entry = self.column_entry(column, holder);
        let slot = self.require_slot(holder, entry, &mut absent);
        finish(self, slot);
        self.e.enter_label(absent);
        let prototype = self.prototype_past(holder, entry, &mut slow);
        self.leave_now_and_then(&mut slow);
        self.e.jump(walk, &[prototype]);

        self.e.enter_label(slow);
        let args = [object, self.e.word(key as u64), self.e.word(column)];
        let field = self.call_entry_aside(Entry::GetField, &args);
        self.e.jump(done, &[field]);
        Operand::boxed(self.e.enter_join(done))
    }

    /// Carries on with the object's prototype, if the field is known not to be the object's own.
    fn require_inherited(
        &mut self,
        object: clif::Value,
        column: u64,
        otherwise: &mut Label,
    ) -> clif::Value {
        let entry = self.column_entry(column, object);
        let is_own = self.names_slot(entry);
        self.e.leave_if(is_own, otherwise);
        self.prototype_past(object, entry, otherwise)
    }

    /// Lets the runtime notice a cycle of prototypes. Counting in scratch memory takes no register.
    fn leave_now_and_then(&mut self, to: &mut Label) {
        let steps = self.e.load_at(RESULT_ADDRESS);
        let steps = self.e.add(steps, 1);
        self.e.store_at(steps, RESULT_ADDRESS);
        let until_next = self.e.resize(steps, types::I16);
        self.e.leave_unless(until_next, to);
    }

    /// Carries on with the prototype of an object whose entry names no slot, if it says to go on.
    fn prototype_past(
        &mut self,
        cell: clif::Value,
        entry: clif::Value,
        otherwise: &mut Label,
    ) -> clif::Value {
        const { assert!(UNKNOWN == 0) };
        self.e.leave_unless(entry, otherwise);
        let prototype = self.e.load(WORD, cell, offset_of!(ObjectCell, prototype));
        let is_last = self.e.compare(IntCC::Equal, prototype, value::NULL);
        self.e.leave_if(is_last, otherwise);
        prototype
    }

    pub(super) fn set_field(&mut self, value: Value, key: Key, stored: Value) {
        let (boxed, object) = (self.boxed(stored), self.boxed(value));
        let Some(column) = self.inline_column(key).filter(|_| self.style == Style::Fastest) else {
            let args = [object, self.e.word(key as u64), boxed, self.e.word(0)];
            self.call_entry(Entry::SetField, &args);
            return;
        };
        let (mut add, mut slow) = (Label::cold(), Label::cold());
        let done = self.e.next_block();
        let finish = |this: &mut Self, slot| {
            this.e.store(boxed, slot, 0);
            this.barrier(object, stored, boxed);
            this.e.jump(done, &[]);
        };
        self.require_cell(value, object, &mut slow);
        if let Some(likely) = self.e.env.shapes.likely_slot(key) {
            let mut elsewhere = Label::cold();
            let slot = self.require_likely_slot(object, column, likely, &mut elsewhere);
            finish(self, slot);
            self.e.enter_label(elsewhere);
        }
        let (found, entry) = (self.e.join(WORD), self.column_entry(column, object));
        let slot = self.require_slot(object, entry, &mut add);
        self.e.jump(found, &[slot]);

        self.e.enter_label(add);
        let slot = self.add_slot(object, entry, &mut slow);
        self.e.jump(found, &[slot]);

        let slot = self.e.enter_join(found);
        finish(self, slot);

        self.e.enter_label(slow);
        let args = [object, self.e.word(key as u64), boxed, self.e.word(column)];
        self.call_entry_aside(Entry::SetField, &args);
        self.e.jump(done, &[]);
        self.e.enter(done);
    }

    /// Gives the object the shape that the entry names, and carries on with its new slot's address.
    fn add_slot(
        &mut self,
        object: clif::Value,
        entry: clif::Value,
        otherwise: &mut Label,
    ) -> clif::Value {
        let is_shape = self.e.compare(IntCC::UnsignedGreaterThanOrEqual, entry, FIRST_SHAPE.into());
        self.e.leave_unless(is_shape, otherwise);
        let count = self.e.load(types::I16, object, Header::COUNT_OFFSET);
        let capacity = self.e.load(types::I16, object, Header::EXTRA_OFFSET);
        let has_room = self.e.ins().icmp(IntCC::UnsignedLessThan, count, capacity);
        self.e.leave_unless(has_room, otherwise);
        let (shape, more) = (self.e.resize(entry, types::I16), self.e.add(count, 1));
        self.e.store(shape, object, offset_of!(Header, aux));
        self.e.store(more, object, Header::COUNT_OFFSET);
        let slot = self.e.indexed(object, count, cell::WORD);
        self.e.add(slot, size_of::<ObjectCell>() as u64)
    }

    pub(super) fn set_prototype(&mut self, value: Value, prototype: Value) {
        let args = [self.boxed(value), self.boxed(prototype)];
        if self.is_compact() {
            self.call_entry(Entry::SetPrototype, &args);
            return;
        }
        let (mut forwarded, done) = (Label::cold(), self.e.next_block());
        let shape = self.e.aux(args[0]);
        let is_forwarded = self.e.compare(IntCC::Equal, shape, FORWARDED.into());
        self.e.leave_if(is_forwarded, &mut forwarded);
        self.store_word(value, offset_of!(ObjectCell, prototype), prototype);
        self.e.jump(done, &[]);
        self.e.enter_label(forwarded);
        self.call_entry_aside(Entry::SetPrototype, &args);
        self.e.jump(done, &[]);
        self.e.enter(done);
    }
}

/// The fields that a function reads in order to call them, from anything but a global.
pub(super) fn methods(function: &Function) -> FxHashSet<Value> {
    let definitions = function.definitions();
    let source = |mut value: Value| loop {
        match definitions[value] {
            Some(Inst { op: Op::Narrow(_), args, .. }) => value = args[0],
            definition => break definition,
        }
    };
    let calls = function.insts().filter(|inst| match inst.op {
        Op::Call { .. } | Op::IsClosure(_) => true,
        Op::Same => function.type_of(inst.args[1]).is(kinds::FUNCTION),
        _ => false,
    });
    let reads = calls
        .filter_map(|call| source(call.args[0]))
        .filter(|read| matches!(read.op, Op::GetField(_)));
    let is_static =
        |read: &Inst| matches!(source(read.args[0]), Some(Inst { op: Op::LoadGlobal(_), .. }));
    reads.filter(|read| !is_static(read)).map(|read| read.result).collect()
}
