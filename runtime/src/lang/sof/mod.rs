//! SOF's operators, text, lists and libraries. [`tadka_abi::natives::sof`] describes its values.

mod arithmetic;
mod compare;
mod convert;
mod error;
mod format;
mod input;
mod list;
mod objects;
mod procedure;
mod random;
mod stack;
#[cfg(test)]
mod tests;
mod text;

use crate::{Language, Value};
use {arithmetic::*, compare::*, convert::*, error::*, format::*, input::*};
use {list::*, objects::*, random::*, stack::*, text::*};

tadka_abi::sof_natives!(crate::export_natives);

crate::export_language!(
    sof,
    Language {
        bad_call: |_, _, _, _| unreachable!("every call is direct"),
        stack_overflow: too_deep,
        uncaught: |_, exception| report(exception),
        absent_field: |_, _| Ok(Value::UNSET),
        get_field_of_non_object: |_, _| unreachable!("compiled code checks for an object"),
        set_field_of_non_object: |_, _| unreachable!("compiled code checks for an object"),
    },
);
