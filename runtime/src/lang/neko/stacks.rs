//! `$callstack` and `$excstack`, which Haxe calls for every exception that it throws or catches.
//!
//! A call's entries are made when it is first seen, and every array shares them, as in the Neko VM.

use crate::exec::call_stack::CallStack;
use crate::exec::trace::{self, Frame, Passed};
use crate::{Array, Global, Heap, Root, Value, global};
use alloc::vec::Vec;
use core::cell::{LazyCell, RefCell};
use hashbrown::HashMap;

/// The entries of each call that has been seen.
static ENTRIES: Global<LazyCell<RefCell<HashMap<Passed, Array>>>> =
    global!(LazyCell::new(RefCell::default));
/// Keeps those alive, as a chain of pairs.
static KEPT: Root = Root::new();

pub fn callstack(heap: &Heap) -> Array {
    static CALLS: Global<RefCell<CallStack<Value>>> = global!(RefCell::new(CallStack::new()));
    Array::new(CALLS.borrow_mut().update(|return_offset, items| {
        items.extend_from_slice(&heap[entries_of(Passed { return_offset, outer_frames: 0 })]);
    }))
}

pub fn excstack(heap: &Heap) -> Array {
    static ITEMS: Global<RefCell<Vec<Value>>> = global!(RefCell::new(Vec::new()));
    let mut items = ITEMS.borrow_mut();
    items.clear();
    trace::for_each_passed(|call| items.extend_from_slice(&heap[entries_of(call)]));
    Array::new(&items)
}

#[inline]
fn entries_of(call: Passed) -> Array {
    *ENTRIES.borrow_mut().entry(call).or_insert_with(|| {
        let entries = entries(&call.frames());
        KEPT.set(Array::new(&[entries.into(), KEPT.get()]).into());
        entries
    })
}

/// A frame of a module without debug information has no line, and is just the module's name.
pub fn entries(frames: &[Frame]) -> Array {
    let entry = |&Frame { file, line }| match line {
        0 => file.value(),
        _ => Array::new(&[file.into(), (line as i32).into()]).value(),
    };
    frames.iter().map(entry).collect()
}
