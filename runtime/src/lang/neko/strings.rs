//! The builtins for strings.

use super::arguments::{Checked, Int31, part, require, within};
use super::errors::string_size;
use crate::{Heap, Result, Str, Value};

/// A new string of the parts, unless it would be too long.
#[inline(always)]
pub fn join(parts: &[&[u8]]) -> Result<Value> {
    string_size(parts.iter().map(|part| part.len()).sum())?;
    Ok(Str::concat(parts).into())
}

/// What C sees of a string: its bytes up to the first zero.
pub fn until_zero(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

pub fn smake(Int31(size): Int31) -> Result<Str> {
    Ok(Str::zeroed(string_size(size as usize)?))
}

pub fn scopy(string: Str) -> Str {
    string.bytes().to_str()
}

pub fn ssub(string: Str, start: usize, length: usize) -> Checked<Str> {
    Ok(part(string.bytes(), start, length)?.to_str())
}

pub fn sget(string: Str, Int31(index): Int31) -> Option<i32> {
    string.get(index as usize).map(i32::from)
}

pub fn sset(heap: &mut Heap, string: Str, Int31(index): Int31, byte: i32) -> Option<i32> {
    string.get(index as usize)?;
    string.set(heap, index as usize, byte as u8);
    Some((byte as u8).into())
}

pub fn sblit(
    heap: &mut Heap,
    target: Str,
    target_start: usize,
    source: Str,
    source_start: usize,
    length: usize,
) -> Checked<()> {
    within(target.len(), target_start, length)?;
    target.write(heap, target_start, part(source.bytes(), source_start, length)?);
    Ok(())
}

pub fn sfind(heap: &Heap, string: Str, start: usize, pattern: Str) -> Checked<Option<usize>> {
    require(start < string.len())?;
    Ok(find(&heap[string][start..], &heap[pattern]).map(|offset| start + offset))
}

/// Where a pattern first occurs.
pub fn find(text: &[u8], pattern: &[u8]) -> Option<usize> {
    let (Some(&first), Some(&last)) = (pattern.first(), pattern.last()) else { return Some(0) };
    let matches =
        |window: &[u8]| window[0] == first && window[window.len() - 1] == last && window == pattern;
    text.windows(pattern.len()).position(matches)
}
