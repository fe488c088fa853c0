//! Lists: mutable values of a changing length.

use super::cell::{CellPtr, checked_length, handle};
use super::{Array, Heap, Kind, Source, Span, Value};
use core::mem::offset_of;
use tadka_abi::cell::{FIRST_LIST_CAPACITY, Header, ListCell};

const STORAGE: usize = offset_of!(ListCell, storage);
const EXTRA: usize = offset_of!(ListCell, extra);

handle! {
    /// A list. Methods that write panic when out of bounds.
    List
}

impl List {
    #[inline]
    pub fn new(values: &[Value]) -> List {
        List::holding(Array::new(values), values.len())
    }

    #[inline]
    pub fn with_capacity(capacity: usize) -> List {
        List::holding(Array::filled(capacity, Value::UNSET), 0)
    }

    #[inline]
    pub fn concat(parts: &[&[Value]]) -> List {
        let storage = Array::concat(parts);
        List::holding(storage, storage.len())
    }

    /// The values so many times over. Panics if that count overflows.
    pub fn repeated(values: &[Value], times: usize) -> List {
        let length = values.len().strict_mul(times);
        let storage = Array::filled(length, values.first().copied().unwrap_or(Value::NULL));
        if values.len() > 1 {
            // SAFETY: the storage is new, so no slice of it exists.
            let heap = &mut unsafe { Heap::assume() };
            (0..times).for_each(|turn| storage.write(heap, turn * values.len(), values));
        }
        List::holding(storage, length)
    }

    #[inline(always)]
    fn holding(storage: Array, length: usize) -> List {
        let header = Header::new(Kind::LIST, 0, length as u32);
        let cell = CellPtr::allocate(header, size_of::<ListCell>());
        // SAFETY: these are the new cell's fields.
        unsafe {
            cell.field::<Array>(STORAGE).write(storage);
            cell.field::<Value>(EXTRA).write(Value::NULL);
        }
        List(cell)
    }

    #[inline(always)]
    pub(crate) fn storage(self) -> Array {
        // SAFETY: a list's storage is always an array.
        unsafe { self.0.field::<Array>(STORAGE).read() }
    }

