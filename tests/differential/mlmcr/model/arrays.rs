//! Reading and changing arrays and maps.

use super::comparison::{find_key, order, same_item};
use super::value::{Entries, Range, Value, shared};
use super::{CLASH, OPERAND_COUNT, Run, UNSUPPORTED, fail, or_fail};
use num_bigint::{BigInt, Sign};
use std::cmp::Ordering;

pub const READING_OPCODES: &str = "LOOP LEN COPY GET REST GETI COUNT";
pub const MAP_READING_OPCODES: &str = "MGET GRAB KEYS VALS";
pub const SLICE_OPCODES: [&str; 6] = ["FROM", "TO", "STEP", "FROMTO", "FROMSTEP", "TOSTEP"];
pub const CHANGING_OPCODES: &str = "JOIN NEST POP REM SET REPL RVRS SORT RSORT WIPE MSET MPOP MPLI";

pub fn read(opcode: &str, operands: &[Value]) -> Run<Value> {
    const ABSENT: &Value = &Value::Null;
    match (opcode, operands) {
        ("LOOP", [_] | [_, _] | [_, _, _]) => range(operands),
        ("LEN", [array]) => Ok(Value::Int(array.items_or(UNSUPPORTED)?.len().into())),
        ("COPY", [Value::Map(entries)]) => Ok(Value::Map(shared(entries.borrow().clone()))),
        ("COPY", [it @ (Value::Seq(_) | Value::Pseq(_))]) => Ok(it.with_items(indexed(it)?)),
        ("COPY", [_]) => fail(UNSUPPORTED),
        ("GET", [Value::Map(_), _]) => read_map("MGET", operands),
        ("GET", [array, index]) => {
            let items = indexed(array)?;
            Ok(items[position(index, items.len())?].clone())
        }
        ("GETI" | "COUNT", [array, item]) => {
            let places = occurrences(array, item)?;
            let answer =
                if opcode == "COUNT" { Some(places.len()) } else { places.first().copied() };
            Ok(Value::Int(or_fail(answer, "Index error")?.into()))
        }
        ("REST" | "FROM", [array, start]) => slice(array, [start, ABSENT, ABSENT]),
        ("REST" | "FROMTO", [array, start, stop]) => slice(array, [start, stop, ABSENT]),
        ("REST", [array, start, stop, step]) => slice(array, [start, stop, step]),
        ("TO", [array, stop]) => slice(array, [ABSENT, stop, ABSENT]),
        ("STEP", [array, step]) => slice(array, [ABSENT, ABSENT, step]),
        ("FROMSTEP", [array, start, step]) => slice(array, [start, ABSENT, step]),
        ("TOSTEP", [array, stop, step]) => slice(array, [ABSENT, stop, step]),
        _ => fail(OPERAND_COUNT),
    }
}

fn range(operands: &[Value]) -> Run<Value> {
    let bounds: Option<Vec<_>> = operands.iter().map(Value::integer).collect();
    let mut bounds = or_fail(bounds, "Type error")?;
    if bounds.len() == 1 {
        bounds.insert(0, 0.into());
    }
    bounds.resize(3, 1.into());
    let [start, stop, step] = bounds.try_into().unwrap();
    if step.sign() == Sign::NoSign {
        return fail("Number error");
    }
    Ok(Value::Loop(Range { start, stop, step }.into()))
}

fn indexed(array: &Value) -> Run<Vec<Value>> {
    if let Value::Map(_) = array { fail(UNSUPPORTED) } else { array.items_or(UNSUPPORTED) }
}

fn from_start(index: &Value, length: usize) -> Run<BigInt> {
    let index = or_fail(index.integer(), CLASH)?;
    Ok(if index.sign() == Sign::Minus { index + length } else { index })
}

fn position(index: &Value, length: usize) -> Run<usize> {
    let position = usize::try_from(from_start(index, length)?).ok();
    or_fail(position.filter(|&it| it < length), "Index error")
}

fn occurrences(array: &Value, item: &Value) -> Run<Vec<usize>> {
    if let Value::Str(text) = array {
        let Value::Str(part) = item else { return fail(CLASH) };
        return Ok(text.match_indices(&**part).map(|(at, _)| text[..at].chars().count()).collect());
    }
    let items = indexed(array)?;
    Ok((0..items.len()).filter(|&index| same_item(&items[index], item)).collect())
}

