//! Objects: fields found by key, and a prototype. [`tadka_abi::fields`] gives the scheme.

mod cached;
mod fixed;
#[cfg(test)]
mod tests;

use super::cell::{CellPtr, handle};
use super::shape::{self, Answer, Column, Origin, Shape};
use super::{Foreign, Key, Kind, OrderedMap, Span, Value};
use crate::sys;
use alloc::vec::Vec;
use core::mem::offset_of;
use tadka_abi::cell::{HAS_BODY, Header, ObjectCell, WORD};
use tadka_abi::fields::{DICTIONARY, EMPTY_SHAPE, FORWARDED, MAX_SLOTS};

const PROTOTYPE: usize = offset_of!(ObjectCell, prototype);
const SLOTS: usize = size_of::<ObjectCell>();
const DEFAULT_CAPACITY: usize = 4;
/// A chain of prototypes so long is taken to be a cycle.
const MAX_CHAIN: usize = 1 << 26;

type Dictionary = OrderedMap<Key, Value>;

handle! {
    /// An object. It lists its fields in the order they were added.
    Object
}

impl Object {
    #[inline]
    pub fn new(prototype: Option<Object>) -> Object {
        Object::with_capacity(prototype, DEFAULT_CAPACITY)
    }

    /// An object that takes so many fields before it has to grow.
    #[inline]
    pub fn with_capacity(prototype: Option<Object>, capacity: usize) -> Object {
        Object::allocate(prototype.into(), EMPTY_SHAPE, &[], capacity)
    }

    pub fn with_fields(prototype: Option<Object>, fields: &[(Key, Value)]) -> Object {
        let object = Object::with_capacity(prototype, fields.len());
        fields.iter().for_each(|&(key, value)| object.set(key, value));
        object
    }

    #[inline]
    fn allocate(link: Value, shape: Shape, slots: &[Value], capacity: usize) -> Object {
        let capacity = if shape::is_fixed(shape) { 0 } else { capacity.clamp(1, MAX_SLOTS) };
        let capacity = capacity.max(slots.len());
        let length = Header::split_length(slots.len() as u16, capacity as u16);
        let header = Header::new(Kind::OBJECT, shape, length);
        let cell = CellPtr::allocate(header, SLOTS + capacity * WORD);
        // SAFETY: the new cell has room for the prototype and the slots.
        unsafe {
            cell.field::<Value>(PROTOTYPE).write(link);
            cell.field::<Value>(SLOTS).copy_from_nonoverlapping(slots.as_ptr(), slots.len());
        }
        Object(cell)
    }

    #[inline(always)]
    fn shape(self) -> Shape {
        self.0.header().aux
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.0.header().extra().into()
    }

    #[inline(always)]
    pub(crate) fn slots(self) -> Span<Value> {
        // SAFETY: the header counts the slots in use.
        unsafe { Span::new(self.0.field(SLOTS), self.0.header().count().into()) }
    }

    #[inline(always)]
    fn set_slot(self, slot: usize, value: Value) {
        assert!(slot < self.capacity());
        // SAFETY: the slot is in bounds.
        unsafe { self.0.store(SLOTS + slot * WORD, value) }
    }

    /// Gives the object a shape, whose `count` slots must already hold values.
    #[inline(always)]
    fn reshape(self, shape: Shape, count: usize) {
        let old = self.0.header();
        let length = Header::split_length(count as u16, old.extra());
        // SAFETY: callers stay within the capacity, as `set_slot` checked.
        unsafe { self.0.field::<Header>(0).write(Header { aux: shape, length, ..old }) }
    }

    /// Where a read goes on: the prototype, or the object's body.
    #[inline(always)]
    pub(crate) fn link(self) -> Value {
        // SAFETY: every object has this field.
        unsafe { self.0.load(PROTOTYPE) }
    }

    #[inline(always)]
    fn set_link(self, link: Value) {
        // SAFETY: every object has this field.
        unsafe { self.0.store(PROTOTYPE, link) }
    }

    #[inline(always)]
    fn linked(self) -> Option<Object> {
        self.link().as_cell().map(Object)
    }

    /// The cell that holds the fields and the prototype, unless the shape is fixed.
    #[inline(always)]
    fn body(self) -> Object {
        self.linked().filter(|_| self.shape() == FORWARDED).unwrap_or(self)
    }

    #[inline(always)]
    fn has_body(self) -> bool {
        self.0.header().gc & HAS_BODY != 0
    }

    fn set_body(self, body: Object) {
        self.0.set_gc_flags(self.0.header().gc | HAS_BODY);
        self.set_link(body.value());
    }

    /// The cell that holds the prototype.
    #[inline(always)]
    fn last_body(mut self) -> Object {
        while let Some(body) = self.linked().filter(|_| self.has_body()) {
            self = body;
        }
        self
    }

    /// The table of a body that has the shape [`DICTIONARY`].
    #[inline(always)]
    fn dictionary(self) -> Foreign<Dictionary> {
        self.slots().at(0).as_foreign().expect("a dictionary holds its table")
    }

    #[inline]
    pub fn prototype(self) -> Option<Object> {
        self.last_body().linked()
    }

    #[inline]
    pub fn set_prototype(self, prototype: Option<Object>) {
        self.last_body().set_link(prototype.into());
    }

