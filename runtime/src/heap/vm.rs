//! The state that the runtime shares with compiled code.

use crate::sys::{Global, global};
use core::cell::UnsafeCell;
use tadka_abi::cell::{Header, WORD};
use tadka_abi::kinds::Kind;
use tadka_abi::value::NULL;
use tadka_abi::vm::{MAX_INLINE_ALLOCATION, MAX_ROUTINE_PARAMETERS, Run, VM_SECTION, Vm};

const _: () = assert!(matches!(VM_SECTION.as_bytes(), b".tadka.vm"));

// Exported so that the optimiser knows that other code reads and writes it.
#[unsafe(export_name = "tadka_vm")]
#[unsafe(link_section = ".tadka.vm")]
static VM: Global<UnsafeCell<Vm>> = global!(UnsafeCell::new(Vm {
    stack_limit: 0,
    exception: NULL,
    result: NULL,
    arguments: [NULL; MAX_ROUTINE_PARAMETERS],
    empty_array: Header::new(Kind::ARRAY, 0, 0).made_static(),
    runs: [Run { cursor: 0, limit: 0 }; MAX_INLINE_ALLOCATION / WORD + 1],
}));

#[inline(always)]
pub fn exception() -> u64 {
    // SAFETY: no reference to this field is ever made.
    unsafe { (*VM.get()).exception }
}

#[inline(always)]
pub fn set_exception(bits: u64) {
    // SAFETY: no reference to this field is ever made.
    unsafe { (*VM.get()).exception = bits }
}

#[inline(always)]
pub fn set_stack_limit(limit: usize) {
    // SAFETY: no reference to this field is ever made. A signal handler writes it too.
    unsafe { (&raw mut (*VM.get()).stack_limit).write_volatile(limit) }
}

#[inline(always)]
pub fn empty_array() -> usize {
    VM.get() as usize + core::mem::offset_of!(Vm, empty_array)
}

/// The free memory for cells of so many words.
#[inline(always)]
pub fn run(words: usize) -> &'static core::cell::Cell<Run> {
    // SAFETY: a `Cell` has the layout of its content, and the runs are reached in no other way.
    unsafe { &*(&raw const (*VM.get()).runs[words]).cast() }
}
