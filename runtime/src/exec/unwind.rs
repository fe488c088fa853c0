//! Throwing: a [`Result`] in Rust, and a walk up the frame pointers in compiled code.

use super::{stack, trace};
use crate::heap::image::{self, descriptor};
use crate::heap::{Thrown, Value, vm};
use crate::sys::{Global, arch, global};
use core::cell::Cell;
use tadka_abi::entry::ThrowMode;
use tadka_abi::image::Handler;

/// Whether the exception in flight adds the frames that it passes to the trace.
static TRACED: Global<Cell<bool>> = global!(Cell::new(false));

/// Throws with a new trace: `return Err(throw("message"))`.
#[cold]
pub fn throw(value: impl Into<Value>) -> Thrown {
    throw_with(value.into(), ThrowMode::Fresh)
}

/// Throws, and adds to the trace of the last exception.
pub fn rethrow(value: Value) -> Thrown {
    throw_with(value, ThrowMode::Again)
}

#[inline]
pub fn throw_with(value: Value, mode: ThrowMode) -> Thrown {
    vm::set_exception(value.bits());
    TRACED.set(mode != ThrowMode::Exit);
    if mode == ThrowMode::Fresh {
        trace::restart();
    }
    Thrown::IN_FLIGHT
}

/// What was thrown: `call(..).map_err(catch)`.
#[inline]
pub fn catch(_: Thrown) -> Value {
    // SAFETY: the exception is a root.
    unsafe { Value::from_bits(vm::exception()) }
}

/// Remembers whether the call that returns to an address has a handler.
#[derive(Clone, Copy)]
struct Probe {
    return_address: usize,
    handler: Option<&'static Handler>,
}

const PROBE_COUNT: usize = 509;
static PROBES: Global<[Cell<Probe>; PROBE_COUNT]> =
    global!([const { Cell::new(Probe { return_address: 0, handler: None }) }; PROBE_COUNT]);

#[inline(always)]
fn handler_at(return_address: usize, offset: u32) -> Option<&'static Handler> {
    let probe = &PROBES[(offset % PROBE_COUNT as u32) as usize];
    if probe.get().return_address != return_address {
        probe.set(Probe { return_address, handler: search_handlers(offset) });
    }
    probe.get().handler
}

#[cold]
fn search_handlers(offset: u32) -> Option<&'static Handler> {
    let handlers = image::handlers();
    let index = handlers.binary_search_by_key(&offset, |handler| handler.return_offset);
    index.ok().map(|index| &handlers[index])
}

/// Continues at the nearest handler in compiled code.
///
/// # Safety
/// The Rust frames since the last compiled one must have nothing left to drop.
#[inline(never)]
pub unsafe fn raise() -> ! {
    let traced = TRACED.get();
    for caller in stack::callers() {
        let Some(offset) = image::code_offset(caller.return_address) else { continue };
        let handler = handler_at(caller.return_address, offset);
        if traced {
            trace::record(offset, handler.map_or(0, |handler| handler.outer_frames));
        }
        if let Some(handler) = handler {
            let target = descriptor().code_start as usize + handler.target_offset as usize;
            let stack_pointer = caller.frame_pointer - handler.frame_size as usize;
            // SAFETY: the handler expects these two registers and no other.
            unsafe { arch::resume(target, caller.frame_pointer, stack_pointer) }
        }
    }
    panic!("an exception passed the outermost handler")
}