    /// How many fields of its own the object has.
    pub fn len(self) -> usize {
        match self.shape() {
            DICTIONARY => self.dictionary().borrow().len(),
            _ if self.is_fixed() => self.fixed_fields().len(),
            _ => self.body().slots().len(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// A field of the object or of its prototypes.
    #[inline]
    pub fn get(self, key: Key) -> Option<Value> {
        self.lookup(key, Column::NONE)
    }

    #[inline]
    pub fn get_own(self, key: Key) -> Option<Value> {
        self.body().read(key, Column::NONE).or_else(|| self.extension()?.get_own(key))
    }

    #[inline(always)]
    pub(crate) fn lookup(mut self, key: Key, column: Column) -> Option<Value> {
        for _ in 0..MAX_CHAIN {
            if let Some(value) = self.read(key, column) {
                return Some(value);
            }
            self = self.linked()?;
        }
        sys::fail(format_args!("an object is its own prototype"))
    }

    /// Looks in this one cell.
    #[inline(always)]
    fn read(self, key: Key, column: Column) -> Option<Value> {
        let answer = match self.shape() {
            DICTIONARY => return self.read_dictionary(key),
            FORWARDED => Answer::ABSENT,
            shape => shape::find(shape, key),
        };
        column.note(self.shape(), answer);
        answer.slot().map(|slot| self.slots().at(slot)).filter(|&value| !self.is_hole(value))
    }

    #[inline(never)]
    fn read_dictionary(self, key: Key) -> Option<Value> {
        self.dictionary().borrow().get(key as u64, |&other| other == key).copied()
    }

    /// Sets or adds a field of the object's own.
    #[inline]
    pub fn set(self, key: Key, value: Value) {
        self.write(key, value, Origin::Computed, Column::NONE);
    }

    /// Like [`Object::set`], for a key that is written in the program.
    #[inline(always)]
    pub(crate) fn set_named(self, key: Key, value: Value, column: Column) {
        self.write(key, value, Origin::Source, column);
    }

    #[inline(always)]
    fn write(self, key: Key, value: Value, origin: Origin, column: Column) {
        let body = self.body();
        let shape = body.shape();
        if shape == DICTIONARY {
            return self.write_dictionary(key, value);
        }
        let answer = shape::find(shape, key);
        if let Some(slot) = answer.slot() {
            column.note(shape, answer);
            return body.set_slot(slot, value);
        }
        if self.is_fixed() {
            return self.write_to_extension(key, value, origin, column);
        }
        let Some(extended) = shape::extend(shape, key, origin, column) else {
            self.become_dictionary();
            return self.write_dictionary(key, value);
        };
        let count = body.slots().len();
        let body = if count < body.capacity() { body } else { self.grow() };
        body.set_slot(count, value);
        body.reshape(extended, count + 1);
    }

    #[inline(never)]
    fn write_dictionary(self, key: Key, value: Value) {
        self.dictionary().borrow_mut().insert(key as u64, key, value, Key::eq);
    }

    /// Moves the fields to a larger body, and returns it.
    #[inline(never)]
    fn grow(self) -> Object {
        let old = self.body();
        let capacity = 2 * old.capacity().max(DEFAULT_CAPACITY - 1);
        let body =
            old.slots().read(|slots| Object::allocate(old.link(), old.shape(), slots, capacity));
        self.reshape(FORWARDED, 0);
        self.set_body(body);
        body
    }

    /// A dictionary is never forwarded: its one slot always fits.
    #[cold]
    fn become_dictionary(self) {
        let mut table = Dictionary::new();
        self.fields().into_iter().for_each(|(key, value)| table.push(key as u64, key, value));
        self.set_link(self.body().link());
        self.0.set_gc_flags(self.0.header().gc & !HAS_BODY);
        self.set_slot(0, Foreign::new(table).value());
        self.reshape(DICTIONARY, 1);
    }

    /// Removes a field of the object's own, and returns its value.
    pub fn remove(self, key: Key) -> Option<Value> {
        if self.is_fixed() {
            return self.remove_fixed(key);
        }
        if self.shape() == DICTIONARY {
            let removed = self.dictionary().borrow_mut().remove(key as u64, |&other| other == key);
            return removed.map(|(_, value)| value);
        }
        let removed = self.get_own(key)?;
        let fields = self.fields();
        self.body().reshape(EMPTY_SHAPE, 0);
        fields.into_iter().filter(|field| field.0 != key).for_each(|(k, value)| self.set(k, value));
        Some(removed)
    }

    /// The object's own fields, oldest first.
    pub fn fields(self) -> Vec<(Key, Value)> {
        let body = self.body();
        match body.shape() {
            DICTIONARY => body.dictionary().borrow().iter().map(|(&k, &v)| (k, v)).collect(),
            _ if self.is_fixed() => self.fixed_fields(),
            shape => shape::keys(shape).into_iter().zip(body.slots().iter()).collect(),
        }
    }

    /// A new object with the same fields and prototype.
    #[inline]
    pub fn copy(self) -> Object {
        self.copy_with_room(0)
    }

    /// A copy that takes at least `spare` more fields before it has to grow.
    pub fn copy_with_room(self, spare: usize) -> Object {
        if self.is_fixed() {
            return self.copy_fixed();
        }
        let body = self.body();
        if body.shape() == DICTIONARY {
            let table = Foreign::new(body.dictionary().borrow().clone());
            return Object::allocate(body.link(), DICTIONARY, &[table.value()], 1);
        }
        let capacity = self.capacity().max(body.slots().len() + spare);
        body.slots().read(|slots| Object::allocate(body.link(), body.shape(), slots, capacity))
    }
}
