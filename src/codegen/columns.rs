//! The steps of a lookup through a column, as [`tadka_abi::fields`] describes it.

use super::emitter::{Emitter, Label};
use super::signature::WORD;
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use std::mem::offset_of;
use tadka_abi::cell::{self, ObjectCell};
use tadka_abi::fields::{FIRST_SHAPE, FIRST_SLOT_WORD, UNKNOWN};
use tadka_abi::value::{NULL, UNSET};

const _: () = assert!(UNKNOWN == 0, "code tests an entry for zero");

impl Emitter<'_> {
    pub fn column_entry(&mut self, column: Value, cell: Value) -> Value {
        let shape = self.aux(cell);
        let address = self.indexed(column, shape, size_of::<u16>());
        self.load_u16(address, 0)
    }

    /// Carries on with the address of a cell's own slot, if the entry names one.
    pub fn require_slot(&mut self, cell: Value, entry: Value, otherwise: &mut Label) -> Value {
        let from_first = self.add(entry, u64::from(FIRST_SLOT_WORD).wrapping_neg());
        let is_slot = self.compare(
            IntCC::UnsignedLessThan,
            from_first,
            (FIRST_SHAPE - FIRST_SLOT_WORD).into(),
        );
        self.leave_unless(is_slot, otherwise);
        self.indexed(cell, entry, cell::WORD)
    }

    /// Likewise with what the slot holds.
    pub fn load_field(&mut self, cell: Value, entry: Value, otherwise: &mut Label) -> Value {
        let slot = self.require_slot(cell, entry, otherwise);
        self.load(WORD, slot, 0)
    }

    /// Only a fixed shape has holes.
    pub fn leave_if_hole(&mut self, field: Value, to: &mut Label) {
        if !self.env.program.shapes.is_empty() {
            let is_hole = self.compare(IntCC::Equal, field, UNSET);
            self.leave_if(is_hole, to);
        }
    }

    /// Carries on with the object at which a read goes on, if there is one.
    pub fn load_link(&mut self, object: Value, otherwise: &mut Label) -> Value {
        let link = self.load(WORD, object, offset_of!(ObjectCell, prototype));
        let is_last = self.compare(IntCC::Equal, link, NULL);
        self.leave_if(is_last, otherwise);
        link
    }
}
