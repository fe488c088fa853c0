//! The builtins for arrays.

use super::arguments::{Checked, Int31, convert, within};
use super::errors::array_size;
use crate::{Array, Result, Value};
use alloc::vec::Vec;

pub fn amake(Int31(size): Int31) -> Result<Array> {
    Ok(Array::filled(array_size(size as usize)?, Value::NULL))
}

pub fn acopy(array: Array) -> Array {
    Array::new(array.values())
}

pub fn asub(array: Array, start: usize, length: usize) -> Checked<Array> {
    Ok(Array::new(&array.values()[within(array.len(), start, length)?]))
}

pub fn ablit(
    target: Array,
    target_start: usize,
    source: Array,
    source_start: usize,
    length: usize,
) -> Checked<()> {
    within(target.len(), target_start, length)?;
    target.copy_from(target_start, source, within(source.len(), source_start, length)?);
    Ok(())
}

pub fn aconcat(arrays: Array) -> Checked<Array> {
    let parts = arrays.iter().map(|part| convert(part).map(Array::values));
    let parts: Vec<&[Value]> = parts.collect::<Checked<_>>()?;
    array_size(parts.iter().map(|part| part.len()).sum())?;
    Ok(Array::concat(&parts))
}
