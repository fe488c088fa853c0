//! Objects as namespaces.

use super::error::{error, plain};
use crate::{Key, Result, Value};

pub fn field(object: Value, name: Value) -> Result {
    let found = object.as_object().zip(name.as_symbol());
    found.and_then(|(object, key)| object.get_own(key as Key)).ok_or_else(|| {
        error("NameError", format_args!("the Object has no field `{}`", plain(name)))
    })
}
