//! What a program can ask about its modules, its closures and the size of its values.

use crate::lang::neko::arguments::{Argument, Callback, Int31};
use crate::lang::neko::errors::failure;
use crate::lang::neko::loader::Module;
use crate::lang::neko::tables::Table;
use crate::{Array, Foreign, Heap, Object, Str, Thrown, Value, View};
use alloc::vec;
use hashbrown::HashSet;

/// The bytes that things take in the reference, which `mem_size` reports.
mod size {
    pub const WORD: usize = 8;
    pub const FLOAT: usize = 12;
    pub const OBJECT: usize = 32;
    pub const FIELD: usize = 16;
    pub const FUNCTION: usize = 40;
    pub const ABSTRACT: usize = 24;
    pub const TABLE: usize = 40;
    pub const TABLE_ENTRY: usize = 32;
}

fn module_name(module: Foreign<Module>) -> Str {
    module.borrow().name
}

fn module_set_name(module: Foreign<Module>, name: Str) {
    module.borrow_mut().name = name;
}

fn module_exports(module: Foreign<Module>) -> Object {
    module.borrow().exports
}

fn module_loader(module: Foreign<Module>) -> Value {
    module.borrow().loader
}

/// Defines the primitives that need a module's bytecode. They check their arguments, and fail.
macro_rules! without_bytecode {
    ($($name:ident($($type:ty),*);)*) => {$(
        fn $name($(_: $type),*) -> Thrown {
            failure(&[stringify!($name).as_bytes(), b" needs bytecode, which a compiled program lacks"])
        }
    )*};
}

without_bytecode! {
    module_read(Callback<3>, Object);
    module_read_string(Str, Object);
    module_read_path(Value, Str, Object);
    module_exec(Foreign<Module>);
    module_code_size(Foreign<Module>);
    module_nglobals(Foreign<Module>);
    module_global_get(Foreign<Module>, Int31);
    module_global_set(Foreign<Module>, Int31, Value);
}

fn same_closure(left: Value, right: Value) -> bool {
    left.as_function().zip(right.as_function()).is_some_and(|(left, right)| {
        left.code_identity() == right.code_identity() && left.captures() == right.captures()
    })
}

fn mem_size(heap: &Heap, value: Value) -> usize {
    mem_local_size(heap, value, Array::empty())
}

/// The size of all that a value reaches, without passing through the excluded values.
fn mem_local_size(heap: &Heap, value: Value, excluded: Array) -> usize {
    let mut seen: HashSet<Value> = excluded.iter().collect();
    let (mut pending, mut total) = (vec![value], 0);
    while let Some(value) = pending.pop() {
        if value.is_cell() && !seen.insert(value) {
            continue;
        }
        let mut reach = |values: &[Value]| {
            pending.extend_from_slice(values);
            values.len()
        };
        total += match value.view() {
            View::Int(_) if Int31::from_value(value).is_none() => size::WORD,
            View::Null | View::Bool(_) | View::Int(_) => 0,
            View::Float(_) => size::FLOAT,
            View::Str(string) => size::WORD + string.len(),
            View::Array(array) => size::WORD * (1 + reach(&heap[array])),
            View::Function(function) => {
                size::FUNCTION + size::WORD * reach(&heap[function.captures()])
            }
            View::Object(object) => {
                reach(&[object.prototype().into()]);
                object.fields().iter().for_each(|field| _ = reach(&[field.1]));
                size::OBJECT + size::FIELD * object.len()
            }
            _ => Table::from_value(value).map_or(size::ABSTRACT, |table| {
                table.entries().for_each(|(_, key, value)| _ = reach(&[key, value]));
                size::TABLE + size::WORD * table.size() + size::TABLE_ENTRY * table.count() as usize
            }),
        };
    }
    total
}

primitives!("std":
    module_name(module), module_set_name(module, name), module_exports(module),
    module_loader(module), module_read(reader, loader), module_read_string(string, loader),
    module_read_path(path, name, loader), module_exec(module), module_code_size(module),
    module_nglobals(module), module_global_get(module, index),
    module_global_set(module, index, value),
    same_closure(left, right), mem_size(value), mem_local_size(value, excluded),
);
