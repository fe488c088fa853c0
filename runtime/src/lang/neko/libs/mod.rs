//! The libraries that `loadprim` offers: `std`, `regexp` and `zlib`.
//!
//! A library is a list of families, each a file that ends in a `primitives!` table.
//! [`tadka_abi::neko_libraries`] groups them. The program installs the groups that it can name, so
//! the linker leaves the others out.

/// Makes a family's `PRIMITIVES`: `primitives!("std": name(parameter, ...), ...)`.
///
/// Each name is a function as [`arguments`](super::arguments) describes. One that calls back into
/// the program ends its list with `; this`, and takes that value last.
macro_rules! primitives {
    ($library:literal: $($name:ident($($parameter:ident),* $(; $this:ident)?)),* $(,)?) => {
        pub const PRIMITIVES: &[$crate::lang::neko::primitives::Primitive] = &[$(
            $crate::lang::neko::primitives::Primitive {
                name: concat!($library, "@", stringify!($name)),
                arity: <[&str]>::len(&[$(stringify!($parameter)),*]),
                // A closure would have no name in a profile.
                body: {
                    fn $name(heap: &mut $crate::Heap, call: $crate::Call) -> $crate::Result {
                        use $crate::lang::neko::arguments as checks;
                        checks::run(concat!($library, "@", stringify!($name)), || {
                            let &[$($parameter),*] = call.args else {
                                return Err(checks::Fault::BadArgument);
                            };
                            $(let $this = call.context;)?
                            let arguments = ($(checks::convert($parameter)?,)* $($this,)?);
                            Ok($crate::exec::native::Native::run(self::$name, heap, arguments))
                        })
                    }
                    $name
                },
            }
        ),*];
    };
}

mod buffer;
mod calendar;
mod date;
mod digest;
mod encoding;
mod file;
mod math;
mod numbers;
mod paths;
mod process;
mod random;
mod readiness;
mod reflection;
mod regexp;
mod serialize;
mod socket;
mod sort;
mod strings;
mod support;
mod system;
mod thread;
mod unicode;
mod unserialize;
mod utf8_index;
mod xml;
mod zlib;

/// What compiled code calls directly.
pub mod natives {
    use super::super::arguments::{convert, run};
    use super::super::primitives::{Library, install};
    use super::buffer;
    use crate::{Heap, Result, Value};

    macro_rules! installers {
        ($($installer:ident $library:literal [$($family:ident),*] $words:tt;)*) => {$(
            pub fn $installer() {
                static LIBRARY: Library =
                    Library { name: $library, families: &[$(super::$family::PRIMITIVES),*] };
                install(&LIBRARY);
            }
        )*};
    }

    tadka_abi::neko_libraries!(installers);

    pub fn buffer_add(heap: &mut Heap, buffer: Value, value: Value) -> Result<Value> {
        run("std@buffer_add", || Ok(buffer::buffer_add(heap, convert(buffer)?, value)))
    }

    pub use self::buffer_add as plain_buffer_add;

    pub fn buffer_add_char(heap: &mut Heap, buffer: Value, byte: Value) -> Result<Value> {
        run("std@buffer_add_char", || {
            Ok(buffer::buffer_add_char(heap, convert(buffer)?, convert(byte)?))
        })
    }
}

#[cfg(test)]
mod tests {
    macro_rules! check_parts {
        ($($installer:ident $library:literal [$($family:ident),*] $words:tt;)*) => {$(
            let words: &[&str] = &$words;
            for primitive in [$(super::$family::PRIMITIVES),*].into_iter().flatten() {
                let (library, name) = primitive.name.split_once('@').unwrap();
                assert_eq!(library, $library);
                assert!(words.is_empty() || words.iter().any(|word| name.contains(word)), "{name}");
            }
        )*};
    }

    #[test]
    fn naming_a_primitive_installs_its_part() {
        tadka_abi::neko_libraries!(check_parts);
    }
}
