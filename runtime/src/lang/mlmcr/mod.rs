//! mlmcr: Python's values, namespaces that are copied when written, and kill lists.

mod arithmetic;
mod compare;
mod console;
mod convert;
mod errors;
mod items;
mod kills;
mod loops;
mod maps;
mod names;
mod namespaces;
mod numbers;
mod print;
mod sequences;
mod slices;
mod sorting;
mod text;
mod types;

use crate::{Language, Value};
use {arithmetic::*, compare::*, console::*, convert::*, errors::*, items::*, kills::*, loops::*};
use {maps::*, names::*, namespaces::*, sequences::*, slices::*, sorting::*, types::*};

tadka_abi::mlmcr_natives!(crate::export_natives);

crate::export_language!(
    mlmcr,
    Language {
        bad_call: |_, _, _, _| unreachable!("every call is direct"),
        stack_overflow,
        uncaught: |_, exception| report(exception),
        absent_field: |_, _| Ok(Value::UNSET),
        get_field_of_non_object: |_, _| unreachable!("only namespaces and tables are read"),
        set_field_of_non_object: |_, _| unreachable!("only namespaces and tables are written"),
    }
);
