//! `buffer_`: a string that grows.

use crate::lang::neko::arguments::{Argument, Checked, part};
use crate::lang::neko::errors::string_size;
use crate::lang::neko::text::with_text;
use crate::{Array, Heap, Result, Source, Str, Value};

use tadka_abi::natives::neko::BUFFER_KIND;

const FIRST_CAPACITY: usize = 56;

/// A record of a string and how much of it is in use. Unlike a `Foreign`, it dies at no cost.
#[derive(Clone, Copy)]
pub struct Buffer(Array);

impl Argument for Buffer {
    #[inline(always)]
    fn from_value(value: Value) -> Option<Buffer> {
        value.as_record(BUFFER_KIND).map(Buffer)
    }
}

impl Buffer {
    const STORAGE: usize = 0;
    const LENGTH: usize = 1;

    #[inline(always)]
    fn storage(self) -> Str {
        self.0.at(Self::STORAGE).as_str().expect("a buffer has storage")
    }

    #[inline(always)]
    fn len(self) -> usize {
        self.0.at(Self::LENGTH).as_int32().unwrap_or_default() as usize
    }

    #[inline(always)]
    fn append(self, heap: &mut Heap, bytes: impl Source<u8>) -> Result<bool> {
        let (start, end) = (self.len(), self.len() + bytes.items(heap).len());
        if end > self.storage().len() {
            self.grow(heap, end)?;
        }
        self.storage().write(heap, start, bytes);
        self.0.set(heap, Self::LENGTH, (end as i32).into());
        Ok(true)
    }

    #[cold]
    fn grow(self, heap: &mut Heap, needed: usize) -> Result<()> {
        let larger = Str::zeroed(string_size(needed)?.max(2 * self.len()));
        larger.write(heap, 0, self.storage().bytes().slice(..self.len()));
        self.0.set(heap, Self::STORAGE, larger.into());
        Ok(())
    }
}

fn buffer_new() -> Array {
    Array::record(BUFFER_KIND, &[Str::zeroed(FIRST_CAPACITY).into(), 0.into()])
}

#[inline]
pub fn buffer_add(heap: &mut Heap, buffer: Buffer, value: Value) -> Result<bool> {
    with_text(heap, value, |heap, text| buffer.append(heap, text))
}

#[inline]
pub fn buffer_add_char(heap: &mut Heap, buffer: Buffer, byte: u8) -> Result<bool> {
    buffer.append(heap, &[byte])
}

fn buffer_add_sub(
    heap: &mut Heap,
    buffer: Buffer,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<bool> {
    Ok(buffer.append(heap, part(string.bytes(), start, length)?)?)
}

fn buffer_string(buffer: Buffer) -> Str {
    buffer.storage().bytes().slice(..buffer.len()).to_str()
}

fn buffer_reset(heap: &mut Heap, buffer: Buffer) -> bool {
    buffer.0.set(heap, Buffer::LENGTH, 0.into());
    true
}

fn buffer_get_length(buffer: Buffer) -> usize {
    buffer.len()
}

primitives!("std":
    buffer_new(),
    buffer_add(buffer, value),
    buffer_add_char(buffer, byte),
    buffer_add_sub(buffer, string, start, length),
    buffer_string(buffer),
    buffer_reset(buffer),
    buffer_get_length(buffer),
);
