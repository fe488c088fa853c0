//! `$hkey`. Programs depend on its exact values, through the order of `$hiter`.

use super::ancestors::Ancestors;
use super::objects::sorted_keys;
use crate::{Object, Result, Value, View};

pub const HASH_BITS: u32 = 30;
const INT_MULTIPLIER: i32 = 65599;
const BYTE_MULTIPLIER: i32 = 19;

#[derive(Default)]
struct Hasher(i32);

impl Hasher {
    fn int(&mut self, number: i32) {
        self.0 = self.0.wrapping_mul(INT_MULTIPLIER).wrapping_add(number);
    }

    fn small(&mut self, number: i32) {
        self.0 = self.0.wrapping_mul(BYTE_MULTIPLIER).wrapping_add(number);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        bytes.iter().rev().for_each(|&byte| self.small((byte as i8).into()));
    }

    fn value(&mut self, value: Value, outer: &mut Ancestors) -> Result<()> {
        match value.view() {
            View::Null => self.small(0),
            View::Bool(truth) => self.small(truth.into()),
            View::Int(number) => self.int(number as i32),
            View::Float(number) => self.bytes(&number.to_le_bytes()),
            View::Str(string) => string.bytes().read(|bytes| self.bytes(bytes)),
            _ if let Some(levels) = outer.levels_out(value) => self.small(levels as i32),
            View::Array(array) => outer.inside(value, |here| {
                array.iter().rev().try_for_each(|item| self.value(item, here))
            })?,
            View::Object(object) => outer.inside(value, |here| self.object(object, here))?,
            _ => {}
        }
        Ok(())
    }

    fn object(&mut self, object: Object, here: &mut Ancestors) -> Result<()> {
        for key in sorted_keys(object) {
            self.int(key);
            self.value(object.get_own(key).into(), here)?;
        }
        object.prototype().map_or(Ok(()), |prototype| self.value(prototype.into(), here))
    }

    fn finish(self) -> i32 {
        self.0 & ((1 << HASH_BITS) - 1)
    }
}

#[inline(always)]
pub fn hkey(value: Value) -> Result<i32> {
    let mut hasher = Hasher::default();
    match (value.as_int32(), value.as_str()) {
        (Some(number), _) => hasher.int(number),
        (_, Some(string)) => string.bytes().read(|bytes| hasher.bytes(bytes)),
        _ => return hash_any(value),
    }
    Ok(hasher.finish())
}

#[inline(never)]
fn hash_any(value: Value) -> Result<i32> {
    let mut hasher = Hasher::default();
    hasher.value(value, &mut Ancestors::new())?;
    Ok(hasher.finish())
}
