//! The properties of objects.
//!
//! A name that the program spells out is a field, which compiled code finds by shape. Every other
//! name lives in a hash table in a hidden field, and so goes away with its object.

use super::convert::to_text;
use super::text::{self, Text};
use crate::heap::bytes::hash_bytes;
use crate::heap::names;
use crate::{Foreign, Global, Key, Object, OrderedMap, Result, Trace, Tracer, Value, global};
use alloc::{string::String, vec::Vec};
use bytemuck::cast_slice;
use core::cell::LazyCell;

/// The keys of fields that no program can name.
pub mod hidden {
    use crate::Key;

    pub const TABLE: Key = -1;
    pub const IS_ERROR: Key = -2;
    pub const SPARSE_LENGTH: Key = -3;
}

/// An array's length is at most this, and its indexes are less.
pub const MAX_ARRAY_LENGTH: usize = u32::MAX as usize;
/// Any whole number of this many digits is a small int.
const INTEGER_DIGITS: u32 = 14;

/// The name of a property: an int if it spells one, and otherwise a string.
#[derive(Clone, Copy)]
pub struct Name(Value);

impl Name {
    #[inline(always)]
    pub fn of(key: Value) -> Result<Name> {
        let is_short = |number: &i64| number.unsigned_abs() < 10_u64.pow(INTEGER_DIGITS);
        let whole = key.as_number().and_then(|n| Some(n as i64).filter(|&whole| whole as f64 == n));
        if let Some(whole) = whole.filter(is_short) {
            return Ok(Name(Value::int(whole)));
        }
        let string = if Text::of(key).is_some() { key } else { to_text(key)? };
        Ok(Name(
            Text::of(string).and_then(|text| text.read(spelled_integer)).map_or(string, Value::int),
        ))
    }

    pub fn of_index(index: usize) -> Name {
        Name(index.into())
    }

    pub fn index(self) -> Option<usize> {
        usize::try_from(self.0.as_small_int()?).ok().filter(|&index| index < MAX_ARRAY_LENGTH)
    }

    pub fn is_length(self) -> bool {
        Text::of(self.0).is_some_and(|text| text.is("length"))
    }

    pub fn to_text(self) -> Result {
        to_text(self.0)
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        Text::of(self.0).map_or(self.0.bits(), |text| text.read(hash_units))
    }

    #[inline(always)]
    fn is(self, other: &Value) -> bool {
        let have_same_units = |(a, b): (Text, Text)| a.equals(b);
        self.0 == *other || Text::of(self.0).zip(Text::of(*other)).is_some_and(have_same_units)
    }

    /// The key of the field, if the program spells this name out.
    fn key(self, hash: u64) -> Option<Key> {
        let text = Text::of(self.0)?;
        text.read(|own| KEYS.get(hash, |units| units == own).copied())
    }
}

#[inline(always)]
fn spelled_integer(units: &[u16]) -> Option<i64> {
    let digits = units.strip_prefix(&[b'-'.into()]).unwrap_or(units);
    let is_padded = *digits.first()? == b'0'.into() && units.len() > 1;
    if is_padded || digits.len() > INTEGER_DIGITS as usize {
        return None;
    }
    let digit = |unit: u16| char::from_u32(unit.into())?.to_digit(10).map(i64::from);
    let size = digits.iter().try_fold(0, |size, &unit| Some(size * 10 + digit(unit)?))?;
    Some(if digits.len() < units.len() { -size } else { size })
}

#[inline(always)]
fn hash_units(units: &[u16]) -> u64 {
    hash_bytes(cast_slice(units))
}

fn key_units(key: Key) -> Option<Vec<u16>> {
    Some(String::from_utf8_lossy(names::text(key)?).encode_utf16().collect())
}

static KEYS: Global<LazyCell<OrderedMap<Vec<u16>, Key>>> = global!(LazyCell::new(|| {
    let mut keys = OrderedMap::new();
    for (units, key) in (0..).map_while(|key| key_units(key).zip(Some(key))) {
        keys.push(hash_units(&units), units, key);
    }
    keys
}));

struct Entry {
    value: Value,
    /// How many of the object's fields are older, which places the entry among them.
    older_fields: u32,
}

impl Trace for Entry {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.value);
    }
}

type Table = OrderedMap<Value, Entry>;

#[inline(always)]
fn table_of(object: Object) -> Option<Foreign<Table>> {
    object.get_own(hidden::TABLE)?.as_foreign()
}

/// How many properties an object has that are not fields.
pub fn table_size(object: Object) -> usize {
    table_of(object).map_or(0, |table| table.borrow().len())
}

#[inline]
pub fn get(object: Object, name: Name) -> Option<Value> {
    let hash = name.hash();
    let in_table =
        |table: Foreign<Table>| Some(table.borrow().get(hash, |key| name.is(key))?.value);
    table_of(object).and_then(in_table).or_else(|| object.get_own(name.key(hash)?))
}

pub fn set(object: Object, name: Name, value: Value) {
    let (hash, table) = (name.hash(), table_of(object));
    if let Some(table) = table
        && let Some(entry) = table.borrow_mut().get_mut(hash, |key| name.is(key))
    {
        entry.value = value;
        return;
    }
    if let Some(key) = name.key(hash) {
        return object.set(key, value);
    }
    let table = table.unwrap_or_else(|| {
        let table = Foreign::new(Table::new());
        object.set(hidden::TABLE, table.value());
        table
    });
    let entry = Entry { value, older_fields: object.len() as u32 };
    table.borrow_mut().push(hash, text::detached(name.0), entry);
}

pub fn remove(object: Object, name: Name) -> Option<Value> {
    let hash = name.hash();
    let Some(key) = name.key(hash) else {
        let removed = table_of(object)?.borrow_mut().remove(hash, |key| name.is(key));
        return removed.map(|(_, entry)| entry.value);
    };
    if let Some(table) = table_of(object) {
        let place = object.fields().iter().position(|field| field.0 == key)? as u32;
        let (mut table, mut next) = (table.borrow_mut(), 0);
        while let Some((position, ..)) = table.next_from(next) {
            let entry = table.value_at_mut(position)?;
            entry.older_fields -= u32::from(entry.older_fields > place);
            next = position + 1;
        }
    }
    object.remove(key)
}

/// The properties: array indexes in ascending order, then the others from the oldest.
pub fn all(object: Object) -> Vec<(Name, Value)> {
    let table = table_of(object).map(Foreign::borrow);
    let mut entries = table.iter().flat_map(|table| table.iter()).peekable();
    let property = |(&name, entry): (&Value, &Entry)| (Name(name), entry.value);
    let mut properties = Vec::new();
    for (place, (key, value)) in (0..).zip(object.fields()) {
        while let Some(entry) = entries.next_if(|(_, entry)| entry.older_fields <= place) {
            properties.push(property(entry));
        }
        properties.extend(key_units(key).map(|units| (Name(text::new(&units)), value)));
    }
    properties.extend(entries.map(property));
    properties.sort_by_key(|(name, _)| name.index().unwrap_or(usize::MAX));
    properties
}
