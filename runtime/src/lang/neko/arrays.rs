//! The builtins for arrays.

use super::arguments::{Checked, Int31, convert, part, within};
use super::errors::array_size;
use crate::{Array, Heap, Result, Value};
use alloc::vec::Vec;

pub fn amake(Int31(size): Int31) -> Result<Array> {
    Ok(Array::filled(array_size(size as usize)?, Value::NULL))
}

pub fn acopy(array: Array) -> Array {
    array.values().to_array()
}

pub fn asub(array: Array, start: usize, length: usize) -> Checked<Array> {
    Ok(part(array.values(), start, length)?.to_array())
}

pub fn ablit(
    heap: &mut Heap,
    target: Array,
    target_start: usize,
    source: Array,
    source_start: usize,
    length: usize,
) -> Checked<()> {
    within(target.len(), target_start, length)?;
    target.write(heap, target_start, part(source.values(), source_start, length)?);
    Ok(())
}

pub fn aconcat(heap: &Heap, arrays: Array) -> Checked<Array> {
    let parts = arrays.iter().map(|array| Ok(&heap[convert::<Array>(array)?]));
    let parts: Vec<&[Value]> = parts.collect::<Checked<_>>()?;
    array_size(parts.iter().map(|part| part.len()).sum())?;
    Ok(Array::concat(&parts))
}
