//! A value of any language, encoded as [`tadka_abi::value`] describes.

use super::cell::CellPtr;
use super::{Array, Foreign, Function, Kind, List, Object, Span, Str, Trace};
use core::{fmt, num::NonZeroU64};
use tadka_abi::cell::{Header, MIN_CELL_SIZE, PAYLOAD_OFFSET};
use tadka_abi::value::{self as bits, FLOAT_OFFSET, INT_BIAS, INT_FLOOR, NOT_CELL_MASK};

/// `==` and `Hash` go by the bits: cells by identity, also the ints that are too big to be immediate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(NonZeroU64);

/// A value taken apart.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum View {
    Unset,
    Null,
    Undefined,
    Bool(bool),
    Symbol(u32),
    Int(i64),
    Float(f64),
    Str(Str),
    Array(Array),
    List(List),
    Object(Object),
    Function(Function),
    /// [`Value::as_foreign`] tells which.
    Foreign,
    Blob(Str),
    Record(Array),
}

impl Value {
    pub const NULL: Value = Value::encoded(bits::NULL);
    pub const UNDEFINED: Value = Value::encoded(bits::UNDEFINED);
    pub const UNSET: Value = Value::encoded(bits::UNSET);
    pub const TRUE: Value = Value::encoded(bits::TRUE);
    pub const FALSE: Value = Value::encoded(bits::FALSE);

    #[inline(always)]
    const fn encoded(bits: u64) -> Value {
        // SAFETY: this module passes only the encodings of values, and zero is none.
        Value(unsafe { NonZeroU64::new_unchecked(bits) })
    }

    /// # Safety
    /// The bits must be those of a live value.
    #[inline(always)]
    pub(crate) unsafe fn from_bits(bits: u64) -> Value {
        Value::encoded(bits)
    }

    #[inline(always)]
    pub(crate) fn from_cell(cell: CellPtr) -> Value {
        Value::encoded(cell.address() as u64)
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }

    #[inline(always)]
    pub const fn symbol(number: u32) -> Value {
        Value::encoded(bits::symbol(number))
    }

    #[inline(always)]
    pub const fn float(number: f64) -> Value {
        Value::encoded(bits::float(number))
    }

    #[inline(always)]
    pub const fn int32(number: i32) -> Value {
        Value::encoded((number as u64).wrapping_add(INT_BIAS))
    }

    #[inline(always)]
    pub fn int(number: i64) -> Value {
        bits::small_int(number).map_or_else(|| Value::boxed_int(number), Value::encoded)
    }

    #[inline(never)]
    fn boxed_int(number: i64) -> Value {
        let cell = CellPtr::allocate(Header::new(Kind::INT, 0, 0), MIN_CELL_SIZE);
        // SAFETY: the cell has one word after its header.
        unsafe { cell.field::<i64>(PAYLOAD_OFFSET).write(number) };
        Value::from_cell(cell)
    }

    /// A new string.
    #[inline]
    pub fn string(text: impl AsRef<[u8]>) -> Value {
        Str::new(text).value()
    }