fn slice(array: &Value, [start, stop, step]: [&Value; 3]) -> Run<Value> {
    let items = indexed(array)?;
    let step = if let Value::Null = step { 1.into() } else { or_fail(step.integer(), CLASH)? };
    let length = BigInt::from(items.len());
    let (first, last): (BigInt, BigInt) = match step.sign() {
        Sign::Plus => (0.into(), length),
        Sign::Minus => (length - 1, (-1).into()),
        Sign::NoSign => return fail("Number error"),
    };
    let bound = |given: &Value, default: &BigInt| -> Run<BigInt> {
        let (low, high) = ((&first).min(&last).clone(), (&first).max(&last).clone());
        match given {
            Value::Null => Ok(default.clone()),
            _ => Ok(from_start(given, items.len())?.clamp(low, high)),
        }
    };
    let (start, stop) = (bound(start, &first)?, bound(stop, &last)?);

    if let Value::Loop(whole) = array {
        let at = |index| &whole.start + &whole.step * index;
        let part = Range { start: at(start), stop: at(stop), step: &whole.step * step };
        return Ok(Value::Loop(part.into()));
    }
    let indexes = Range { start, stop, step };
    let chosen = indexes.integers().map(|index| items[usize::try_from(index).unwrap()].clone());
    Ok(array.with_items(chosen.collect()))
}

pub fn read_map(opcode: &str, operands: &[Value]) -> Run<Value> {
    let [Value::Map(entries), rest @ ..] = operands else { return fail(UNSUPPORTED) };
    let entries = entries.borrow();
    let each = entries.iter().cloned();
    Ok(match (opcode, rest) {
        ("MGET", [key]) => entries[or_fail(find_key(&entries, key)?, "Key error")?].1.clone(),
        ("GRAB", []) => Value::Pack(each.map(pair).collect()),
        ("KEYS", []) => Value::Pack(each.map(|(key, _)| key).collect()),
        ("VALS", []) => Value::Pack(each.map(|(_, value)| value).collect()),
        _ => return fail(OPERAND_COUNT),
    })
}

fn pair((key, value): (Value, Value)) -> Value {
    Value::Pack([key, value].into())
}

/// Gives what the opcode takes out, if the last of `operands` names a variable for it.
pub fn change(opcode: &str, array: &Value, operands: &[Value]) -> Run<Option<Value>> {
    match (opcode, array) {
        ("MSET" | "MPOP" | "MPLI" | "WIPE", Value::Map(entries)) => {
            change_map(opcode, &mut entries.borrow_mut(), operands)
        }
        ("MSET" | "MPOP" | "MPLI", _) => fail(UNSUPPORTED),
        (_, Value::Seq(items)) | ("JOIN" | "NEST" | "WIPE", Value::Pseq(items)) => {
            // An operand may be the array itself.
            let mut copy = items.borrow().clone();
            let taken = change_items(opcode, &mut copy, operands);
            items.replace(copy);
            taken
        }
        _ => fail(UNSUPPORTED),
    }
}

fn change_items(opcode: &str, items: &mut Vec<Value>, operands: &[Value]) -> Run<Option<Value>> {
    let length = items.len();
    match (opcode, operands) {
        ("JOIN", _) => items.extend_from_slice(operands),
        ("NEST", _) => {
            for array in operands {
                items.extend(array.items_or(CLASH)?);
            }
        }
        ("POP", [index]) => _ = items.remove(position(index, length)?),
        ("POP", [index, _]) => return Ok(Some(items.remove(position(index, length)?))),
        ("REM", [item]) => {
            items.remove(or_fail(items.iter().position(|it| same_item(it, item)), "Index error")?);
        }
        ("SET", [index, item]) => {
            let index = from_start(index, length)?.clamp(0.into(), length.into());
            items.insert(index.try_into().unwrap(), item.clone());
        }
        ("REPL", [index, item]) => items[position(index, length)?] = item.clone(),
        ("RVRS", []) => items.reverse(),
        ("SORT", []) => sort(items, Ordering::Less)?,
        ("RSORT", []) => sort(items, Ordering::Greater)?,
        ("WIPE", []) => items.clear(),
        _ => return fail(OPERAND_COUNT),
    }
    Ok(None)
}

/// By insertion, which is stable and lets a comparison fail.
fn sort(items: &mut [Value], earlier: Ordering) -> Run<()> {
    for mut index in 1..items.len() {
        while index > 0 && order(&items[index], &items[index - 1])? == Some(earlier) {
            items.swap(index, index - 1);
            index -= 1;
        }
    }
    Ok(())
}

fn change_map(opcode: &str, entries: &mut Entries, operands: &[Value]) -> Run<Option<Value>> {
    match (opcode, operands) {
        ("MSET", [key, value]) => match find_key(entries, key)? {
            Some(index) => entries[index].1 = value.clone(),
            None => entries.push((key.clone(), value.clone())),
        },
        ("MPOP", [key] | [key, _]) => {
            let (_, value) = entries.remove(or_fail(find_key(entries, key)?, "Key error")?);
            return Ok((operands.len() == 2).then_some(value));
        }
        ("MPLI", [_]) => return Ok(Some(pair(or_fail(entries.pop(), "Key error")?))),
        ("WIPE", []) => entries.clear(),
        _ => return fail(OPERAND_COUNT),
    }
    Ok(None)
}
