//! The runtime's entry points that the code generator calls by itself, whatever the language.

/// A C function whose parameters and result are words.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Entry {
    /// `(size) -> address`: memory for a cell, which the caller fills at once. May collect.
    Allocate,
    /// `(cell)`: the write barrier's slow half.
    Remember,
    /// `(i64) -> value`: an integer of any size as a value. May collect.
    BoxInt,
    /// `()`: the stack pointer is below the limit. Throws, or returns after other threads ran.
    StackLimit,
    /// `(value, mode)`: throws, with a [`ThrowMode`].
    Throw,
    /// `(callee, context, arguments, count) -> value`: any call, right or wrong.
    Call,
    /// `(function, context, arguments, count) -> value`: runs a function written in Rust.
    CallNative,
    /// `(values, count) -> array`. May collect.
    NewArray,
    /// `(object, key) -> value`.
    GetField,
    /// `(object, key, value)`.
    SetField,
    /// `(object, column) -> value`: reads the field that the column is for, and fills the column.
    GetCached,
    /// `(object, column, value)`: likewise.
    SetCached,
    /// `(object, prototype)`.
    SetPrototype,
    /// `(list, value)`. May collect.
    ListPush,

    /// `(number, value)`: notes for the profile what a probe has seen.
    Probe,
    // Only code built in the checked mode calls the rest.
    /// `(assertion)`: reports that an [`Assertion`] does not hold, and ends the program.
    CheckFailed,
    /// `(effect, kinds, arguments, count)`: a native that is declared to have this effect is about
    /// to run, in a program whose code looks into cells of these kinds.
    BeginNative,
    /// `(has_thrown)`: any such native is over.
    EndNative,
    /// `()`: the runtime is about to call the program.
    CheckCallback,
}

/// What the checked mode tests.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u64)]
pub enum Assertion {
    Type,
    Narrowing,
    Bounds,
    IntFits,
    Reachable,
    NativeResult,
}

impl Entry {
    pub const fn symbol(self) -> &'static str {
        match self {
            Entry::Allocate => "tadka_allocate",
            Entry::Remember => "tadka_remember",
            Entry::BoxInt => "tadka_box_int",
            Entry::StackLimit => "tadka_stack_limit",
            Entry::Throw => "tadka_throw",
            Entry::Call => "tadka_call",
            Entry::CallNative => "tadka_call_native",
            Entry::NewArray => "tadka_new_array",
            Entry::GetField => "tadka_get_field",
            Entry::SetField => "tadka_set_field",
            Entry::GetCached => "tadka_get_cached",
            Entry::SetCached => "tadka_set_cached",
            Entry::SetPrototype => "tadka_set_prototype",
            Entry::ListPush => "tadka_list_push",
            Entry::Probe => "tadka_probe",
            Entry::CheckFailed => "tadka_check_failed",
            Entry::BeginNative => "tadka_begin_native",
            Entry::EndNative => "tadka_end_native",
            Entry::CheckCallback => "tadka_check_callback",
        }
    }

    pub const fn parameter_count(self) -> usize {
        match self {
            Entry::StackLimit | Entry::CheckCallback => 0,
            Entry::CheckFailed | Entry::EndNative => 1,
            Entry::Allocate | Entry::Remember | Entry::BoxInt => 1,
            Entry::Throw | Entry::NewArray | Entry::SetPrototype | Entry::ListPush => 2,
            Entry::GetField | Entry::GetCached | Entry::Probe => 2,
            Entry::SetField | Entry::SetCached => 3,
            Entry::Call | Entry::CallNative | Entry::BeginNative => 4,
        }
    }

    pub const fn can_throw(self) -> bool {
        use Entry::*;
        matches!(self, StackLimit | Throw | Call | CallNative)
            || matches!(self, GetField | SetField | GetCached | SetCached)
    }
}

/// What a throw does to the record of the frames that an exception has passed.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(u64)]
pub enum ThrowMode {
    /// Starts a new record.
    Fresh,
    /// Adds to the record.
    Again,
    /// Leaves the record alone: this is control flow, such as a return through other frames.
    Exit,
}

macro_rules! math_functions {
    ($($variant:ident $name:literal $arity:literal,)*) => {
        /// A C function from one or two doubles to a double, with no other effect.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub enum Math { $($variant,)* }

        impl Math {
            pub const fn symbol(self) -> &'static str {
                match self { $(Math::$variant => concat!("tadka_", $name),)* }
            }

            pub const fn arity(self) -> usize {
                match self { $(Math::$variant => $arity,)* }
            }
        }
    };
}

math_functions! {
    Sin "sin" 1, Cos "cos" 1, Tan "tan" 1, Asin "asin" 1, Acos "acos" 1, Atan "atan" 1,
    Exp "exp" 1, Log "log" 1, Atan2 "atan2" 2, Pow "pow" 2, Fmod "fmod" 2,
}
