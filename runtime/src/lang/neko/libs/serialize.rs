//! `serialize`: values as bytes, in the format of the reference.
//!
//! A value is a tag and what [`tag`] lists for it. Numbers have four bytes, the lowest first.

use super::support::new_string;
use crate::lang::neko::arguments::{Argument, Callback, Int31};
use crate::lang::neko::errors::failure;
use crate::lang::neko::functions::arity;
use crate::lang::neko::loader::{primitive_name, unserializing_module};
use crate::lang::neko::objects::sorted_keys;
use crate::lang::neko::tables::Table;
use crate::{Function, Heap, Key, Object, Result, Rooted, Str, Value, View, check_stack};
use alloc::vec::Vec;
use hashbrown::HashMap;
use tadka_abi::natives::neko::field_id;

const SERIALIZE: Key = field_id(b"__serialize");
const MAX_DEPTH: usize = 350;

pub mod tag {
    pub const NULL: u8 = b'N';
    pub const TRUE: u8 = b'T';
    pub const FALSE: u8 = b'F';
    pub const INT: u8 = b'i';
    pub const WIDE_INT: u8 = b'I';
    /// Eight bytes.
    pub const FLOAT: u8 = b'f';
    /// The length and the bytes.
    pub const STRING: u8 = b's';
    /// The length and the items.
    pub const ARRAY: u8 = b'a';
    /// Ids with their values, a zero, and then one of the next two.
    pub const OBJECT: u8 = b'o';
    pub const PROTOTYPE: u8 = b'p';
    pub const NO_PROTOTYPE: u8 = b'z';
    /// The name of a module, and a value for its `__unserialize`.
    pub const CUSTOM: u8 = b'x';
    /// The arity and the name.
    pub const PRIMITIVE: u8 = b'p';
    /// A place in bytecode, which only the reference can read or write.
    pub const FUNCTION: u8 = b'L';
    /// The size, the count, and for each entry its hash, key and value.
    pub const TABLE: u8 = b'h';
    /// How many strings, arrays, objects and functions ago the value was written.
    pub const REPEAT: u8 = b'r';
}

struct Writer<'a> {
    heap: &'a mut Heap,
    bytes: Vec<u8>,
    /// The values that can be repeated, and the place of each.
    written: Rooted,
    places: HashMap<Value, usize>,
    depth: usize,
}

impl Writer<'_> {
    fn number(&mut self, number: i32) {
        self.bytes.extend_from_slice(&number.to_le_bytes());
    }

    fn tagged(&mut self, tag: u8, number: i32) {
        self.bytes.push(tag);
        self.number(number);
    }

    fn remember(&mut self, value: Value) {
        self.places.insert(value, self.written.len());
        self.written.push(value);
    }

    fn value(&mut self, value: Value) -> Result<()> {
        check_stack()?;
        if self.depth == MAX_DEPTH {
            return Err(failure(&[b"Serialization stack overflow"]));
        }
        if let Some(place) = value.is_cell().then(|| self.places.get(&value)).flatten() {
            self.tagged(tag::REPEAT, (self.written.len() - 1 - place) as i32);
            return Ok(());
        }
        self.depth += 1;
        self.new_value(value)?;
        self.depth -= 1;
        Ok(())
    }

    fn new_value(&mut self, value: Value) -> Result<()> {
        match value.view() {
            View::Null => self.bytes.push(tag::NULL),
            View::Bool(truth) => self.bytes.push(if truth { tag::TRUE } else { tag::FALSE }),
            View::Int(int) if Int31::from_value(value).is_some() => {
                self.tagged(tag::INT, int as i32)
            }
            View::Int(int) => self.tagged(tag::WIDE_INT, int as i32),
            View::Float(float) => {
                self.bytes.push(tag::FLOAT);
                self.bytes.extend_from_slice(&float.to_le_bytes());
            }
            View::Str(string) => {
                self.remember(value);
                self.tagged(tag::STRING, string.len() as i32);
                self.bytes.extend_from_slice(&self.heap[string]);
            }
            View::Array(array) => {
                self.remember(value);
                self.tagged(tag::ARRAY, array.len() as i32);
                array.iter().try_for_each(|item| self.value(item))?;
            }
            View::Object(object) => match object.get_own(SERIALIZE) {
                Some(method) => self.custom(value, method)?,
                None => self.object(object)?,
            },
            View::Function(function) => self.primitive(function)?,
            _ => self.table(
                Table::from_value(value).ok_or_else(|| failure(&[b"Cannot Serialize Abstract"]))?,
            )?,
        }
        Ok(())
    }

    fn object(&mut self, object: Object) -> Result<()> {
        self.remember(object.into());
        self.bytes.push(tag::OBJECT);
        for key in sorted_keys(object) {
            self.number(key);
            self.value(object.get_own(key).into())?;
        }
        self.number(0);
        self.bytes.push(object.prototype().map_or(tag::NO_PROTOTYPE, |_| tag::PROTOTYPE));
        object.prototype().map_or(Ok(()), |prototype| self.value(prototype.into()))
    }

    fn custom(&mut self, object: Value, method: Value) -> Result<()> {
        let method = Callback::<0>::from_value(method)
            .ok_or_else(|| failure(&[b"Invalid __serialize method"]))?;
        self.bytes.push(tag::CUSTOM);
        self.value(unserializing_module().into())?;
        let data = method.call(self.heap, object, [])?;
        self.value(data)?;
        self.remember(object);
        Ok(())
    }

    fn primitive(&mut self, function: Function) -> Result<()> {
        let name = primitive_name(self.heap, function)
            .ok_or_else(|| failure(&[b"Cannot Serialize compiled function"]))?;
        self.remember(function.into());
        self.tagged(tag::PRIMITIVE, arity(function));
        self.value(name.into())
    }

    fn table(&mut self, table: Table) -> Result<()> {
        // A copy, since a `__serialize` could change the table after its count is written.
        let entries: Rooted =
            table.entries().flat_map(|(hash, key, value)| [hash.into(), key, value]).collect();
        self.tagged(tag::TABLE, table.size() as i32);
        self.number(table.count());
        for &[hash, key, value] in entries.as_chunks().0 {
            self.number(hash.as_int32().unwrap_or_default());
            self.value(key)?;
            self.value(value)?;
        }
        Ok(())
    }
}

fn serialize(heap: &mut Heap, value: Value) -> Result<Str> {
    let (bytes, written, places) = Default::default();
    let mut writer = Writer { heap, bytes, written, places, depth: 0 };
    writer.value(value)?;
    new_string(&writer.bytes)
}

primitives!("std": serialize(value));
