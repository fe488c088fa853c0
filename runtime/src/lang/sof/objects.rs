//! Fields found by an identifier that is known only at run time.

use super::error::{error, plain};
use crate::{Key, Result, Value};
use tadka_abi::natives::sof::{INTERNAL, object_frame};

fn own_field(object: Value, name: Value) -> Option<Value> {
    object.as_object()?.get_own(name.as_symbol()? as Key)
}

pub fn field(object: Value, name: Value) -> Result {
    own_field(object, name).ok_or_else(|| {
        error("NameError", format_args!("the Object has no field `{}`", plain(name)))
    })
}

pub fn search_frames(mut binding: Value, name: Value) -> Value {
    while let Some(frame) = binding.as_record(INTERNAL) {
        let found = own_field(frame.at(object_frame::OBJECT as usize), name);
        binding = found.unwrap_or(frame.at(object_frame::OUTER as usize));
    }
    binding
}
