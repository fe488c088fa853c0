//! `unserialize`: reads what [`serialize`](super::serialize) writes, and refuses anything else.

use super::serialize::tag;
use crate::lang::neko::arguments::{Argument, throw_text};
use crate::lang::neko::errors::failure;
use crate::lang::neko::functions::arity;
use crate::lang::neko::objects::{field_or_null, known_field};
use crate::lang::neko::tables::Table;
use crate::lang::neko::text::text_of;
use crate::{Array, Heap, Object, Result, Rooted, Span, Str, Thrown, Value, call, check_stack};
use core::iter::successors;
use tadka_abi::natives::neko::narrow;

/// A table with more chains than this beyond its count is taken to be damaged.
const MAX_SPARE_CHAINS: usize = 1 << 24;

fn invalid() -> Thrown {
    throw_text("Invalid serialized data")
}

struct Reader<'a> {
    heap: &'a mut Heap,
    rest: Span<u8>,
    loader: Value,
    this: Value,
    /// The values that can be repeated.
    read: Rooted,
    /// Each item of an array takes a byte, so no more than these can yet be promised.
    unpromised: usize,
}

impl Reader<'_> {
    fn take(&mut self, count: usize) -> Result<Span<u8>> {
        if count > self.rest.len() {
            return Err(invalid());
        }
        let taken = self.rest.slice(..count);
        self.rest = self.rest.slice(count..);
        Ok(taken)
    }

    fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT]> {
        self.take(COUNT)?.read(|bytes| bytes.as_array().copied()).ok_or_else(invalid)
    }

    fn number(&mut self) -> Result<i32> {
        self.bytes().map(i32::from_le_bytes)
    }

    fn count(&mut self) -> Result<usize> {
        self.number()?.try_into().map_err(|_| invalid())
    }

    fn remember<T: Into<Value> + Copy>(&mut self, value: T) -> T {
        self.read.push(value.into());
        value
    }

    fn value(&mut self) -> Result {
        check_stack()?;
        let [tag] = self.bytes()?;
        Ok(match tag {
            tag::NULL => Value::NULL,
            tag::TRUE | tag::FALSE => (tag == tag::TRUE).into(),
            tag::INT => narrow(self.number()?).into(),
            tag::WIDE_INT => self.number()?.into(),
            tag::FLOAT => f64::from_le_bytes(self.bytes()?).into(),
            tag::STRING => {
                let length = self.count()?;
                let bytes = self.take(length)?;
                self.remember(Value::from(bytes))
            }
            tag::REPEAT => {
                let age = self.count()?;
                *self.read.iter().nth_back(age).ok_or_else(invalid)?
            }
            tag::ARRAY => self.array()?.into(),
            tag::OBJECT => self.object()?.into(),
            tag::TABLE => self.table()?.into(),
            tag::CUSTOM => self.custom()?,
            tag::PRIMITIVE => self.primitive()?,
            tag::FUNCTION => return Err(failure(&[b"Cannot Unserialize bytecode function"])),
            _ => return Err(invalid()),
        })
    }

    fn array(&mut self) -> Result<Array> {
        let length = self.count()?;
        self.unpromised = self.unpromised.checked_sub(length).ok_or_else(invalid)?;
        let array = self.remember(Array::filled(length, Value::NULL));
        for index in 0..length {
            let item = self.value()?;
            array.set(self.heap, index, item);
        }
        Ok(array)
    }

    fn object(&mut self) -> Result<Object> {
        let object = self.remember(Object::new(None));
        while let key @ (..=-1 | 1..) = self.number()? {
            object.set(narrow(key), self.value()?);
        }
        match self.bytes()? {
            [tag::NO_PROTOTYPE] => {}
            [tag::PROTOTYPE] => {
                let prototype = self.value()?.as_object().ok_or_else(invalid)?;
                if successors(Some(prototype), |link| link.prototype()).any(|link| link == object) {
                    return Err(invalid());
                }
                object.set_prototype(Some(prototype));
            }
            _ => return Err(invalid()),
        }
        Ok(object)
    }

    fn table(&mut self) -> Result<Table> {
        let (size, count) = (self.count()?, self.count()?);
        let mut entries = Rooted::new();
        for _ in 0..count {
            entries.push(self.number()?.into());
            for _key_then_value in 0..2 {
                let part = self.value()?;
                entries.push(part);
            }
        }
        if size > count + MAX_SPARE_CHAINS {
            return Err(invalid());
        }
        let table = Table::new(size as i32)?;
        for &[hash, key, value] in entries.as_chunks().0.iter().rev() {
            table.restore(self.heap, hash.as_int32().unwrap_or_default(), key, value);
        }
        Ok(table)
    }

    fn ask_loader(&mut self, method: &str, arguments: [Value; 2]) -> Result {
        let method =
            self.loader.as_object().map(|loader| field_or_null(loader, known_field(method)));
        call(self.heap, method.into(), self.loader, &arguments)
    }

    fn custom(&mut self) -> Result {
        let (module, data) = (self.value()?, self.value()?);
        let Some(exports) =
            Object::from_value(self.ask_loader("loadmodule", [module, self.loader])?)
        else {
            let name = text_of(self.heap, &[module])?;
            return Err(failure(&[b"module ", &name, b" is not an object"]));
        };
        let undo = field_or_null(exports, known_field("__unserialize"));
        let value = call(self.heap, undo, self.this, &[data])?;
        Ok(self.remember(value))
    }

    fn primitive(&mut self) -> Result {
        let (wanted, place) = (self.number()?, self.read.len());
        self.remember(Value::NULL);
        let name = self.value()?;
        let loaded = self.ask_loader("loadprim", [name, wanted.into()])?;
        if loaded.as_function().map(arity) != Some(wanted) {
            return Err(failure(&[b"Loader returned not-a-function"]));
        }
        self.read[place] = loaded;
        Ok(loaded)
    }
}

fn unserialize(heap: &mut Heap, data: Str, loader: Value, this: Value) -> Result {
    let (rest, unpromised) = (data.bytes(), data.len());
    Reader { heap, rest, loader, this, read: Rooted::new(), unpromised }.value()
}

primitives!("std": unserialize(data, loader; this));
