//! Reading, writing and listing the properties of any value.

use super::convert::{self, is_nullish};
use super::error::{shown, type_error};
use super::property::{self, Name};
use super::text::{self, Text};
use super::{apply, array};
use crate::{Function, Heap, List, Object, Result, Thrown, Value, View};
use alloc::{format, vec::Vec};

#[cold]
fn no_properties(verb: &str, container: Value, key: Value) -> Thrown {
    type_error(&format!("Cannot {verb} property {} of {}", shown(key), shown(container)))
}

fn function_properties(function: Function, is_needed: bool) -> Option<Object> {
    if is_needed && function.attachment().is_none() {
        function.attach(Object::new(None).value());
    }
    function.attachment()?.as_object()
}

pub fn get(container: Value, key: Value) -> Result {
    let name = Name::of(key)?;
    let found = match container.as_object() {
        Some(object) => property::get(object, name),
        None if is_nullish(container) => return Err(no_properties("read", container, key)),
        None => get_of_other(container, name),
    };
    Ok(found.unwrap_or(Value::UNDEFINED))
}

fn get_of_other(container: Value, name: Name) -> Option<Value> {
    match container.view() {
        View::List(list) => array::get(list, name),
        View::Function(_) if name.is_length() => Some(Value::int(1)),
        View::Function(function) => {
            let own = function_properties(function, false).and_then(|own| property::get(own, name));
            let is_name = || Text::of(name.to_text().ok()?).filter(|text| text.is("name"));
            own.or_else(|| is_name().map(|_| apply::name_of(function).unwrap_or(text::new(&[]))))
        }
        _ if name.is_length() => Some(Text::of(container)?.len().into()),
        _ => Text::of(container)?
            .read(|units| units.get(name.index()?).map(|&unit| text::new(&[unit]))),
    }
}

pub fn set(heap: &mut Heap, container: Value, key: Value, value: Value) -> Result<bool> {
    let name = Name::of(key)?;
    match container.view() {
        View::Object(object) => property::set(object, name, value),
        View::List(list) if name.is_length() => {
            array::set_length(heap, list, convert::number(value)?)?
        }
        View::List(list) => array::set(heap, list, name, value),
        View::Function(function) => {
            function_properties(function, true).inspect(|&own| property::set(own, name, value));
        }
        View::Null | View::Undefined => return Err(no_properties("set", container, key)),
        _ => {}
    }
    Ok(container.as_list().is_some_and(array::is_sparse))
}

pub fn delete(heap: &mut Heap, container: Value, key: Value) -> Result<()> {
    let name = Name::of(key)?;
    match container.view() {
        View::Object(object) => _ = property::remove(object, name),
        View::List(list) => array::remove(heap, list, name),
        View::Function(function) => {
            function_properties(function, false).and_then(|own| property::remove(own, name));
        }
        View::Null | View::Undefined => return Err(no_properties("delete", container, key)),
        _ => {}
    }
    Ok(())
}

pub fn item_at(container: Value, index: Value) -> Result {
    let index = convert::integer(index)? as usize;
    if let Some(list) = container.as_list() {
        let end = if index < array::length(list) { Value::UNDEFINED } else { Value::UNSET };
        return Ok(array::get(list, Name::of_index(index)).unwrap_or(end));
    }
    let Some(text) = Text::of(container) else {
        return Err(type_error(&format!("{} is not iterable", shown(container))));
    };
    Ok(text.read(|units| {
        let rest = units.get(index..).unwrap_or_default();
        let width = |code| char::from_u32(code).map_or(1, char::len_utf16);
        text::first_code_point(rest).map_or(Value::UNSET, |code| text::new(&rest[..width(code)]))
    }))
}

/// What `Object.entries` would list.
pub fn properties(container: Value) -> Result<Vec<(Name, Value)>> {
    let numbered = |(index, item)| Some((Name::of_index(index), array::unless_hole(item)?));
    Ok(match container.view() {
        View::Object(object) => property::all(object),
        View::List(list) => {
            list.iter().enumerate().filter_map(numbered).chain(array::others(list)).collect()
        }
        View::Function(function) => {
            function_properties(function, false).map(property::all).unwrap_or_default()
        }
        View::Null | View::Undefined => {
            return Err(type_error("Cannot convert undefined or null to object"));
        }
        _ => {
            let text = Text::of(container).unwrap_or(Text::EMPTY);
            text.read(|units| {
                units.chunks(1).map(text::new).enumerate().filter_map(numbered).collect()
            })
        }
    })
}

pub fn keys(container: Value) -> Result<List> {
    properties(container)?.into_iter().map(|(name, _)| name.to_text()).collect()
}

pub fn values(container: Value) -> Result<List> {
    Ok(properties(container)?.into_iter().map(|(_, value)| value).collect())
}
