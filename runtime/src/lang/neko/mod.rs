//! Neko: its operators and builtins, its loader, and the libraries that the loader offers.

mod ancestors;
mod arguments;
mod arrays;
mod binary;
mod compare;
mod errors;
mod functions;
mod hashing;
mod libs;
mod loader;
mod numbers;
mod objects;
mod operators;
mod primitives;
mod stacks;
mod strings;
mod tables;
mod text;
mod types;

use crate::exec::native::Native;
use crate::{Heap, Language, Result, Value};

crate::export_language!(
    neko,
    Language {
        bad_call: functions::bad_call,
        stack_overflow: || crate::throw("Stack Overflow"),
        uncaught: errors::report_uncaught,
        absent_field: |_, _| Ok(Value::NULL),
        get_field_of_non_object: errors::invalid_field_access,
        set_field_of_non_object: errors::invalid_field_access,
    }
);

mod typed {
    pub use super::arrays::*;
    pub use super::binary::*;
    pub use super::compare::*;
    pub use super::errors::*;
    pub use super::functions::*;
    pub use super::hashing::*;
    pub use super::libs::natives::*;
    pub use super::loader::*;
    pub use super::numbers::*;
    pub use super::objects::*;
    pub use super::operators::*;
    pub use super::stacks::*;
    pub use super::strings::*;
    pub use super::tables::*;
    pub use super::text::*;
    pub use super::types::*;
}

/// Gives each native its arguments as the types that it asks for. A bad one throws `$name`.
macro_rules! check_arguments {
    ($language:ident: $(
        $(#[$doc:meta])*
        $effect:ident fn $name:ident($($parameter:ident),* $(; $rest:ident)?) -> $($result:ident)|+;
    )*) => {$(
        #[inline(always)]
        fn $name(heap: &mut Heap, $($parameter: Value,)* $($rest: &[Value])?) -> Result<Value> {
            arguments::run(concat!("$", stringify!($name)), || {
                let arguments = ($(arguments::convert($parameter)?,)* $($rest,)?);
                Ok(Native::run(typed::$name, heap, arguments))
            })
        }
    )*};
}

tadka_abi::neko_natives!(check_arguments);
tadka_abi::neko_natives!(crate::export_natives);
