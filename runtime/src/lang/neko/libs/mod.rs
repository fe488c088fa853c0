//! The libraries that `loadprim` offers: `std`, `regexp` and `zlib`.
//!
//! A library is a list of families, each a file that ends in a `primitives!` table. The program
//! installs the libraries that it can name, so the linker leaves the others out.

/// Makes a family's `PRIMITIVES`: `primitives!("std": name(parameter, ...), ...)`.
///
/// Each name is a function as [`arguments`](super::arguments) describes. One that calls back into
/// the program ends its list with `; this`, and takes that value last.
macro_rules! primitives {
    ($library:literal: $($name:ident($($parameter:ident),* $(; $this:ident)?)),* $(,)?) => {
        pub const PRIMITIVES: &[$crate::lang::neko::libs::Primitive] = &[$(
            $crate::lang::neko::libs::Primitive {
                name: concat!($library, "@", stringify!($name)),
                arity: <[&str]>::len(&[$(stringify!($parameter)),*]),
                // A closure would have no name in a profile.
                body: {
                    fn $name(call: $crate::Call) -> $crate::Result<$crate::Value> {
                        use $crate::lang::neko::arguments as checks;
                        checks::run(concat!($library, "@", stringify!($name)), || {
                            let &[$($parameter),*] = call.args else {
                                return Err(checks::Fault::BadArgument);
                            };
                            $(let $this = call.context;)?
                            Ok(self::$name($(checks::convert($parameter)?,)* $($this)?))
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
mod xml;
mod zlib;

use super::errors::failure;
use crate::{Arity, Function, Global, NativeFn, Result};
use alloc::vec::Vec;
use core::cell::RefCell;

static INSTALLED: Global<RefCell<Vec<&Library>>> = Global::new(RefCell::new(Vec::new()));

struct Library {
    name: &'static str,
    families: &'static [&'static [Primitive]],
}

pub struct Primitive {
    /// With its library, as in `std@math_pi`.
    name: &'static str,
    arity: usize,
    body: NativeFn,
}

/// The primitive of a name such as `std@math_pi`. Fails if the library is not installed.
pub fn find(name: &[u8]) -> Result<Option<Function>> {
    let Some(end) = name.iter().position(|&byte| byte == b'@') else { return Ok(None) };
    let installed = INSTALLED.borrow();
    if !installed.iter().any(|library| library.name.as_bytes() == &name[..end]) {
        return Err(failure(&[
            b"Failed to load library : ",
            &name[..end],
            b".ndll (it is not built in)",
        ]));
    }
    let mut all = installed.iter().flat_map(|library| library.families).copied().flatten();
    let found = all.find(|it| it.name.as_bytes() == name);
    Ok(found.map(|it| Function::native(Arity::Exactly(it.arity), 0, it.body, &[])))
}

/// The name that [`find`] gave a function for.
pub fn name_of(function: Function) -> Option<&'static str> {
    let installed = INSTALLED.borrow();
    let mut all = installed.iter().flat_map(|library| library.families).copied().flatten();
    all.find(|it| it.body as usize as u64 == function.code_identity()).map(|it| it.name)
}

/// What compiled code calls directly.
pub mod natives {
    use super::super::arguments::{convert, run};
    use super::{INSTALLED, Library, buffer};
    use crate::{Result, Value};

    macro_rules! installers {
        ($($function:ident $name:literal [$($family:ident),*];)*) => {$(
            pub fn $function() {
                static LIBRARY: Library = Library { name: $name, families: &[$(super::$family::PRIMITIVES),*] };
                INSTALLED.borrow_mut().push(&LIBRARY);
            }
        )*};
    }

    installers! {
        install_std "std" [buffer, date, file, math, numbers, paths, random, reflection, sort, strings, system];
        // The largest parts of `std` are installed apart.
        install_sockets "std" [socket, readiness];
        install_processes "std" [process];
        install_threads "std" [thread];
        install_digests "std" [digest];
        install_serialisation "std" [serialize, unserialize];
        install_unicode "std" [unicode];
        install_xml "std" [xml];
        install_regexp "regexp" [regexp];
        install_zlib "zlib" [zlib];
    }

    pub fn buffer_add(buffer: Value, value: Value) -> Result<Value> {
        run("std@buffer_add", || Ok(buffer::buffer_add(convert(buffer)?, value)))
    }

    pub use self::buffer_add as plain_buffer_add;

    pub fn buffer_add_char(buffer: Value, byte: Value) -> Result<Value> {
        run("std@buffer_add_char", || Ok(buffer::buffer_add_char(convert(buffer)?, convert(byte)?)))
    }
}
