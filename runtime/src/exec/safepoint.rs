//! Collects as a runtime function returns to compiled code, with nothing stale on the stack.
//!
//! While the function runs, its caller's registers are wherever Rust saved them, among whatever
//! its own frames have left. So the collection waits: the function's return address is replaced by
//! that of a detour, which finds every register in place. From there, each frame's
//! [map](tadka_abi::frame_map) says what is dead, and where its own caller's registers are.

use super::stack::{self, Caller, Stack};
use super::{frame_maps, threads};
use crate::heap::{Value, gc, image};
use crate::sys::arch::{self, Detour, Detoured};
use crate::sys::{Global, global};
use core::cell::Cell;

/// A minor collection cleans only so many frames, so that it does not cost as much as the stack is
/// deep. What it misses lasts until the next full one.
const FRAMES_IN_MINOR_COLLECTION: usize = 16;

/// Where the function that is returning would have gone.
static RETURN_ADDRESS: Global<Cell<usize>> = global!(Cell::new(0));

/// Gives its argument back, and collects on the way if that is due.
///
/// # Safety
/// The caller must go on to return the value to compiled code, and do nothing else.
#[inline(always)]
pub unsafe fn poll(result: Value) -> Value {
    if gc::is_due() {
        // SAFETY: the caller's promise.
        unsafe { divert::<Collect>() };
    }
    result
}

/// Memory for a cell that compiled code will fill, or what the detour will make that of.
///
/// # Safety
/// As for [`poll`].
#[inline(always)]
pub unsafe fn allocate(size: usize) -> usize {
    gc::allocate_unless_due(size).unwrap_or_else(|| {
        // SAFETY: the caller's promise.
        unsafe { divert::<CollectAndAllocate>() };
        size
    })
}

/// # Safety
/// Compiled code must be the next to run after the frames of Rust that are under way.
#[cold]
#[inline(never)]
unsafe fn divert<D: Detour>() {
    let mut frame = arch::frame_pointer() as *mut Caller;
    // SAFETY: every function keeps a frame pointer, and the chain leads to compiled code.
    unsafe {
        while image::code_offset((*frame).return_address).is_none() {
            frame = (*frame).frame_pointer as *mut Caller;
        }
        RETURN_ADDRESS.set((*frame).return_address);
        (&raw mut (*frame).return_address).write_volatile(arch::detour::<D> as *const () as usize);
    }
}

struct Collect;

impl Detour for Collect {
    extern "C" fn run(state: &mut Detoured) -> usize {
        at_safepoint(state, || gc::poll(Value::NULL));
        state.result
    }
}

struct CollectAndAllocate;

impl Detour for CollectAndAllocate {
    extern "C" fn run(state: &mut Detoured) -> usize {
        let size = state.result;
        at_safepoint(state, || gc::collect_and_allocate(size))
    }
}

fn at_safepoint<T>(state: &mut Detoured, collect: impl FnOnce() -> T) -> T {
    state.return_address = RETURN_ADDRESS.get();
    let (registers, frame_pointer) =
        (state.register_addresses(), &raw mut state.frame_pointer as usize);
    let frames = &raw mut *state as usize..Stack::active().top;

    let depth = if gc::is_full_next() { usize::MAX } else { FRAMES_IN_MINOR_COLLECTION };
    // SAFETY: these are the frames and registers of code that is waiting for calls to return.
    unsafe {
        frame_maps::clear_dead(
            stack::callers_from(frame_pointer, frames.clone()).take(depth),
            registers,
        );
        threads::for_each_stopped(|callers| {
            frame_maps::clear_dead(callers.take(depth), Default::default())
        });
    }
    stack::scanning_from(frames.start, collect)
}
