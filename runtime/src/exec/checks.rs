//! The runtime's half of the checked mode. No other executable carries it.
//!
//! A native's effect is tested by a fingerprint of its arguments, before and after. Those that may
//! run the program's code may do anything, and are not watched, so one is under watch at most.

use super::native::arguments;
use super::trace;
use crate::heap::{Rooted, Value, View};
use crate::sys::{self, Global, global};
use alloc::vec::Vec;
use core::cell::RefCell;
use tadka_abi::entry::Assertion;
use tadka_abi::kinds::Kinds;
use tadka_abi::natives::Effect;

/// The status of an internal fault, which the compiler's own have too.
const INTERNAL_FAULT: i32 = 101;
/// A fingerprint takes so many items from each end of a cell, so that a call stays quick.
const SAMPLED: usize = 8;

struct Watch {
    effect: Effect,
    /// Of the arguments that the effect rules out changing.
    fingerprints: Vec<u64>,
    /// Those arguments, which their caller need not keep alive.
    cells: Rooted,
}

static WATCH: Global<RefCell<Option<Watch>>> = global!(RefCell::new(None));

fn fail(what: &str) -> ! {
    sys::eprint(format_args!("internal fault: {what}\n"));
    trace::print(&trace::call_trace());
    sys::exit(INTERNAL_FAULT)
}

#[unsafe(no_mangle)]
extern "C" fn tadka_check_failed(assertion: Assertion) -> ! {
    fail(match assertion {
        Assertion::Type => "a value is not of its proven type",
        Assertion::Narrowing => "a value is not what it was narrowed to",
        Assertion::Bounds => "an index that was not tested is out of bounds",
        Assertion::IntFits => "an operation on ints that was not tested has failed",
        Assertion::Reachable => "code that was proven unreachable has been reached",
        Assertion::NativeResult => "a native's result is not of its declared kinds",
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn tadka_begin_native(
    effect: Effect,
    readable: Kinds,
    args: *const Value,
    count: usize,
) {
    tadka_check_callback();
    let is_protected = |arg: &&Value| match effect {
        Effect::Reads => true,
        Effect::Throws => readable.has(arg.kind()),
        Effect::Edits => arg.as_object().is_some(),
        Effect::Writes | Effect::Calls => false,
    };

    // SAFETY: compiled code passes so many arguments.
    let cells: Rooted =
        unsafe { arguments(args, count) }.iter().filter(is_protected).copied().collect();
    let fingerprints = cells.iter().copied().map(fingerprint).collect();
    WATCH.replace(Some(Watch { effect, fingerprints, cells }));
}

#[unsafe(no_mangle)]
extern "C" fn tadka_end_native(has_thrown: bool) {
    let Some(Watch { effect, fingerprints, cells }) = WATCH.take() else { return };
    if effect == Effect::Reads && has_thrown {
        fail("a native that is declared only to read has thrown");
    }
    if !cells.iter().copied().map(fingerprint).eq(fingerprints) {
        fail("a native has changed an argument, against its declared effect");
    }
}

#[unsafe(no_mangle)]
extern "C" fn tadka_check_callback() {
    if WATCH.borrow().is_some() {
        fail("a native has let the program's code run, against its declared effect");
    }
}

/// Of what compiled code can read in a cell, and would expect to find unchanged.
fn fingerprint(value: Value) -> u64 {
    match value.view() {
        View::Str(bytes) | View::Blob(bytes) => {
            sample(bytes.len(), |index| bytes.get(index).map_or(0, u64::from))
        }
        View::Array(values) | View::Record(values) => {
            sample(values.len(), |index| values.at(index).bits())
        }
        View::List(items) => sample(items.len(), |index| items.at(index).bits()),
        View::Object(object) => {
            let prototype = object.prototype().map_or(0, |prototype| prototype.value().bits());
            mix(prototype, sample(object.slots().len(), |index| object.slots().at(index).bits()))
        }
        _ => 0,
    }
}

fn sample(length: usize, item: impl Fn(usize) -> u64) -> u64 {
    let ends = (0..length.min(SAMPLED)).flat_map(|index| [index, length - 1 - index]);
    ends.map(item).fold(length as u64, mix)
}

fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(5) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
