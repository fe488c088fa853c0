//! Allocation, the write barrier, and access to arrays, records, lists, strings and closures.

use super::Lowering;
use super::operand::Operand;
use crate::codegen::emitter::Label;
use crate::codegen::policy::Style;
use crate::codegen::signature::{WORD, closure_code, closure_header};
use crate::ir::{Constant, FuncId, Sequence, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use std::mem::offset_of;
use tadka_abi::cell::{
    self, FIRST_LIST_CAPACITY, FunctionCell, GC_WATCHED, Header, ListCell, MIN_CELL_SIZE,
    PAYLOAD_OFFSET,
};
use tadka_abi::entry::Entry;
use tadka_abi::kinds::{self, Kind};
use tadka_abi::value;
use tadka_abi::vm::{MAX_INLINE_ALLOCATION, Run, VM_ADDRESS, Vm};

fn slot_offset(index: u32) -> usize {
    PAYLOAD_OFFSET + cell::WORD * index as usize
}

fn capture_offset(index: u32) -> usize {
    size_of::<FunctionCell>() + cell::WORD * index as usize
}

impl Lowering<'_> {
    /// A new cell with these words after its header, and room for `spare` more. The words are
    /// computed first, since boxing may collect.
    pub(super) fn allocate(
        &mut self,
        header: Header,
        words: &[clif::Value],
        spare: usize,
    ) -> clif::Value {
        let size = (PAYLOAD_OFFSET + cell::WORD * (words.len() + spare)).max(MIN_CELL_SIZE);
        let cell = if self.style != Style::Fastest || size > MAX_INLINE_ALLOCATION {
            let size = self.e.word(size as u64);
            self.call_entry(Entry::Allocate, &[size])
        } else {
            self.bump(size)
        };
        let header = self.e.word(header.to_bits());
        self.e.store(header, cell, 0);
        for (index, &word) in words.iter().enumerate() {
            self.e.store(word, cell, slot_offset(index as u32));
        }
        cell
    }

    fn bump(&mut self, size: usize) -> clif::Value {
        let run =
            VM_ADDRESS + (offset_of!(Vm, runs) + size_of::<Run>() * (size / cell::WORD)) as u64;
        let (mut exhausted, done) = (Label::cold(), self.e.join(WORD));
        let cursor = self.e.load_at(run + offset_of!(Run, cursor) as u64);
        let next = self.e.add(cursor, size as u64);
        let limit = self.e.load_at(run + offset_of!(Run, limit) as u64);
        let overruns = self.e.ins().icmp(IntCC::UnsignedGreaterThan, next, limit);
        self.e.leave_if(overruns, &mut exhausted);
        self.e.store_at(next, run + offset_of!(Run, cursor) as u64);
        self.e.jump(done, &[cursor]);
        self.e.enter_label(exhausted);
        let size = self.e.word(size as u64);
        let cell = self.call_entry_aside(Entry::Allocate, &[size]);
        self.e.jump(done, &[cell]);
        self.e.enter_join(done)
    }

    pub(super) fn needs_barrier(&self, value: Value) -> bool {
        let stored = self.type_of(value);
        (stored.may_be(kinds::CELL) || self.may_be_long(stored)) && stored.constant().is_none()
    }

    /// Tells the collector of a store, if it may have made an old cell point at a young one.
    pub(super) fn barrier(&mut self, cell: clif::Value, value: Value, boxed: clif::Value) {
        if !self.needs_barrier(value) {
            return;
        }

        let (done, remember) = (self.e.next_block(), self.e.new_block(true));
        self.require_cell(value, boxed, &mut done.into());
        let flags = self.e.load(types::I8, cell, offset_of!(Header, gc));
        let is_watched = self.e.ins().band_imm_u(flags, i64::from(GC_WATCHED));
        self.e.branch(is_watched, remember, done);
        self.e.enter(remember);
        self.call_entry_aside(Entry::Remember, &[cell]);
        self.e.jump(done, &[]);
        self.e.enter(done);
    }

    pub(super) fn load_word(&mut self, cell: Value, offset: usize) -> Operand {
        let cell = self.boxed(cell);
        Operand::boxed(self.e.load(WORD, cell, offset))
    }

    pub(super) fn store_word(&mut self, cell: Value, offset: usize, value: Value) {
        let (boxed, cell) = (self.boxed(value), self.boxed(cell));
        self.e.store(boxed, cell, offset);
        self.barrier(cell, value, boxed);
    }

    pub(super) fn new_sequence(&mut self, kind: Kind, items: &[Value], will_grow: bool) -> Operand {
        let mut words = self.all_boxed(items);
        if will_grow && self.style == Style::Fastest {
            words.resize(words.len().max(FIRST_LIST_CAPACITY), self.e.word(value::UNSET));
        }
        let length = items.len() as u32;
        let storage_kind = if kind == Kind::LIST { Kind::ARRAY } else { kind };
        let storage = match words[..] {
            [] if storage_kind == Kind::ARRAY => {
                self.e.word(self.e.env.layout.bits(Constant::EmptyArray))
            }
            _ => self.allocate(Header::new(storage_kind, 0, words.len() as u32), &words, 0),
        };
        if kind != Kind::LIST {
            return Operand::boxed(storage);
        }
        const { assert!(offset_of!(ListCell, storage) < offset_of!(ListCell, extra)) };
        let extra = self.e.word(value::NULL);
        Operand::boxed(self.allocate(Header::new(kind, 0, length), &[storage, extra], 0))
    }

    pub(super) fn slot(&mut self, record: Value, index: u32) -> Operand {
        self.load_word(record, slot_offset(index))
    }

    pub(super) fn set_slot(&mut self, record: Value, index: u32, value: Value) {
        self.store_word(record, slot_offset(index), value);
    }

    pub(super) fn new_closure(&mut self, function: FuncId, captures: &[Value]) -> Operand {
        let program = self.e.env.program;
        let mut words = self.all_boxed(captures);
        words.insert(0, self.e.address_of(closure_code(program, function)));
        Operand::boxed(self.allocate(
            closure_header(&program.functions[function], captures.len()),
            &words,
            0,
        ))
    }

    pub(super) fn capture(&mut self, closure: Value, index: u32) -> Operand {
        self.load_word(closure, capture_offset(index))
    }

    pub(super) fn set_capture(&mut self, closure: Value, index: u32, value: Value) {
        self.store_word(closure, capture_offset(index), value);
    }

    fn header_length(&mut self, cell: clif::Value) -> clif::Value {
        self.e.load(types::I32, cell, offset_of!(Header, length))
    }

    pub(super) fn length(&mut self, of: Sequence, cell: Value) -> Operand {
        let cell = self.boxed(cell);
        let length = self.header_length(cell);
        let length =
            if of == Sequence::Units { self.e.ins().ushr_imm_u(length, 1) } else { length };
        self.unsigned_int(length)
    }

    /// The cell that holds a sequence's elements, the address of one less [`PAYLOAD_OFFSET`], and its type.
    fn locate(
        &mut self,
        of: Sequence,
        sequence: Value,
        index: Value,
    ) -> (clif::Value, clif::Value, clif::Type) {
        let (sequence, index) = (self.boxed(sequence), self.int(index));
        let (cell, element) = match of {
            Sequence::Values => (sequence, WORD),
            Sequence::List => (self.e.load(WORD, sequence, offset_of!(ListCell, storage)), WORD),
            Sequence::Bytes => (sequence, types::I8),
            Sequence::Units => (sequence, types::I16),
        };
        (cell, self.e.indexed(cell, index, element.bytes() as usize), element)
    }

    pub(super) fn element(&mut self, of: Sequence, sequence: Value, index: Value) -> Operand {
        let (_, address, element) = self.locate(of, sequence, index);
        let loaded = self.e.load(element, address, PAYLOAD_OFFSET);
        if element == WORD { Operand::boxed(loaded) } else { self.unsigned_int(loaded) }
    }

    pub(super) fn set_element(
        &mut self,
        of: Sequence,
        sequence: Value,
        index: Value,
        value: Value,
    ) {
        let holds_values = matches!(of, Sequence::Values | Sequence::List);
        let stored = if holds_values { self.boxed(value) } else { self.int(value) };
        let (cell, address, element) = self.locate(of, sequence, index);
        let stored = self.e.resize(stored, element);
        self.e.store(stored, address, PAYLOAD_OFFSET);
        if holds_values {
            self.barrier(cell, value, stored);
        } else if self.e.env.program.stamps_strings {
            let unstamped = self.e.ins().iconst(types::I16, 0);
            self.e.store(unstamped, cell, offset_of!(Header, aux));
        }
    }

    pub(super) fn pop(&mut self, list: Value) {
        let list = self.boxed(list);
        let (storage, length) =
            (self.e.load(WORD, list, offset_of!(ListCell, storage)), self.header_length(list));
        let shorter = self.e.add(length, u64::MAX);
        self.e.store(shorter, list, offset_of!(Header, length));
        let (address, unset) =
            (self.e.indexed(storage, shorter, cell::WORD), self.e.word(value::UNSET));
        self.e.store(unset, address, PAYLOAD_OFFSET);
    }

    pub(super) fn push(&mut self, list: Value, value: Value) {
        let (boxed, list) = (self.boxed(value), self.boxed(list));
        if self.is_compact() {
            self.call_entry(Entry::ListPush, &[list, boxed]);
            return;
        }
        let (mut full, done) = (Label::cold(), self.e.next_block());
        let storage = self.e.load(WORD, list, offset_of!(ListCell, storage));
        let (length, capacity) = (self.header_length(list), self.header_length(storage));
        let has_room = self.e.ins().icmp(IntCC::UnsignedLessThan, length, capacity);
        self.e.leave_unless(has_room, &mut full);
        let address = self.e.indexed(storage, length, cell::WORD);
        self.e.store(boxed, address, PAYLOAD_OFFSET);
        let longer = self.e.add(length, 1);
        self.e.store(longer, list, offset_of!(Header, length));
        self.barrier(storage, value, boxed);
        self.e.jump(done, &[]);
        self.e.enter_label(full);
        self.call_entry_aside(Entry::ListPush, &[list, boxed]);
        self.e.jump(done, &[]);
        self.e.enter(done);
    }
}
