//! The builtins that treat numbers as bytes. Only `true` asks for big-endian order.

use super::arguments::{Checked, Float, Int31, require, within};
use crate::{Array, Heap, Str, Value};

/// Turns little-endian bytes into the order asked for, or back.
fn ordered<const N: usize>(mut bytes: [u8; N], big_endian: Value) -> [u8; N] {
    if big_endian == Value::TRUE {
        bytes.reverse();
    }
    bytes
}

fn load<const N: usize>(string: Str, Int31(index): Int31, big_endian: Value) -> Option<[u8; N]> {
    let bytes = string.bytes().read(|all| all.get(index as usize..)?.first_chunk().copied())?;
    Some(ordered(bytes, big_endian))
}

fn store<const N: usize>(
    heap: &mut Heap,
    string: Str,
    index: usize,
    bytes: [u8; N],
    big_endian: Value,
) -> Checked<()> {
    string.write(heap, within(string.len(), index, N)?.start, &ordered(bytes, big_endian));
    Ok(())
}

pub fn sget16(string: Str, index: Int31, big_endian: Value) -> Option<i32> {
    Some(u16::from_le_bytes(load(string, index, big_endian)?).into())
}

pub fn sget32(string: Str, index: Int31, big_endian: Value) -> Option<i32> {
    load(string, index, big_endian).map(i32::from_le_bytes)
}

pub fn sgetf(string: Str, index: Int31, big_endian: Value) -> Option<f64> {
    Some(f32::from_le_bytes(load(string, index, big_endian)?).into())
}

pub fn sgetd(string: Str, index: Int31, big_endian: Value) -> Option<f64> {
    load(string, index, big_endian).map(f64::from_le_bytes)
}

pub fn sset16(
    heap: &mut Heap,
    string: Str,
    index: usize,
    number: i32,
    big_endian: Value,
) -> Checked<()> {
    store(heap, string, index, (number as u16).to_le_bytes(), big_endian)
}

pub fn sset32(
    heap: &mut Heap,
    string: Str,
    index: usize,
    number: i32,
    big_endian: Value,
) -> Checked<()> {
    store(heap, string, index, number.to_le_bytes(), big_endian)
}

pub fn ssetf(
    heap: &mut Heap,
    string: Str,
    index: usize,
    Float(number): Float,
    big_endian: Value,
) -> Checked<()> {
    store(heap, string, index, (number as f32).to_le_bytes(), big_endian)
}

pub fn ssetd(
    heap: &mut Heap,
    string: Str,
    index: usize,
    Float(number): Float,
    big_endian: Value,
) -> Checked<()> {
    store(heap, string, index, number.to_le_bytes(), big_endian)
}

pub fn itof(bits: i32, big_endian: Value) -> f64 {
    f32::from_le_bytes(ordered(bits.to_le_bytes(), big_endian)).into()
}

pub fn ftoi(Float(number): Float, big_endian: Value) -> i32 {
    i32::from_le_bytes(ordered((number as f32).to_le_bytes(), big_endian))
}

pub fn itod(low: i32, high: i32, big_endian: Value) -> f64 {
    let bits = u64::from(low as u32) | u64::from(high as u32) << u32::BITS;
    f64::from_le_bytes(ordered(bits.to_le_bytes(), big_endian))
}

pub fn dtoi(
    heap: &mut Heap,
    Float(number): Float,
    halves: Array,
    big_endian: Value,
) -> Checked<()> {
    require(halves.len() >= 2)?;
    let bits = u64::from_le_bytes(ordered(number.to_le_bytes(), big_endian));
    halves.set(heap, 0, (bits as i32).into());
    halves.set(heap, 1, ((bits >> u32::BITS) as i32).into());
    Ok(())
}
