//! The decisions that the core leaves to a program's language.

use crate::heap::image::descriptor;
use crate::heap::{Heap, Key, Object, Result, Thrown, Value};

pub struct Language {
    /// A call of a non-function, or of a function with another arity.
    pub bad_call:
        fn(heap: &mut Heap, callee: Value, context: Value, args: &[Value]) -> Result<Value>,
    /// Throws the language's error. There is no stack left to call the program with.
    pub stack_overflow: fn() -> Thrown,
    /// Reports what the program threw and did not catch. It then ends with status 1.
    pub uncaught: fn(heap: &mut Heap, exception: Value),
    /// A read of a field that neither the object nor its prototypes have.
    pub absent_field: fn(object: Object, key: Key) -> Result<Value>,
    pub get_field_of_non_object: fn(target: Value, key: Key) -> Thrown,
    pub set_field_of_non_object: fn(target: Value, key: Key) -> Thrown,
}

pub(super) fn language() -> &'static Language {
    // SAFETY: the compiler points this at a static made by `export_language!`.
    unsafe { (descriptor().language as *const Language).as_ref() }.expect("no program is linked")
}

/// Exports a language's hooks: `export_language!(neko, Language { .. });`.
#[macro_export]
macro_rules! export_language {
    ($name:ident, $hooks:expr $(,)?) => {
        #[allow(unsafe_code)]
        const _: () = {
            #[unsafe(export_name = concat!("tadka_language_", stringify!($name)))]
            static HOOKS: $crate::Language = $hooks;
        };
    };
}

const _: () =
    assert!(matches!(tadka_abi::image::LANGUAGE_SYMBOL_PREFIX.as_bytes(), b"tadka_language_"));