    #[inline(always)]
    fn set_len(self, length: usize) {
        assert!(length <= self.capacity());
        // SAFETY: the storage holds so many values.
        unsafe { self.0.set_length(length as u32) }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.length()
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn capacity(self) -> usize {
        self.storage().len()
    }

    /// For the language's own use; null at first.
    #[inline(always)]
    pub fn extra(self) -> Value {
        // SAFETY: every list has this field.
        unsafe { self.0.load(EXTRA) }
    }

    #[inline(always)]
    pub fn set_extra(self, value: Value) {
        // SAFETY: every list has this field.
        unsafe { self.0.store(EXTRA, value) }
    }

    /// The items that it has now. Once the list has grown, the span no longer sees its writes.
    #[inline(always)]
    pub fn values(self) -> Span<Value> {
        // SAFETY: the length never exceeds the capacity.
        unsafe { Span::new(self.storage().start(), self.len()) }
    }

    /// Reads each item when its turn comes, until the list's end at that time.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Value> + Clone {
        (0..).map_while(move |index| self.get(index))
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Value> {
        self.values().get(index)
    }

    /// Panics when out of bounds.
    #[inline(always)]
    pub fn at(self, index: usize) -> Value {
        self.values().at(index)
    }

    #[inline(always)]
    pub fn last(self) -> Option<Value> {
        self.get(self.len().wrapping_sub(1))
    }

    #[inline(always)]
    pub fn set(self, heap: &mut Heap, index: usize, value: Value) {
        assert!(index < self.len());
        self.storage().set(heap, index, value);
    }

    /// Makes room for so many more items.
    #[inline(always)]
    pub fn reserve(self, additional: usize) {
        if additional > self.capacity() - self.len() {
            self.grow(self.len().saturating_add(additional));
        }
    }

    #[inline(never)]
    fn grow(self, needed: usize) {
        let doubled = (2 * self.capacity()).clamp(FIRST_LIST_CAPACITY, u32::MAX as usize);
        let capacity = doubled.max(checked_length(needed) as usize);
        let enlarge =
            |items: &[Value]| Array::padded(Kind::ARRAY, &[items], capacity, Value::UNSET);
        let storage = self.values().read(enlarge);
        // SAFETY: every list has this field.
        unsafe { self.0.store(STORAGE, storage.value()) }
    }

    #[inline(always)]
    pub fn push(self, heap: &mut Heap, value: Value) {
        self.reserve(1);
        let length = self.len();
        self.storage().set(heap, length, value);
        self.set_len(length + 1);
    }

    #[inline(always)]
    pub fn pop(self, heap: &mut Heap) -> Option<Value> {
        let value = self.last()?;
        let length = self.len() - 1;
        self.storage().set(heap, length, Value::UNSET);
        self.set_len(length);
        Some(value)
    }

    /// Appends the values, which may be the list's own.
    #[inline]
    pub fn extend(self, heap: &mut Heap, values: impl Source<Value>) {
        let (length, count) = (self.len(), values.items(heap).len());
        self.reserve(count);
        self.storage().write(heap, length, values);
        self.set_len(length + count);
    }

    pub fn insert(self, heap: &mut Heap, index: usize, value: Value) {
        let length = self.len();
        assert!(index <= length);
        self.push(heap, value);
        self.storage().write(heap, index + 1, self.values().slice(index..length));
        self.set(heap, index, value);
    }

    pub fn remove(self, heap: &mut Heap, index: usize) -> Value {
        let value = self.at(index);
        self.storage().write(heap, index, self.values().slice(index + 1..));
        self.pop(heap);
        value
    }

    #[inline]
    pub fn truncate(self, heap: &mut Heap, length: usize) {
        if length < self.len() {
            self.storage().fill(heap, length..self.len(), Value::UNSET);
            self.set_len(length);
        }
    }

    /// Cuts the list to the length, or pads it with the value.
    pub fn resize(self, heap: &mut Heap, length: usize, padding: Value) {
        self.truncate(heap, length);
        self.reserve(length - self.len());
        self.storage().fill(heap, self.len()..length, padding);
        self.set_len(length);
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> List {
        let values = values.into_iter();
        let list = List::with_capacity(values.size_hint().0);
        // SAFETY: the list is new, so no slice of it exists.
        let heap = &mut unsafe { Heap::assume() };
        values.for_each(|value| list.push(heap, value));
        list
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    fn ints(list: List) -> Vec<i64> {
        assert!(list.storage().iter().skip(list.len()).all(|spare| spare == Value::UNSET));
        list.iter().map(|item| item.as_int().unwrap()).collect()
    }

    #[test]
    fn edits_leave_the_spare_room_unset() {
        let heap = &mut Heap::of_test();
        let list: List = (0..5).map(Value::int).collect();
        list.insert(heap, 5, Value::int(9));
        list.insert(heap, 0, Value::int(8));
        assert_eq!(list.remove(heap, 2), Value::int(1));
        assert_eq!(ints(list), [8, 0, 2, 3, 4, 9]);
        assert_eq!(list.pop(heap), Some(Value::int(9)));
        list.truncate(heap, 2);
        list.resize(heap, 3, Value::int(7));
        assert_eq!(ints(list), [8, 0, 7]);
        assert_eq!(List::new(&[]).pop(heap), None);
    }

    #[test]
    fn a_list_can_be_extended_with_itself() {
        let heap = &mut Heap::of_test();
        let list = List::new(&[Value::int(1), Value::int(2)]);
        list.extend(heap, list.values());
        list.extend(heap, list.values());
        assert_eq!(ints(list), [1, 2].repeat(4));
    }
}
