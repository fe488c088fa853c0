//! Objects of a fixed shape. Their body, if they have one, is called their *extension* here.

use super::Object;
use crate::heap::shape::{self, Column, Origin};
use crate::heap::{Key, Value};
use alloc::vec::Vec;
use tadka_abi::fields::FIRST_FIXED_SHAPE;

/// Few objects ever gain a field that their shape did not foresee, and those gain one or two.
const EXTENSION_CAPACITY: usize = 2;

impl Object {
    #[inline(always)]
    pub(super) fn is_fixed(self) -> bool {
        shape::is_fixed(self.shape())
    }

    /// The number of its shape among the fixed ones.
    pub(crate) fn fixed_shape(self) -> Option<usize> {
        self.is_fixed().then(|| (self.shape() - FIRST_FIXED_SHAPE).into())
    }

    /// Of a value that one of the object's slots holds.
    #[inline(always)]
    pub(super) fn is_hole(self, value: Value) -> bool {
        value == Value::UNSET && self.is_fixed()
    }

    #[inline(always)]
    pub(super) fn extension(self) -> Option<Object> {
        self.linked().filter(|_| self.has_body() && self.is_fixed())
    }

    #[inline(never)]
    pub(super) fn write_to_extension(self, key: Key, value: Value, origin: Origin, column: Column) {
        let extension = self.extension().unwrap_or_else(|| {
            let extension = Object::with_capacity(self.linked(), EXTENSION_CAPACITY);
            self.set_body(extension);
            extension
        });
        extension.write(key, value, origin, column);
    }

    pub(super) fn remove_fixed(self, key: Key) -> Option<Value> {
        let Some(slot) = shape::find(self.shape(), key).slot() else {
            return self.extension()?.remove(key);
        };
        let removed = self.slots().at(slot);
        self.set_slot(slot, Value::UNSET);
        Some(removed).filter(|&value| !self.is_hole(value))
    }

    pub(super) fn fixed_fields(self) -> Vec<(Key, Value)> {
        let slots = shape::keys(self.shape()).into_iter().zip(self.slots().iter());
        let mut fields: Vec<_> = slots.filter(|&(_, value)| !self.is_hole(value)).collect();
        fields.extend(self.extension().into_iter().flat_map(Object::fields));
        fields
    }

    pub(super) fn copy_fixed(self) -> Object {
        let copy = self.slots().read(|slots| Object::allocate(self.link(), self.shape(), slots, 0));
        if let Some(extension) = self.extension() {
            copy.set_body(extension.copy());
        }
        copy
    }
}
