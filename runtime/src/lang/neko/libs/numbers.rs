//! `int32_`, and floats as bytes.

use super::math::to_int;
use super::support::OrRefuse;
use crate::lang::neko::arguments::{Checked, Int31, require};
use crate::{Heap, Str, Value};

macro_rules! on_ints {
    ($($name:ident($($parameter:ident),*) = $result:expr;)*) => {$(
        fn $name($($parameter: i32),*) -> i32 {
            $result
        }
    )*};
}

on_ints! {
    int32_compare(x, y) = x.cmp(&y) as i32;
    int32_add(x, y) = x.wrapping_add(y);
    int32_sub(x, y) = x.wrapping_sub(y);
    int32_mul(x, y) = x.wrapping_mul(y);
    int32_neg(x) = x.wrapping_neg();
    int32_complement(x) = !x;
    int32_shl(x, y) = x.wrapping_shl(y as u32);
    int32_shr(x, y) = x.wrapping_shr(y as u32);
    int32_ushr(x, y) = (x as u32).wrapping_shr(y as u32) as i32;
    int32_and(x, y) = x & y;
    int32_or(x, y) = x | y;
    int32_xor(x, y) = x ^ y;
}

use to_int as int32_new;

fn int32_to_int(Int31(x): Int31) -> i32 {
    x
}

fn int32_to_float(x: i32) -> f64 {
    x.into()
}

fn int32_div(x: i32, y: i32) -> Checked<i32> {
    require(y != 0).map(|()| x.wrapping_div(y))
}

fn int32_mod(x: i32, y: i32) -> Checked<i32> {
    require(y != 0).map(|()| x.wrapping_rem(y))
}

fn int32_address(value: Value) -> i32 {
    value.bits() as i32
}

/// From little-endian to the order asked for, or back.
fn ordered<const SIZE: usize>(mut bytes: [u8; SIZE], big_endian: bool) -> [u8; SIZE] {
    if big_endian {
        bytes.reverse();
    }
    bytes
}

fn float_bytes(x: f64, big_endian: bool) -> Str {
    Str::new(ordered((x as f32).to_le_bytes(), big_endian))
}

fn double_bytes(x: f64, big_endian: bool) -> Str {
    Str::new(ordered(x.to_le_bytes(), big_endian))
}

fn float_of_bytes(heap: &Heap, bytes: Str, big_endian: bool) -> Checked<f64> {
    Ok(f32::from_le_bytes(ordered(*heap[bytes].as_array().or_refuse()?, big_endian)).into())
}

fn double_of_bytes(heap: &Heap, bytes: Str, big_endian: bool) -> Checked<f64> {
    Ok(f64::from_le_bytes(ordered(*heap[bytes].as_array().or_refuse()?, big_endian)))
}

primitives!("std":
    int32_new(x), int32_to_int(x), int32_to_float(x), int32_address(value), int32_compare(x, y),
    int32_add(x, y), int32_sub(x, y), int32_mul(x, y), int32_div(x, y), int32_mod(x, y),
    int32_neg(x), int32_complement(x), int32_shl(x, y), int32_shr(x, y), int32_ushr(x, y),
    int32_and(x, y), int32_or(x, y), int32_xor(x, y),
    float_bytes(x, big_endian), float_of_bytes(bytes, big_endian),
    double_bytes(x, big_endian), double_of_bytes(bytes, big_endian),
);
