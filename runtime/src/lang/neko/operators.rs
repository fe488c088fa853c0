//! Arithmetic and indexing, with the methods by which objects overload them.

use super::arguments::{Argument, Int31, throw_text};
use super::objects::method;
use super::strings::join;
use super::text::{Scratch, plain_text, text_of};
use crate::services::math;
use crate::{Heap, Key, Result, Thrown, Value, call};
use tadka_abi::natives::neko::field_id;

const GET: Key = field_id(b"__get");
const SET: Key = field_id(b"__set");

struct Overloads {
    /// The method of the left operand, and that of the right one.
    methods: [Key; 2],
    invalid: &'static str,
}

macro_rules! overloads {
    ($name:literal, $symbol:literal) => {
        &const {
            let [left, right] = [concat!("__", $name), concat!("__r", $name)];
            Overloads {
                methods: [field_id(left.as_bytes()), field_id(right.as_bytes())],
                invalid: concat!("Invalid operation (", $symbol, ")"),
            }
        }
    };
}

impl Overloads {
    fn try_call(&self, heap: &mut Heap, left: Value, right: Value) -> Option<Result<Value>> {
        let mut attempt =
            |object, key, other| Some(call(heap, method(object, key)?, object, &[other]));
        attempt(left, self.methods[0], right).or_else(|| attempt(right, self.methods[1], left))
    }

    /// Which error a missing method gives is a matter of the operator and its operands.
    #[inline(never)]
    fn call(
        &self,
        heap: &mut Heap,
        left: Value,
        right: Value,
        is_unsupported: bool,
    ) -> Result<Value> {
        let error = || if is_unsupported { unsupported() } else { throw_text(self.invalid) };
        self.try_call(heap, left, right).unwrap_or_else(|| Err(error()))
    }
}

fn unsupported() -> Thrown {
    throw_text("Unsupported operation")
}

fn is_object(value: Value) -> bool {
    value.as_object().is_some()
}

fn is_object_with_int(object: Value, int: Value) -> bool {
    is_object(object) && Int31::from_value(int).is_some()
}

#[inline(always)]
fn on_numbers(
    left: Value,
    right: Value,
    ints: impl FnOnce(i32, i32) -> i32,
    floats: impl FnOnce(f64, f64) -> f64,
) -> Option<Value> {
    match (left.as_int32(), right.as_int32()) {
        (Some(left), Some(right)) => Some(ints(left, right).into()),
        _ => Some(floats(f64::from_value(left)?, f64::from_value(right)?).into()),
    }
}

#[inline(always)]
pub fn add(heap: &mut Heap, left: Value, right: Value) -> Result<Value> {
    on_numbers(left, right, i32::wrapping_add, |a, b| a + b)
        .map_or_else(|| add_others(heap, left, right), Ok)
}

#[inline(never)]
fn add_others(heap: &mut Heap, left: Value, right: Value) -> Result<Value> {
    let overloads = overloads!("add", "+");
    if left.as_str().is_some() || right.as_str().is_some() {
        return overloads
            .try_call(heap, left, right)
            .unwrap_or_else(|| concatenate(heap, left, right));
    }
    let is_unsupported = is_object_with_int(left, right) || is_object_with_int(right, left);
    overloads.call(heap, left, right, is_unsupported)
}

pub fn concatenate(heap: &mut Heap, left: Value, right: Value) -> Result<Value> {
    let (mut first, mut second) = (Scratch::new(), Scratch::new());
    match (plain_text(heap, left, &mut first), plain_text(heap, right, &mut second)) {
        (Some(left), Some(right)) => join(&[left, right]),
        _ => join(&[&text_of(heap, &[left, right])?]),
    }
}

#[inline(always)]
fn numeric(
    heap: &mut Heap,
    left: Value,
    right: Value,
    plain: Option<Value>,
    overloads: &Overloads,
) -> Result<Value> {
    let is_unsupported = || is_object(right) || is_object_with_int(left, right);
    plain.map_or_else(|| overloads.call(heap, left, right, is_unsupported()), Ok)
}

#[inline(always)]
pub fn subtract(heap: &mut Heap, left: Value, right: Value) -> Result<Value> {
    let difference = on_numbers(left, right, i32::wrapping_sub, |a, b| a - b);
    numeric(heap, left, right, difference, overloads!("sub", "-"))
}

#[inline(always)]
pub fn multiply(heap: &mut Heap, left: Value, right: Value) -> Result<Value> {
    let product = on_numbers(left, right, i32::wrapping_mul, |a, b| a * b);
    numeric(heap, left, right, product, overloads!("mult", "*"))
}

pub fn remainder(heap: &mut Heap, left: Value, right: Value) -> Result<Value> {
    let overloads = overloads!("mod", "%");
    if right == Value::int32(0) && left.as_int32().is_some() {
        return Err(throw_text(overloads.invalid));
    }
    let remainder = on_numbers(left, right, i32::wrapping_rem, |a, b| math::fmod(a, b));
    numeric(heap, left, right, remainder, overloads)
}

#[inline(always)]
pub fn divide(heap: &mut Heap, left: Value, right: Value) -> Result<Value> {
    match (f64::from_value(left), f64::from_value(right)) {
        (Some(left), Some(right)) => Ok((left / right).into()),
        _ => overloads!("div", "/").call(heap, left, right, is_object(right)),
    }
}

macro_rules! bit_operators {
    ($($name:ident $symbol:literal |$left:ident, $right:ident| $result:expr;)*) => {$(
        pub fn $name(left: Value, right: Value) -> Result<i32> {
            match (left.as_int32(), right.as_int32()) {
                (Some($left), Some($right)) => Ok($result),
                _ => Err(throw_text(concat!("Invalid operation (", $symbol, ")"))),
            }
        }
    )*};
}

bit_operators! {
    shift_left "<<" |a, b| a.wrapping_shl(b as u32);
    shift_right ">>" |a, b| a.wrapping_shr(b as u32);
    shift_right_unsigned ">>>" |a, b| (a as u32).wrapping_shr(b as u32) as i32;
    bit_or "|" |a, b| a | b;
    bit_and "&" |a, b| a & b;
    bit_xor "^" |a, b| a ^ b;
}

pub fn index(heap: &mut Heap, container: Value, index: Value) -> Result<Value> {
    match (container.as_array(), index.as_int32()) {
        (Some(array), Some(index)) => Ok(array.get(index as usize).into()),
        _ => overloaded_access(heap, container, GET, &[index]),
    }
}

pub fn set_index(heap: &mut Heap, container: Value, index: Value, value: Value) -> Result<()> {
    match (container.as_array(), index.as_int32().map(|index| index as usize)) {
        (Some(array), Some(index)) if index < array.len() => array.set(heap, index, value),
        (Some(_), Some(_)) => {}
        _ => _ = overloaded_access(heap, container, SET, &[index, value])?,
    }
    Ok(())
}

fn overloaded_access(heap: &mut Heap, container: Value, key: Key, args: &[Value]) -> Result<Value> {
    if !is_object(container) {
        return Err(throw_text("Invalid array access"));
    }
    call(heap, method(container, key).ok_or_else(unsupported)?, container, args)
}
