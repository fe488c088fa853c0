//! Arrays and records: mutable values of a fixed length.

use super::cell::{CellPtr, checked_length, handle};
use super::{Heap, Kind, Source, Span, Value, vm};
use core::{ops::Range, ptr, slice};
use tadka_abi::cell::{Header, PAYLOAD_OFFSET, WORD};

handle! {
    /// An array or a record. Methods that write panic when out of bounds.
    Array
}

impl Array {
    #[inline(always)]
    pub(crate) fn can_be(kind: Kind) -> bool {
        kind == Kind::ARRAY || kind.0 >= Kind::FIRST_RECORD
    }

    /// The one array of no values.
    #[inline(always)]
    pub fn empty() -> Array {
        // SAFETY: this is a static cell.
        Array(unsafe { CellPtr::at(vm::empty_array()) })
    }

    /// The parts joined, then `padding` up to the length.
    #[inline(always)]
    pub(crate) fn padded(kind: Kind, parts: &[&[Value]], length: usize, padding: Value) -> Array {
        assert!(Array::can_be(kind));
        if length == 0 && kind == Kind::ARRAY {
            return Array::empty();
        }
        let header = Header::new(kind, 0, checked_length(length));
        let array = Array(CellPtr::allocate(header, PAYLOAD_OFFSET + length * WORD));
        let mut filled = 0;
        for part in parts {
            let place = array.place(filled, part.len());
            // SAFETY: `place` checks the bounds, and the cell is new.
            unsafe { ptr::copy_nonoverlapping(part.as_ptr(), place, part.len()) };
            filled += part.len();
        }
        // SAFETY: the indexes are in bounds.
        (filled..length).for_each(|index| unsafe { array.start().add(index).write(padding) });
        array
    }

    #[inline]
    pub fn new(values: &[Value]) -> Array {
        Array::record(Kind::ARRAY, values)
    }

    #[inline]
    pub fn record(kind: Kind, values: &[Value]) -> Array {
        Array::padded(kind, &[values], values.len(), Value::NULL)
    }

    #[inline]
    pub fn filled(length: usize, value: Value) -> Array {
        Array::padded(Kind::ARRAY, &[], length, value)
    }

    #[inline]
    pub fn concat(parts: &[&[Value]]) -> Array {
        Array::padded(Kind::ARRAY, parts, parts.iter().map(|part| part.len()).sum(), Value::NULL)
    }

    #[inline(always)]
    pub(super) fn start(self) -> *mut Value {
        self.0.field(PAYLOAD_OFFSET)
    }

    #[inline(always)]
    fn place(self, offset: usize, length: usize) -> *mut Value {
        assert!(offset <= self.len() && length <= self.len() - offset);
        self.start().wrapping_add(offset)
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.0.kind()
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
    pub fn values(self) -> Span<Value> {
        // SAFETY: the cell holds so many values.
        unsafe { Span::new(self.start(), self.len()) }
    }

    /// # Safety
    /// Nothing may write to the array again, and the slice must stay on the stack.
    #[inline(always)]
    pub(crate) unsafe fn into_private_slice<'a>(self) -> &'a [Value] {
        // SAFETY: the caller's promise. A pointer into the cell on the stack keeps it alive.
        unsafe { slice::from_raw_parts(self.start(), self.len()) }
    }

    /// Reads each value when its turn comes.
    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + Clone {
        self.values().iter()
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
    pub fn set(self, _: &mut Heap, index: usize, value: Value) {
        assert!(index < self.len());
        // SAFETY: the index is in bounds.
        unsafe { self.0.store(PAYLOAD_OFFSET + index * WORD, value) }
    }

    /// Copies in values, which may be the array's own.
    #[inline]
    pub fn write(self, heap: &mut Heap, offset: usize, values: impl Source<Value>) {
        let values = ptr::from_ref(values.items(heap));
        // SAFETY: `place` checks the bounds.
        unsafe { ptr::copy(values.cast(), self.place(offset, values.len()), values.len()) };
        self.0.touch();
    }

    /// Moves the values before `middle` to the end of the range.
    #[inline]
    pub fn rotate(self, _: &mut Heap, range: Range<usize>, middle: usize) {
        let place = self.place(range.start, range.len());
        // SAFETY: `place` checks the bounds. The cell gains no value, so it needs no barrier.
        unsafe { slice::from_raw_parts_mut(place, range.len()) }.rotate_left(middle - range.start);
    }

    #[inline]
    pub fn fill(self, _: &mut Heap, range: Range<usize>, value: Value) {
        let place = self.place(range.start, range.len());
        // SAFETY: `place` checks the bounds.
        unsafe { slice::from_raw_parts_mut(place, range.len()) }.fill(value);
        if value.is_cell() {
            self.0.touch();
        }
    }
}

impl FromIterator<Value> for Array {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Array {
        Array::new(&super::Rooted::from_iter(values))
    }
}
