//! Objects and their fields: in a slot where the shape is proven, and otherwise through a column.

use super::Lowering;
use super::operand::Operand;
use crate::codegen::emitter::Label;
use crate::codegen::policy::Style;
use crate::codegen::shapes::fixed_header;
use crate::codegen::signature::WORD;
use crate::codegen::stubs::call_through_memory;
use crate::codegen::symbol::Stub;
use crate::ir::{Frequency, Room, ShapeId, Tier, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use std::mem::offset_of;
use tadka_abi::cell::{self, HAS_BODY, Header, ObjectCell};
use tadka_abi::entry::Entry;
use tadka_abi::fields::{EMPTY_SHAPE, FIRST_SHAPE, Key, MAX_SLOTS};
use tadka_abi::kinds::{self, Kind};
use tadka_abi::value;

impl Lowering<'_> {
    pub(super) fn new_object(
        &mut self,
        keys: &[Key],
        room: Room,
        prototype: Value,
        values: &[Value],
    ) -> Operand {
        Operand::boxed(match room {
            Room::Spare(spare) => self.new_growing(keys, spare, prototype, values),
            Room::Fixed(shape) => self.new_fixed(keys, shape, prototype, values),
        })
    }

    fn new_fixed(
        &mut self,
        keys: &[Key],
        shape: ShapeId,
        prototype: Value,
        values: &[Value],
    ) -> clif::Value {
        let program = self.e.env.program;
        let mut words = vec![self.boxed(prototype)];
        for key in program.shapes[shape].keys.iter() {
            words.push(match keys.iter().position(|given| given == key) {
                Some(index) => self.boxed(values[index]),
                None => self.e.word(value::UNSET),
            });
        }
        self.allocate(fixed_header(program, shape), &words, 0)
    }

    fn new_growing(
        &mut self,
        keys: &[Key],
        spare: u16,
        prototype: Value,
        values: &[Value],
    ) -> clif::Value {
        let capacity = (keys.len() + usize::from(spare)).clamp(1, MAX_SLOTS);
        let shape = self.e.env.shapes.number(keys);
        let count = if shape.is_some() { keys.len() } else { 0 };
        let mut words = self.all_boxed(&values[..count]);
        words.insert(0, self.boxed(prototype));

        let length = Header::split_length(count as u16, capacity as u16);
        let header = Header::new(Kind::OBJECT, shape.unwrap_or(EMPTY_SHAPE), length);
        let object = self.allocate(header, &words, capacity - count);
        for (&key, &value) in keys.iter().zip(values).skip(count) {
            let args = [object, self.key(key), self.boxed(value)];
            self.call_entry(Entry::SetField, &args);
        }
        object
    }

    fn key(&mut self, key: Key) -> clif::Value {
        self.e.word((key as u32).into())
    }

    fn column(&self, key: Key) -> Option<u64> {
        let may_repeat = self.function.blocks[self.current].frequency != Frequency::Once;
        self.e.env.shapes.column(key).filter(|_| may_repeat)
    }

    /// Where the field lies in its cell, if the value is proven to be an object with a slot for it.
    fn proven_offset(&self, object: Value, key: Key) -> Option<usize> {
        let proven = Some(self.type_of(object)).filter(|it| it.is(kinds::OBJECT))?;
        let slot = self.e.env.program.shapes.slot(proven.shapes, key)?;
        Some(size_of::<ObjectCell>() + cell::WORD * slot)
    }

    pub(super) fn own_field(&mut self, object: Value, key: Key) -> Operand {
        let offset = self.proven_offset(object, key).expect("the verifier has seen to that");
        self.load_word(object, offset)
    }

    pub(super) fn link(&mut self, object: Value) -> Operand {
        self.load_word(object, offset_of!(ObjectCell, prototype))
    }

    pub(super) fn get_field(&mut self, value: Value, key: Key) -> Operand {
        let object = self.boxed(value);
        let Some(column) = self.column(key) else {
            let args = [object, self.key(key)];
            return Operand::boxed(self.call_entry(Entry::GetField, &args));
        };
        let offset = self.proven_offset(value, key);
        // An optimised function has this style only on its slow paths.
        let is_slow_path = self.style == Style::Fast && self.function.tier != Tier::Baseline;
        if self.is_compact() || (is_slow_path && offset.is_none()) {
            let args = [object, self.e.word(column)];
            return Operand::boxed(self.call_entry(Entry::GetCached, &args));
        }

        let (mut slow, done) = (Label::cold(), self.e.join(WORD));
        match offset {
            Some(offset) => {
                let field = self.e.load(WORD, object, offset);
                self.e.leave_if_hole(field, &mut slow);
                self.e.jump(done, &[field]);
            }
            None => {
                self.require_cell(value, object, &mut slow);
                self.look_up(object, column, done, &mut slow);
            }
        }

        self.e.enter_label(slow);
        let args = [object, self.e.word(column)];
        let can_throw =
            !self.type_of(value).is(kinds::OBJECT) || self.e.env.program.absent_field.is_none();
        let field = match self.style == Style::Fastest && !(self.is_protected && can_throw) {
            true => call_through_memory(&mut self.e, Stub::FindField, &args),
            false => self.call_entry(Entry::GetCached, &args),
        };
        self.e.jump(done, &[field]);
        Operand::boxed(self.e.enter_join(done))
    }

    /// Ends the block by going to `found` with a field of the object or, in the fastest style, of its
    /// first prototype.
    fn look_up(&mut self, object: clif::Value, column: u64, found: clif::Block, slow: &mut Label) {
        let mut lacking = Label::cold();
        let address = self.e.word(column);
        let entry = self.e.column_entry(address, object);
        let field = self.e.load_field(object, entry, &mut lacking);
        self.e.leave_if_hole(field, slow);
        self.e.jump(found, &[field]);

        self.e.enter_label(lacking);
        if self.style == Style::Fast {
            let slow = self.e.block_of(slow);
            return self.e.jump(slow, &[]);
        }
        self.e.leave_unless(entry, slow);
        let (prototype, address) = (self.e.load_link(object, slow), self.e.word(column));
        let entry = self.e.column_entry(address, prototype);
        let field = self.e.load_field(prototype, entry, slow);
        self.e.leave_if_hole(field, slow);
        self.e.jump(found, &[field]);
    }

    pub(super) fn set_field(&mut self, value: Value, key: Key, stored: Value) {
        let is_short = !self.is_compact() || !self.needs_barrier(stored);
        if let Some(offset) = self.proven_offset(value, key).filter(|_| is_short) {
            return self.store_word(value, offset, stored);
        }

        let (boxed, object) = (self.boxed(stored), self.boxed(value));
        let (entry, name) = match self.column(key) {
            Some(column) if self.style == Style::Fastest => {
                return self.set_by_column(value, column, stored, boxed);
            }
            Some(column) => (Entry::SetCached, self.e.word(column)),
            None => (Entry::SetField, self.key(key)),
        };
        self.call_entry(entry, &[object, name, boxed]);
    }

    fn set_by_column(&mut self, value: Value, column: u64, stored: Value, boxed: clif::Value) {
        let (mut lacking, mut slow) = (Label::cold(), Label::cold());
        let (found, done) = (self.e.join(WORD), self.e.next_block());
        let object = self.boxed(value);
        self.require_cell(value, object, &mut slow);
        let address = self.e.word(column);
        let entry = self.e.column_entry(address, object);

        // Where shapes are fixed, few objects gain a slot.
        let grows = self.e.env.program.shapes.is_empty();
        let slot = self.e.require_slot(object, entry, if grows { &mut lacking } else { &mut slow });
        self.e.jump(found, &[slot]);
        if self.e.enter_label(lacking) {
            let slot = self.add_slot(object, entry, &mut slow);
            self.e.jump(found, &[slot]);
        }

        let slot = self.e.enter_join(found);
        self.e.store(boxed, slot, 0);
        self.barrier(object, stored, boxed);
        self.e.jump(done, &[]);

        self.e.enter_label(slow);
        let args = [object, self.e.word(column), boxed];
        self.call_entry_aside(Entry::SetCached, &args);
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
        let (mut has_body, done) = (Label::cold(), self.e.next_block());
        let flags = self.e.load(types::I8, args[0], offset_of!(Header, gc));
        let flag = self.e.ins().band_imm_u(flags, i64::from(HAS_BODY));
        self.e.leave_if(flag, &mut has_body);
        self.store_word(value, offset_of!(ObjectCell, prototype), prototype);
        self.e.jump(done, &[]);
        self.e.enter_label(has_body);
        self.call_entry_aside(Entry::SetPrototype, &args);
        self.e.jump(done, &[]);
        self.e.enter(done);
    }
}
