//! The runtime functions that front ends call, one list a language.
//!
//! A list is a macro that hands its lines to another macro. Here [`declare_natives`] makes a
//! [`Native`] of each line for the compiler; the runtime makes the exported function from the same
//! line. A line reads `effect fn name(value, value; rest) -> KIND | KIND;`, where `rest`, if
//! present, is a slice of any further arguments.
//!
//! The optimiser believes the effect and the result, so they must cover everything that can happen.

use crate::kinds::Kinds;

pub mod mlmcr;
pub mod neko;
pub mod sof;
pub mod wenyan;

/// Each language of the runtime, and its functions.
pub static LANGUAGES: [(&str, &[&Native]); 4] =
    [("mlmcr", mlmcr::ALL), ("neko", neko::ALL), ("sof", sof::ALL), ("wenyan", wenyan::ALL)];

/// The most that a runtime function does. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(u64)]
pub enum Effect {
    /// Reads and allocates. A call whose result is unused is dropped.
    Reads,
    /// May also throw, do input and output, or change what compiled code never reads by itself.
    Throws,
    /// May also change any cell but an object.
    Edits,
    /// May also change objects.
    Writes,
    /// May also run the program's own code, or let other threads run.
    Calls,
}

/// A runtime function from values to a value.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Native {
    /// Such as `neko_add`. Its symbol is this after `tadka_`.
    pub name: &'static str,
    pub arity: usize,
    /// Whether a pointer to further arguments and their count follow the first `arity`.
    pub variadic: bool,
    pub effect: Effect,
    /// Empty if it never returns.
    pub result: Kinds,
}

/// Turns a list of runtime functions into a `static` [`Native`] for each.
#[macro_export]
macro_rules! declare_natives {
    (@effect reads) => { $crate::natives::Effect::Reads };
    (@effect throws) => { $crate::natives::Effect::Throws };
    (@effect edits) => { $crate::natives::Effect::Edits };
    (@effect writes) => { $crate::natives::Effect::Writes };
    (@effect calls) => { $crate::natives::Effect::Calls };
    ($language:ident: $(
        $(#[$doc:meta])*
        $effect:ident fn $name:ident($($parameter:ident),* $(; $rest:ident)?) -> $($result:ident)|+;
    )*) => {
        #[allow(dead_code)]
        pub static ALL: &[&$crate::natives::Native] = &[$(&$name),*];
        $(
        $(#[$doc])*
        #[allow(non_upper_case_globals)]
        pub static $name: $crate::natives::Native = $crate::natives::Native {
            name: concat!(stringify!($language), "_", stringify!($name)),
            arity: <[&str]>::len(&[$(stringify!($parameter)),*]),
            variadic: !<[&str]>::is_empty(&[$(stringify!($rest))?]),
            effect: $crate::declare_natives!(@effect $effect),
            result: $crate::kinds::NEVER$(.with($result))+,
        };
    )*};
}
