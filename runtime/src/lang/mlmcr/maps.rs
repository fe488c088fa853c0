//! Maps, which keep their order and treat equal numbers of any type as one key.

use super::compare::matches;
use super::errors::{expected, raise, unsupported};
use super::numbers::{Number, truncate};
use super::print::Quoted;
use super::types::Typed;
use crate::heap::bytes::{SCRAMBLE, hash_bytes, mix, same_spans};
use crate::services::math;
use crate::{Array, Foreign, Global, OrderedMap, Result, Thrown, Value, check_stack, global};

use core::cell::Cell;
use tadka_abi::natives::mlmcr::error;

pub type Map = OrderedMap<Value, Value>;

#[inline(always)]
fn hash(key: Value) -> Result<u64> {
    match (key.as_small_int(), key.as_str()) {
        (Some(number), _) => Ok(number as u64),
        (_, Some(text)) => Ok(text.bytes().read(hash_bytes)),
        _ => hash_others(key),
    }
}

#[inline(never)]
fn hash_others(key: Value) -> Result<u64> {
    if let Some(pack) = key.as_array() {
        return pack.values().read(hash_all);
    }
    match Typed::of(key) {
        Typed::Number(Number::Int(number)) => Ok(i64::try_from(number)
            .map_or(mix((number >> u64::BITS) as u64, number as u64), |n| n as u64)),
        Typed::Number(Number::Big(big)) => Ok(big.borrow().0.iter_u64_digits().fold(SCRAMBLE, mix)),
        Typed::Number(Number::Float(number)) if number - math::trunc(number) == 0.0 => {
            hash(truncate(number)?)
        }
        Typed::Number(Number::Float(number)) if number.is_nan() => Ok(f64::NAN.to_bits()),
        Typed::Text(text) => Ok(text.bytes().read(hash_bytes)),
        Typed::Loop(range) => hash_all(&range.essence()?),
        Typed::Seq(_) | Typed::Pseq(_) | Typed::Map(_) => {
            Err(expected(error::OPCODE, "a key that cannot change", key))
        }
        _ => Ok(key.bits()),
    }
}

fn hash_all(keys: &[Value]) -> Result<u64> {
    check_stack()?;
    keys.iter().try_fold(SCRAMBLE, |sum, &key| Ok(mix(sum, hash(key)?)))
}

/// Keys that could be hashed are shallow enough to compare.
#[inline(always)]
fn is_key(key: Value, other: Value) -> bool {
    key == other
        || match (key.as_str(), other.as_str()) {
            (Some(key), Some(other)) => same_spans(key.bytes(), other.bytes()),
            _ => is_unusual_key(key, other),
        }
}

#[inline(never)]
fn is_unusual_key(key: Value, other: Value) -> bool {
    matches(key, other).unwrap_or(false)
}

/// The bits of the last key that was found, and where. Programs test, read and write one key in turn.
static LAST_FOUND: Global<Cell<(u64, usize)>> = global!(Cell::new((0, 0)));

/// The position of a key and its value, or else the key's hash.
#[inline(always)]
fn search(map: &Map, key: Value) -> Result<Result<(usize, Value), u64>> {
    let (last_key, hint) = LAST_FOUND.get();
    if last_key == key.bits()
        && let Some((position, &found, &value)) = map.next_from(hint)
        && is_key(key, found)
    {
        return Ok(Ok((position, value)));
    }
    let hash = hash(key)?;
    let position = map.position(hash, |&other| is_key(key, other));
    let Some((position, _, &value)) = position.and_then(|position| map.next_from(position)) else {
        return Ok(Err(hash));
    };
    LAST_FOUND.set((key.bits(), position));
    Ok(Ok((position, value)))
}

#[inline]
pub fn map_find(map: Foreign<Map>, key: Value) -> Result<Option<Value>> {
    Ok(search(&map.borrow(), key)?.ok().map(|(_, value)| value))
}

#[cold]
fn no_such_key(key: Value) -> Thrown {
    raise(error::KEY, format_args!("the map has no key {}", Quoted(key)))
}

pub fn map_item(map: Value, key: Value) -> Result {
    map_find(as_map(map, "get items from")?, key)?.ok_or_else(|| no_such_key(key))
}

pub fn map_pop(map: Foreign<Map>, key: Value) -> Result {
    let (position, value) = search(&map.borrow(), key)?.map_err(|_| no_such_key(key))?;
    map.borrow_mut().remove_at(position);
    Ok(value)
}

pub fn maps_equal(left: Foreign<Map>, right: Foreign<Map>) -> Result<bool> {
    check_stack()?;
    if left.borrow().len() != right.borrow().len() {
        return Ok(false);
    }
    for (&key, &value) in left.borrow().iter() {
        match map_find(right, key)? {
            Some(other) if matches(value, other)? => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}

#[inline(always)]
fn as_map(value: Value, action: &str) -> Result<Foreign<Map>> {
    value.as_foreign().ok_or_else(|| unsupported(action, value))
}

pub fn new_map() -> Value {
    Foreign::new(Map::new()).value()
}

pub fn map_set(map: Value, key: Value, value: Value) -> Result<()> {
    let map = as_map(map, "set items of")?;
    let found = search(&map.borrow(), key)?;
    let mut map = map.borrow_mut();
    match found {
        Ok((position, _)) => *map.value_at_mut(position).expect("it was just found") = value,
        Err(hash) => map.push(hash, key, value),
    }
    Ok(())
}

pub fn map_pop_last(map: Value) -> Result<Array> {
    let last = as_map(map, "pop a pair from")?.borrow_mut().pop();
    let (key, value) = last.ok_or_else(|| raise(error::KEY, "the map is empty"))?;
    Ok(Array::new(&[key, value]))
}

fn snapshot(map: Value, action: &str, item: impl Fn(Value, Value) -> Value) -> Result<Array> {
    Ok(as_map(map, action)?.borrow().iter().map(|(&key, &value)| item(key, value)).collect())
}

pub fn map_pairs(map: Value) -> Result<Array> {
    snapshot(map, "take the pairs of", |key, value| Array::new(&[key, value]).value())
}

pub fn map_keys(map: Value) -> Result<Array> {
    snapshot(map, "take the keys of", |key, _| key)
}

pub fn map_values(map: Value) -> Result<Array> {
    snapshot(map, "take the values of", |_, value| value)
}
