//! Gives a function one more value, for which its cell has no room.
//!
//! The value lies in a table by the function's address, and a flag in the header says so. The
//! collector visits it as part of the function, so the table itself keeps nothing alive.

use super::cell::CellPtr;
use super::{Function, OrderedMap, Value, gc};
use crate::sys::{Global, global};
use core::cell::RefCell;

static TABLE: Global<RefCell<OrderedMap<CellPtr, Value>>> =
    global!(RefCell::new(OrderedMap::new()));

impl Function {
    #[inline(always)]
    pub fn attachment(self) -> Option<Value> {
        if self.0.header().gc & gc::GC_ATTACHED == 0 { None } else { find(self.0) }
    }

    /// The value lives for as long as the function does. Panics if the function has one already.
    pub fn attach(self, value: Value) {
        assert!(self.attachment().is_none());
        TABLE.borrow_mut().push(self.0.address() as u64, self.0, value);
        self.0.set_gc_flags(self.0.header().gc | gc::GC_ATTACHED);
        self.0.touch();
        gc::finalize_when_dead(self.0);
    }
}

#[inline(never)]
fn find(cell: CellPtr) -> Option<Value> {
    TABLE.borrow().get(cell.address() as u64, |&owner| owner == cell).copied()
}

/// Forgets the attachment of a function that has died.
#[inline(never)]
pub(crate) fn remove(cell: CellPtr) {
    TABLE.borrow_mut().remove(cell.address() as u64, |&owner| owner == cell);
}
