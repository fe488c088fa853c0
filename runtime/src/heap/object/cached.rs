//! Reads and writes that a column already has the answer for. Most code calls these for each field.

use super::{Object, SLOTS};
use crate::heap::Value;
use crate::heap::image::descriptor;
use crate::heap::shape::Column;
use tadka_abi::cell::WORD;

/// A longer chain of prototypes is left to the general lookup, which notices a cycle.
const LONGEST_CHAIN: usize = 32;

impl Column {
    /// The field of a value, or none if a general lookup must decide.
    ///
    /// # Safety
    /// The column must be one that compiled code passed.
    #[inline(always)]
    pub unsafe fn get(self, target: Value) -> Option<Value> {
        // The column knows nothing of a cell that is no object.
        let mut holder = Object(target.as_cell()?);
        for _ in 0..LONGEST_CHAIN {
            // SAFETY: the caller's promise.
            let answer = unsafe { self.answer(holder.shape()) };
            if let Some(slot) = answer.slot() {
                // SAFETY: every object of the shape has the slot.
                let value = unsafe { holder.0.load(SLOTS + slot * WORD) };
                if !holder.is_hole(value) {
                    return Some(value);
                }
            } else if !answer.is_known() {
                return None;
            }

            let Some(next) = holder.linked() else { return absent_field() };
            holder = next;
        }
        None
    }

    /// Sets a field of a value. Gives false if a general write must do that.
    ///
    /// # Safety
    /// The column must be one that compiled code passed.
    #[inline(always)]
    pub unsafe fn set(self, target: Value, value: Value) -> bool {
        let Some(mut object) = target.as_cell().map(Object) else { return false };
        // SAFETY: the caller's promise.
        let mut answer = unsafe { self.answer(object.shape()) };
        if answer.is_known() && answer.slot().is_none() && object.has_body() {
            object = object.linked().unwrap_or(object);
            // SAFETY: the caller's promise.
            answer = unsafe { self.answer(object.shape()) };
        }

        let slot = match (answer.slot(), answer.transition()) {
            (Some(slot), _) => slot,
            (_, Some(extended)) if object.slots().len() < object.capacity() => {
                let slot = object.slots().len();
                object.reshape(extended, slot + 1);
                slot
            }
            _ => return false,
        };
        // SAFETY: the object has the slot, and nothing collects before it is filled.
        unsafe { object.0.store(SLOTS + slot * WORD, value) };
        true
    }
}

#[inline(always)]
fn absent_field() -> Option<Value> {
    let bits = descriptor().absent_field;
    // SAFETY: the descriptor holds a constant there, or zero.
    (bits != 0).then(|| unsafe { Value::from_bits(bits) })
}
