//! The builtins for objects and field names.

use super::arguments::{Callback, Checked, Int31, convert, run};
use super::errors::failure;
use super::strings::until_zero;
use crate::heap::names;
use crate::{Array, Heap, Key, Object, Result, Root, Str, Value, call};
use alloc::vec::Vec;
use tadka_abi::natives::neko::field_id;

/// The function of `$setresolver`, or null.
static RESOLVER: Root = Root::new();

/// The key of a name that the program made. Fails if another name has it.
pub fn field_named(name: &[u8]) -> Result<Key> {
    let (name, key) = (until_zero(name), field_id(name));
    match names::register(key, name) {
        known if known == name => Ok(key),
        known => Err(failure(&[b"Field conflict between ", known, b" and ", name])),
    }
}

/// The key of a name that the runtime itself uses.
pub fn known_field(name: &str) -> Key {
    let key = field_id(name.as_bytes());
    names::register(key, name.as_bytes());
    key
}

pub fn object_of(fields: &[(&str, Value)]) -> Object {
    let object = Object::with_capacity(None, fields.len());
    fields.iter().for_each(|&(name, value)| object.set(known_field(name), value));
    object
}

/// A field of an object or of its prototypes. The resolver is not asked.
#[inline]
pub fn field_or_null(object: Object, key: Key) -> Value {
    object.get(key).into()
}

/// The method by which a value overloads something, if it is an object that has one.
#[inline]
pub fn method(value: Value, key: Key) -> Option<Value> {
    value.as_object()?.get(key).filter(|method| !method.is_null())
}

/// An object's own keys, in the order that programs see.
pub fn sorted_keys(object: Object) -> Vec<Key> {
    let mut keys: Vec<Key> = object.fields().into_iter().map(|(key, _)| key).collect();
    keys.sort_unstable();
    keys
}

pub fn resolve(heap: &mut Heap, this: Value, object: Object, key: Key) -> Result<Value> {
    match RESOLVER.get().as_function().filter(|_| object.get(key).is_none()) {
        Some(resolver) => resolver.call(heap, this, &[object.into(), key.into()]),
        None => Ok(Value::NULL),
    }
}

pub fn setresolver(function: Option<Callback<2>>) {
    RESOLVER.set(function.map(|resolver| resolver.0).into());
}

pub fn new(model: Option<Object>) -> Object {
    model.map_or_else(|| Object::new(None), Object::copy)
}

/// A builtin that gives null for a non-object, and only otherwise looks at the id.
#[inline(always)]
fn on_field(object: Value, id: Value, action: impl FnOnce(Object, Key) -> Checked) -> Checked {
    let Some(object) = object.as_object() else { return Ok(Value::NULL) };
    action(object, convert::<Int31>(id)?.0)
}

pub fn objget(object: Value, id: Value) -> Checked {
    on_field(object, id, |object, key| Ok(field_or_null(object, key)))
}

pub fn objset(object: Value, id: Value, value: Value) -> Checked {
    on_field(object, id, |object, key| {
        object.set(key, value);
        Ok(value)
    })
}

pub fn objcall(heap: &mut Heap, object: Value, id: Value, arguments: Value) -> Checked {
    on_field(object, id, |receiver, key| {
        let (method, arguments) = (field_or_null(receiver, key), convert::<Array>(arguments)?);
        Ok(arguments.values().with_copy(|arguments| call(heap, method, object, arguments))?)
    })
}

pub fn objcall_method(object: Value, id: Value) -> Result<Value> {
    run("$objcall", || objget(object, id))
}

pub fn objfield(object: Value, Int31(key): Int31) -> bool {
    object.as_object().is_some_and(|object| object.get_own(key).is_some())
}

pub fn objremove(object: Object, Int31(key): Int31) -> bool {
    object.remove(key).is_some()
}

pub fn objfields(object: Object) -> Array {
    sorted_keys(object).into_iter().map(Value::int32).collect()
}

pub fn objgetproto(object: Object) -> Option<Object> {
    object.prototype()
}

pub fn hash(name: Str) -> Result<Key> {
    name.bytes().read(field_named)
}

pub fn fasthash(name: Str) -> Key {
    name.bytes().read(field_id)
}

pub fn field(Int31(key): Int31) -> Option<&'static [u8]> {
    names::text(key)
}
