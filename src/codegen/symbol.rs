//! The names of the pieces of code in an executable.

use crate::ir::{FuncId, IdVec};
use tadka_abi::entry::{Entry, Math};
use tadka_abi::natives::{Effect, Native};

/// A function of the runtime that takes words and returns one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Routine {
    Entry(Entry),
    Native(&'static Native),
}

impl Routine {
    pub fn parameter_count(self) -> usize {
        match self {
            Routine::Entry(entry) => entry.parameter_count(),
            Routine::Native(native) => native.arity + if native.variadic { 2 } else { 0 },
        }
    }

    pub fn can_throw(self) -> bool {
        match self {
            Routine::Entry(entry) => entry.can_throw(),
            Routine::Native(native) => native.effect > Effect::Reads,
        }
    }

    fn name(self) -> String {
        match self {
            Routine::Entry(entry) => entry.symbol().into(),
            Routine::Native(native) => format!("tadka_{}", native.name),
        }
    }
}

/// Glue that the code generator writes when something refers to it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Stub {
    /// Calls a routine and keeps every register, so that a slow path does not disturb the
    /// register allocation of the fast one. Arguments and result go through `Vm`, since a value
    /// that one call wants in a certain register is tied to that register everywhere.
    Preserving(Routine),
    /// Calls a routine in the `tail` convention. Cranelift expects a throw through a C function
    /// to restore callee-saved registers, which the unwinder does not.
    Catchable(Routine),
    /// Reads a field through its column, and is called as [`Stub::Preserving`] is. It uses few
    /// registers, and so has few to save.
    FindField,
    /// Calls any value with this many arguments.
    Dispatch(usize),
    /// The code of a closure whose arguments arrive in memory.
    Spread(FuncId),
    /// The code of a function written in Rust, by its place in `Descriptor::native_code`.
    NativeCode(usize),
    /// `Descriptor::invoke`.
    Invoke,
}

impl Stub {
    /// The other stub that it calls, if any.
    pub fn slow_path(self) -> Option<Stub> {
        (self == Stub::FindField).then_some(Stub::Preserving(Routine::Entry(Entry::GetCached)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Symbol {
    Function(FuncId),
    Stub(Stub),
    Routine(Routine),
    Math(Math),
}

impl Symbol {
    pub fn name(self, functions: &IdVec<FuncId, String>) -> String {
        match self {
            Symbol::Function(id) => functions[id].clone(),
            Symbol::Routine(routine) => routine.name(),
            Symbol::Math(math) => math.symbol().into(),
            Symbol::Stub(Stub::Preserving(routine)) => format!("{}.preserving", routine.name()),
            Symbol::Stub(Stub::Catchable(routine)) => format!("{}.catchable", routine.name()),
            Symbol::Stub(Stub::Dispatch(count)) => format!("tadka_dispatch.{count}"),
            Symbol::Stub(Stub::Spread(id)) => format!("{}.spread", functions[id]),
            Symbol::Stub(Stub::NativeCode(index)) => format!("tadka_native_code.{index}"),
            Symbol::Stub(Stub::FindField) => "tadka_find_field".into(),
            Symbol::Stub(Stub::Invoke) => "tadka_invoke".into(),
        }
    }
}
