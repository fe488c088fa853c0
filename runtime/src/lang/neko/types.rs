//! The types of values, and the kinds of abstracts.

use super::arguments::{Checked, Fault};
use crate::{Foreign, Kind, Trace, Tracer, Value, View};
use core::any::TypeId;
use tadka_abi::natives::neko::{TYPES, narrow};

/// The `$typeof` of each kind.
static TYPE_CODES: [u8; Kind::COUNT as usize] = {
    let mut codes = [0; Kind::COUNT as usize];
    let mut kind = 0;
    while kind < codes.len() {
        let mut code = 0;
        while code + 1 < TYPES.len() && !TYPES[code].1.has(Kind(kind as u8)) {
            code += 1;
        }
        codes[kind] = code as u8;
        kind += 1;
    }
    codes
};

pub fn type_of(value: Value) -> i32 {
    TYPE_CODES[usize::from(value.kind().0)].into()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AbstractKind {
    /// An int beyond 31 bits, which was once an abstract.
    WideInt,
    Record(Kind),
    Foreign(TypeId),
}

impl Trace for AbstractKind {
    fn trace(&self, _: &mut Tracer) {}
}

impl AbstractKind {
    fn of(value: Value) -> Option<AbstractKind> {
        match value.view() {
            View::Int(int) => (i64::from(narrow(int as i32)) != int).then_some(Self::WideInt),
            View::Record(record) => Some(Self::Record(record.kind())),
            _ => value.foreign_type().map(Self::Foreign),
        }
    }
}

pub fn getkind(value: Value) -> Checked<Foreign<AbstractKind>> {
    AbstractKind::of(value).map(Foreign::new).ok_or(Fault::BadArgument)
}

pub fn iskind(value: Value, kind: Foreign<AbstractKind>) -> bool {
    AbstractKind::of(value) == Some(*kind.borrow())
}
