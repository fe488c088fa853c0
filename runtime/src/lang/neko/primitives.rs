//! The primitives that the program has installed, by their names.

use super::errors::failure;
use crate::{Arity, Function, Global, NativeFn, Result, global};
use alloc::vec::Vec;
use core::cell::RefCell;

static INSTALLED: Global<RefCell<Vec<&Library>>> = global!(RefCell::new(Vec::new()));

pub struct Library {
    pub name: &'static str,
    pub families: &'static [&'static [Primitive]],
}

pub struct Primitive {
    /// With its library, as in `std@math_pi`.
    pub name: &'static str,
    pub arity: usize,
    pub body: NativeFn,
}

pub fn install(library: &'static Library) {
    INSTALLED.borrow_mut().push(library);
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
