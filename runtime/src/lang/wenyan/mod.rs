//! The runtime of wenyan: JavaScript's values, in the forms that [`tadka_abi::natives::wenyan`] gives.

mod access;
mod apply;
mod array;
mod convert;
mod decimal;
mod error;
mod hanzi;
mod host;
mod inspect;
mod library;
mod operators;
mod print;
mod property;
mod text;

use crate::{Language, Value};
use access::{delete, get, item_at, keys, set, values};
use apply::gather;
use convert::{to_int32, to_number, to_text, type_of};
use error::{caught, new_error, not_defined};
use host::{arrays::*, globals::*, json::*, math::*, sequences::*, strings::*};
use library::{calendar::*, wonton::*};
use operators::*;
use print::{print_hanzi, print_plain};

tadka_abi::wenyan_natives!(crate::export_natives);

crate::export_language!(
    wenyan,
    Language {
        bad_call: apply::curry,
        stack_overflow: error::stack_overflow,
        uncaught: |_, exception| error::report(exception),
        absent_field: |_, _| Ok(Value::UNDEFINED),
        get_field_of_non_object: |_, _| unreachable!("compiled code tests for an object"),
        set_field_of_non_object: |_, _| unreachable!("compiled code tests for an object"),
    }
);
