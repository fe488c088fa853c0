//! The environment as the program has changed it, which its child processes inherit.

use crate::sys::{Global, global, process};
use alloc::vec::Vec;
use core::cell::{LazyCell, Ref, RefCell};

type Variable = (Vec<u8>, Vec<u8>);

static VARIABLES: Global<LazyCell<RefCell<Vec<Variable>>>> = global!(LazyCell::new(|| {
    RefCell::new(process::environment().map(|(name, value)| (name.into(), value.into())).collect())
}));

/// The names and values, oldest first. Release them before [`set`].
pub fn all() -> Ref<'static, Vec<Variable>> {
    VARIABLES.borrow()
}

/// Release the value before [`set`].
pub fn get(name: &[u8]) -> Option<Ref<'static, [u8]>> {
    Ref::filter_map(all(), |all| Some(&all.iter().find(|(known, _)| known == name)?.1[..])).ok()
}

/// Sets a variable, or removes it.
pub fn set(name: &[u8], value: Option<&[u8]>) {
    let mut variables = VARIABLES.borrow_mut();
    match (variables.iter().position(|(known, _)| known == name), value) {
        (Some(index), Some(value)) => variables[index].1 = value.into(),
        (None, Some(value)) => variables.push((name.into(), value.into())),
        (_, None) => variables.retain(|(known, _)| known != name),
    }
}
