//! The stack that the program runs on: its memory, its limit and its frames.

use super::language::language;
use crate::heap::{Result, image, vm};
use crate::sys::{Global, arch, global, memory};
use core::{cell::Cell, ops::Range};
use tadka_abi::cell::WORD;

const RUNTIME_RESERVE: usize = 256 << 10;
const GUARD: usize = memory::MAX_PAGE_SIZE;
const MIN_SIZE: usize = 64 << 10;

/// The stack that is running. Compiled code has its own copy of the limit, which a timer may trip.
static ACTIVE: Global<Cell<Stack>> = global!(Cell::new(Stack { limit: 0, top: 0 }));

static SCAN_START: Global<Cell<Option<usize>>> = global!(Cell::new(None));

/// Room below the limit for the frame that crosses it, and for the runtime that this frame calls.
fn reserve() -> usize {
    let frame = image::descriptor().largest_frame as usize;
    RUNTIME_RESERVE + frame.next_multiple_of(memory::MAX_PAGE_SIZE)
}

/// A mapped stack: a guard, the reserve, then the room for the program's frames.
#[derive(Clone, Copy)]
pub struct Stack {
    pub limit: usize,
    pub top: usize,
}

impl Stack {
    /// Maps a stack of this size, or the largest half, quarter and so on that the system grants.
    pub fn map(size: usize) -> Option<Stack> {
        let size = size.clamp(MIN_SIZE, isize::MAX as usize);
        let sizes = core::iter::successors(Some(size), |size| Some(size / 2));
        sizes.take_while(|&size| size >= MIN_SIZE).find_map(|size| {
            let whole = GUARD + reserve() + size.next_multiple_of(memory::MAX_PAGE_SIZE);
            let start = memory::map_stack(whole, GUARD)?;
            Some(Stack { limit: start + GUARD + reserve(), top: start + whole })
        })
    }

    /// Makes this the stack that limits calls and that the collector scans.
    pub fn activate(&self) {
        vm::set_stack_limit(self.limit);
        ACTIVE.set(*self);
    }

    #[inline(always)]
    pub fn active() -> Stack {
        ACTIVE.get()
    }

    /// # Safety
    /// Nothing may run on the stack again.
    pub unsafe fn unmap(self) {
        let start = self.limit - reserve() - GUARD;
        // SAFETY: the caller's promise.
        unsafe { memory::unmap(start, self.top - start) }
    }
}

/// Throws the language's error if the stack is nearly full. Recursive Rust code must call this.
#[inline(always)]
pub fn check_stack() -> Result<()> {
    // A local whose address escapes keeps the optimiser from turning endless recursion into a loop.
    let local = 0_u8;
    if (core::hint::black_box(&raw const local) as usize) < Stack::active().limit {
        core::hint::cold_path();
        return Err((language().stack_overflow)());
    }
    Ok(())
}

#[inline(always)]
pub fn holds(address: usize) -> bool {
    (arch::stack_pointer()..Stack::active().top).contains(&address)
}

/// Runs a collection for which all values and registers lie above an address on the stack.
pub fn scanning_from<T>(start: usize, collect: impl FnOnce() -> T) -> T {
    SCAN_START.set(Some(start));
    let result = collect();
    SCAN_START.set(None);
    result
}

/// Shows `visit` each stretch of words that may hold a value of the running thread.
#[inline(never)]
pub fn scan(visit: &mut dyn FnMut(&[usize])) {
    let bottom = SCAN_START.get().unwrap_or_else(|| {
        visit(&arch::preserved_registers());
        arch::stack_pointer()
    });
    // SAFETY: the stack is mapped from the stack pointer to its top.
    visit(unsafe { words(bottom..Stack::active().top) });
}

/// # Safety
/// The range must be mapped and aligned, and nothing may write to it while the slice is in use.
pub unsafe fn words<'a>(range: Range<usize>) -> &'a [usize] {
    // SAFETY: the caller's promise. Memory that came from the kernel is never uninitialised.
    unsafe { core::slice::from_raw_parts(range.start as *const usize, range.len() / WORD) }
}

/// What both processors keep at a frame pointer: where the caller will go on.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub struct Caller {
    pub frame_pointer: usize,
    pub return_address: usize,
}

/// The callers of the running function, innermost first.
#[inline(always)]
pub fn callers() -> impl Iterator<Item = Caller> {
    callers_from(arch::frame_pointer(), arch::stack_pointer()..Stack::active().top)
}

/// The callers of a frame in the live part of any stack.
#[inline(always)]
pub fn callers_from(mut frame_pointer: usize, live: Range<usize>) -> impl Iterator<Item = Caller> {
    core::iter::from_fn(move || {
        // SAFETY: every function keeps a frame pointer, and this one lies in the stack.
        let caller =
            live.contains(&frame_pointer).then(|| unsafe { *(frame_pointer as *const Caller) })?;
        frame_pointer = caller.frame_pointer;
        Some(caller)
    })
}
