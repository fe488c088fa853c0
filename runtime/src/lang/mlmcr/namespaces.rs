//! Namespaces, and the tables that hold them.

use super::errors::{expected, raise};
use super::names::{check_format, key_of, missing_namespace};
use super::text::Text;
use crate::{Array, Heap, Key, Object, Result, Value};
use core::iter::successors;
use tadka_abi::natives::mlmcr::{error, key};

/// Room in a copy for the variable whose writing made it necessary, and for one more.
const SPARE_FIELDS: usize = 2;

#[inline]
fn object(value: Value) -> Object {
    value.as_object().expect("namespaces and tables are objects")
}

#[inline]
fn chain(table: Value) -> impl Iterator<Item = Object> {
    successors(Some(object(table)), |table| table.prototype())
}

/// The table that holds a namespace, and the namespace.
#[inline]
fn find(table: Value, name: Value) -> Result<(Object, Object)> {
    let found = chain(table).find_map(|table| Some((table, object(table.get_own(key_of(name))?))));
    found.ok_or_else(|| missing_namespace(name))
}

/// A namespace that no other name shares.
#[inline]
fn find_for_writing(table: Value, name: Value) -> Result<Object> {
    let (holder, namespace) = find(table, name)?;
    if namespace.get_own(key::SHARED) == Some(Value::FALSE) {
        return Ok(namespace);
    }
    let copy = copy_namespace(namespace.value());
    holder.set(key_of(name), copy.value());
    Ok(copy)
}

#[inline]
pub fn copy_namespace(namespace: Value) -> Object {
    let copy = object(namespace).copy_with_room(SPARE_FIELDS);
    copy.set(key::SHARED, Value::FALSE);
    copy
}

pub fn copy_table(table: Value, top: Value) -> Result<Object> {
    let copy = Object::with_fields(Some(object(top)), &[]);
    for (name, entry) in object(table).fields() {
        let is_namespace = entry.as_object().is_some();
        let entry =
            if is_namespace { find_for_writing(table, name.into())?.value() } else { entry };
        copy.set(name, entry);
    }
    Ok(copy)
}

fn spare_default(name: Value) -> Result<Key> {
    match key_of(name) {
        key::DEFAULT => Err(raise(error::NAMESPACE, "_DEFAULT cannot be removed or replaced")),
        other => Ok(other),
    }
}

fn members_of(namespace: Object) -> impl Iterator<Item = (Key, Value)> {
    namespace.fields().into_iter().filter(|&(key, value)| key > key::THIS && value != Value::UNSET)
}

pub fn field(from: Value, key: Value) -> Value {
    object(from).get(key_of(key)).unwrap_or(Value::UNSET)
}

pub fn set_field(of: Value, key: Value, value: Value) {
    object(of).set(key_of(key), value);
}

pub fn members(namespace: Value) -> Array {
    members_of(object(namespace)).flat_map(|(key, value)| [key.into(), value]).collect()
}

pub fn bake(heap: &Heap, table: Value, name: Value, key: Value, value: Value) -> Result<()> {
    let namespace = find_for_writing(table, name)?;
    if namespace.get_own(key_of(key)).is_none() {
        check_format(heap, key, field(namespace.value(), key::PREFIX.into()))?;
    }
    namespace.set(key_of(key), value);
    Ok(())
}

pub fn held_namespace(table: Value, name: Value) -> Result<Object> {
    let (holder, namespace) = find(table, name)?;
    // Lambdas that no function has called hold all the top-level namespaces.
    if holder.prototype().is_none() && object(table).get(key::IN_FUNCTION).is_some() {
        return Err(raise(error::NAMESPACE, "SYNC needs a namespace that the scope holds"));
    }
    Ok(namespace)
}

pub fn make_namespace(top: Value, name: Value, prefix: Value) -> Result<()> {
    Text::of(prefix).ok_or_else(|| expected(error::TYPE, "a STR as the prefix", prefix))?;
    let (top, name) = (object(top), key_of(name));
    if name != key::DEFAULT && top.get(name).is_none() {
        let fields = [(key::SHARED, Value::FALSE), (key::PREFIX, prefix)];
        top.set(name, Object::with_fields(None, &fields).copy_with_room(SPARE_FIELDS).value());
    }
    Ok(())
}

pub fn dump_namespace(table: Value, name: Value) -> Result<()> {
    let key = spare_default(name)?;
    find(table, name)?.0.remove(key);
    Ok(())
}

pub fn rename_namespace(table: Value, old: Value, new: Value) -> Result<()> {
    let (old_key, new_key) = (spare_default(old)?, spare_default(new)?);
    let (holder, namespace) = find(table, old)?;
    holder.remove(old_key);
    holder.set(new_key, namespace.value());
    Ok(())
}

pub fn clone_namespace(table: Value, old: Value, new: Value, content: Value) -> Result<()> {
    let new = spare_default(new)?;
    let (holder, namespace) = match content.as_object() {
        Some(content) => (object(table), with_changes(content, table)),
        None => find(table, old)?,
    };
    holder.set(new, copy_namespace(namespace.value()).value());
    Ok(())
}

/// Adds a scope's changes to the content of `_DEFAULT`.
fn with_changes(content: Object, table: Value) -> Object {
    for (key, value) in object(table).get(key::DEFAULT).map(object).into_iter().flat_map(members_of)
    {
        content.set(key, value);
    }
    content
}

pub fn merge_namespace(top: Value, old: Value, new: Value) -> Result<()> {
    if old == new || object(top).get(key_of(new)).is_none() {
        return rename_namespace(top, old, new);
    }
    let ((_, source), target) = (find(top, old)?, find_for_writing(top, new)?);
    members_of(source).for_each(|(key, value)| target.set(key, value));
    dump_namespace(top, old)
}
