//! `buffer_`: a string that grows.

use crate::lang::neko::arguments::{Argument, Checked, within};
use crate::lang::neko::errors::string_size;
use crate::lang::neko::text::with_text;
use crate::{Array, Result, Str, Value};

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
    fn append(self, bytes: &[u8]) -> Result<bool> {
        let (start, end) = (self.len(), self.len() + bytes.len());
        if end > self.storage().len() {
            self.grow(end)?;
        }
        self.storage().write(start, bytes);
        self.0.set(Self::LENGTH, (end as i32).into());
        Ok(true)
    }

    #[cold]
    fn grow(self, needed: usize) -> Result<()> {
        let larger = Str::zeroed(string_size(needed)?.max(2 * self.len()));
        larger.copy_from(0, self.storage(), 0..self.len());
        self.0.set(Self::STORAGE, larger.into());
        Ok(())
    }
}

fn buffer_new() -> Array {
    Array::record(BUFFER_KIND, &[Str::zeroed(FIRST_CAPACITY).into(), 0.into()])
}

#[inline]
pub fn buffer_add(buffer: Buffer, value: Value) -> Result<bool> {
    with_text(value, |text| buffer.append(text))
}

#[inline]
pub fn buffer_add_char(buffer: Buffer, byte: u8) -> Result<bool> {
    buffer.append(&[byte])
}

fn buffer_add_sub(buffer: Buffer, string: Str, start: usize, length: usize) -> Checked<bool> {
    Ok(buffer.append(&string.bytes()[within(string.len(), start, length)?])?)
}

fn buffer_string(buffer: Buffer) -> Str {
    Str::new(&buffer.storage().bytes()[..buffer.len()])
}

fn buffer_reset(buffer: Buffer) -> bool {
    buffer.0.set(Buffer::LENGTH, 0.into());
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