    /// The encoding. A cell never moves, so this serves as its identity.
    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0.get()
    }

    #[inline(always)]
    pub const fn is_null(self) -> bool {
        self.bits() == bits::NULL
    }

    #[inline(always)]
    pub const fn is_cell(self) -> bool {
        self.bits() & NOT_CELL_MASK == 0
    }

    #[inline(always)]
    pub(crate) fn as_cell(self) -> Option<CellPtr> {
        // SAFETY: a value that is a pointer points at a live cell.
        self.is_cell().then(|| unsafe { CellPtr::at(self.bits() as usize) })
    }

    #[inline(always)]
    pub(crate) fn cell_of(self, kind: Kind) -> Option<CellPtr> {
        self.as_cell().filter(|cell| cell.kind() == kind)
    }

    #[inline]
    pub fn kind(self) -> Kind {
        if let Some(cell) = self.as_cell() {
            return cell.kind();
        }
        match self.bits() {
            INT_FLOOR.. => Kind::INT,
            FLOAT_OFFSET.. => Kind::FLOAT,
            bits::NULL => Kind::NULL,
            bits::TRUE | bits::FALSE => Kind::BOOL,
            bits::UNDEFINED => Kind::UNDEFINED,
            bits::UNSET => Kind::UNSET,
            _ => Kind::SYMBOL,
        }
    }

    #[inline(always)]
    pub fn view(self) -> View {
        if let Some(number) = self.as_small_int() {
            return View::Int(number);
        }
        if let Some(number) = self.as_float() {
            return View::Float(number);
        }
        let Some(cell) = self.as_cell() else {
            return match self.bits() {
                bits::NULL => View::Null,
                bits::TRUE => View::Bool(true),
                bits::FALSE => View::Bool(false),
                bits::UNDEFINED => View::Undefined,
                bits::UNSET => View::Unset,
                symbol => View::Symbol((symbol >> bits::SYMBOL_SHIFT) as u32),
            };
        };
        match cell.kind() {
            // SAFETY: such a cell holds an `i64`.
            Kind::INT => View::Int(unsafe { cell.field::<i64>(PAYLOAD_OFFSET).read() }),
            Kind::STRING => View::Str(Str(cell)),
            Kind::ARRAY => View::Array(Array(cell)),
            Kind::LIST => View::List(List(cell)),
            Kind::OBJECT => View::Object(Object(cell)),
            Kind::FUNCTION => View::Function(Function(cell)),
            Kind::FOREIGN => View::Foreign,
            Kind(Kind::FIRST_RECORD..) => View::Record(Array(cell)),
            _ => View::Blob(Str(cell)),
        }
    }

    #[inline(always)]
    pub const fn as_bool(self) -> Option<bool> {
        match self.bits() {
            bits::TRUE => Some(true),
            bits::FALSE => Some(false),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn as_symbol(self) -> Option<u32> {
        let number = (self.bits() >> bits::SYMBOL_SHIFT) as u32;
        (self == Value::symbol(number)).then_some(number)
    }

    /// An int of up to 49 bits, which is any int in a language whose ints are narrower.
    #[inline(always)]
    pub fn as_small_int(self) -> Option<i64> {
        (self.bits() >= INT_FLOOR).then_some(self.bits().wrapping_sub(INT_BIAS) as i64)
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        // SAFETY: such a cell holds an `i64`.
        let unbox = |cell: CellPtr| unsafe { cell.field::<i64>(PAYLOAD_OFFSET).read() };
        self.as_small_int().or_else(|| self.cell_of(Kind::INT).map(unbox))
    }

    /// An int that fits in 32 bits.
    #[inline(always)]
    pub fn as_int32(self) -> Option<i32> {
        let number = self.bits() as i32;
        (self == Value::int32(number)).then_some(number)
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        let is_float = (FLOAT_OFFSET..INT_FLOOR).contains(&self.bits());
        is_float.then(|| f64::from_bits(self.bits() - FLOAT_OFFSET))
    }

    /// A float, or an int converted to one.
    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        self.as_float().or_else(|| self.as_int().map(|number| number as f64))
    }

    #[inline(always)]
    pub fn as_str(self) -> Option<Str> {
        self.cell_of(Kind::STRING).map(Str)
    }

    #[inline(always)]
    pub fn as_blob(self, kind: Kind) -> Option<Str> {
        assert!(Str::can_be(kind));
        self.cell_of(kind).map(Str)
    }

    #[inline(always)]
    pub fn as_array(self) -> Option<Array> {
        self.cell_of(Kind::ARRAY).map(Array)
    }

    #[inline(always)]
    pub fn as_record(self, kind: Kind) -> Option<Array> {
        assert!(Array::can_be(kind));
        self.cell_of(kind).map(Array)
    }

    #[inline(always)]
    pub fn as_list(self) -> Option<List> {
        self.cell_of(Kind::LIST).map(List)
    }

    #[inline(always)]
    pub fn as_object(self) -> Option<Object> {
        self.cell_of(Kind::OBJECT).map(Object)
    }

    #[inline(always)]
    pub fn as_function(self) -> Option<Function> {
        self.cell_of(Kind::FUNCTION).map(Function)
    }

    #[inline(always)]
    pub fn as_foreign<T: Trace + 'static>(self) -> Option<Foreign<T>> {
        Foreign::downcast(self)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}

macro_rules! conversions {
    ($($source:ty => $convert:expr,)*) => {$(
        impl From<$source> for Value {
            #[inline(always)]
            fn from(source: $source) -> Value {
                $convert(source)
            }
        }
    )*};
}

conversions! {
    () => |()| Value::NULL,
    bool => Value::bool,
    i32 => Value::int32,
    i64 => Value::int,
    usize => |count| Value::int(count as i64),
    f64 => Value::float,
    &str => Value::string,
    &[u8] => Value::string,
    Span<u8> => |bytes: Span<u8>| bytes.to_str().value(),
    alloc::string::String => Value::string,
}

/// `None` is null.
impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline(always)]
    fn from(option: Option<T>) -> Value {
        option.map_or(Value::NULL, T::into)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tadka_abi::value::{SMALL_INT_MAX, SMALL_INT_MIN};

    #[test]
    fn ints_take_a_cell_only_beyond_the_small_range() {
        for number in [0, -1, 1 << 31, SMALL_INT_MIN, SMALL_INT_MAX, SMALL_INT_MAX + 1, i64::MIN] {
            let value = Value::int(number);
            assert_eq!((value.view(), value.kind()), (View::Int(number), Kind::INT));
            assert_eq!(value.is_cell(), !(SMALL_INT_MIN..=SMALL_INT_MAX).contains(&number));
            assert_eq!((value.as_int32(), value.as_float()), (number.try_into().ok(), None));
        }
    }

    #[test]
    fn every_double_stays_a_float() {
        for number in [0.0, -0.0, 5e-324, f64::NEG_INFINITY] {
            assert_eq!(Value::float(number).as_float().map(f64::to_bits), Some(number.to_bits()));
        }
        assert!(Value::float(f64::from_bits(u64::MAX)).as_float().unwrap().is_nan());
    }

    #[test]
    fn kinds_of_one_layout_are_told_apart() {
        let blob = Str::blob(Kind::blob(1), &[b"a"]);
        let record = Array::record(Kind::record(0), &[]);
        assert_eq!((blob.value().view(), blob.value().as_str()), (View::Blob(blob), None));
        assert_eq!(
            (record.value().view(), record.value().as_array()),
            (View::Record(record), None)
        );
        assert_eq!(Array::filled(0, Value::TRUE), Array::empty());
        assert_eq!((Value::symbol(7).as_symbol(), Value::NULL.as_symbol()), (Some(7), None));
        assert!(Foreign::new(1_u32).value().as_foreign::<i32>().is_none());
    }
}
