//! The collector: generational by sticky marks, conservative on stacks, and moving nothing.
//!
//! A mark stays set after a collection, so a marked cell is old and an unmarked one is young or
//! free. A minor collection stops at marked cells, apart from those that the write barrier
//! remembered. A full collection clears the marks first. Nothing sweeps cell by cell: allocation
//! bumps through the gaps between marks.

#[cfg(test)]
mod tests;

use super::cell::CellPtr;
use super::policy::{Policy, Report};
use super::space::{Mark, Space};
use super::{Heap, Kind, Tracer, Value, attachments, foreign, image, roots, vm};
use crate::sys::{self, Global, global};
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use tadka_abi::cell::{GC_STATIC, GC_WATCHED, WORD};
use tadka_abi::vm::{MAX_INLINE_ALLOCATION, Run};

/// The flag of a static cell that is in [`Collector::static_roots`].
const GC_LISTED: u8 = 1 << 7;
/// The flag of a function that has an attachment.
pub(crate) const GC_ATTACHED: u8 = 1 << 6;

struct Collector {
    space: Space,
    tracer: Tracer,
    /// Old cells that were written since the last collection.
    remembered: Vec<CellPtr>,
    /// Static cells that were ever written.
    static_roots: Vec<CellPtr>,
    /// Foreign cells with something to drop and functions with an attachment, the old ones first.
    finalizable: Vec<CellPtr>,
    old_finalizable: usize,
}

static HEAP: Global<RefCell<Collector>> = global!(RefCell::new(Collector {
    space: Space::new(),
    tracer: Tracer::new(),
    remembered: Vec::new(),
    static_roots: Vec::new(),
    finalizable: Vec::new(),
    old_finalizable: 0,
}));
static POLICY: Global<RefCell<Policy>> = global!(RefCell::new(Policy::new()));
/// Whether a collection is due.
static WANTED: Global<Cell<bool>> = global!(Cell::new(false));
static PAUSES: Global<Cell<usize>> = global!(Cell::new(0));
/// What foreign cells own outside the heap.
static EXTERNAL_BYTES: Global<Cell<usize>> = global!(Cell::new(0));

/// Shows its argument each stretch of words that may hold a value of a running function.
type StackScanner = fn(&mut dyn FnMut(&[usize]));

/// Stacks and threads belong to the layer above, which sets this before the program starts.
static STACK_SCANNER: Global<Cell<Option<StackScanner>>> = global!(Cell::new(None));

pub(crate) fn set_stack_scanner(scanner: StackScanner) {
    STACK_SCANNER.set(Some(scanner));
}

pub(crate) fn configure(max_heap: Option<usize>, stress: Option<usize>) {
    let mut policy = POLICY.borrow_mut();
    policy.max_heap = max_heap.unwrap_or(usize::MAX);
    policy.stress = stress.unwrap_or(0);
    HEAP.borrow_mut().space.stressed = policy.stress != 0;
}

/// Ends the program if `TADKA_MAX_HEAP` does not allow for so many bytes.
pub fn check_limit(bytes: usize) {
    POLICY.borrow().check_limit(bytes);
}

/// Whether `TADKA_MAX_HEAP` allows for so many bytes.
pub fn allows(bytes: usize) -> bool {
    bytes <= POLICY.borrow().max_heap
}

/// Memory for a cell, in whole words. Never collects.
#[inline(always)]
pub(crate) fn allocate(size: usize) -> usize {
    bump(size).unwrap_or_else(|| allocate_slowly(size))
}

/// What compiled code does inline.
#[inline(always)]
fn bump(size: usize) -> Option<usize> {
    let run = (size <= MAX_INLINE_ALLOCATION).then(|| vm::run(size / WORD))?;
    let Run { cursor, limit } = run.get();
    (cursor + size <= limit).then(|| {
        run.set(Run { cursor: cursor + size, limit });
        cursor
    })
}

#[inline(never)]
fn allocate_slowly(size: usize) -> usize {
    try_allocate(size).unwrap_or_else(|| sys::out_of_memory())
}

#[inline(always)]
fn try_allocate(size: usize) -> Option<usize> {
    POLICY.borrow().check_request(size);
    let grant = HEAP.borrow_mut().space.allocate(size)?;
    charge(grant.bytes);
    Some(grant.address)
}

#[inline(always)]
fn charge(bytes: usize) {
    if POLICY.borrow_mut().charge(bytes) {
        WANTED.set(true);
    }
}

/// Memory for a cell that compiled code will fill, unless a collection should come first.
#[inline(always)]
pub(crate) fn allocate_unless_due(size: usize) -> Option<usize> {
    bump(size).or_else(|| refill_unless_due(size))
}

#[inline(never)]
fn refill_unless_due(size: usize) -> Option<usize> {
    if is_due() { None } else { try_allocate(size) }
}

pub(crate) fn collect_and_allocate(size: usize) -> usize {
    poll(Value::NULL);
    bump(size).or_else(|| try_allocate(size)).unwrap_or_else(|| {
        collect_now(true, Value::NULL);
        allocate_slowly(size)
    })
}

#[inline(always)]
pub(crate) fn is_due() -> bool {
    WANTED.get()
}

/// Whether the collection that is due will be a full one.
pub(crate) fn is_full_next() -> bool {
    POLICY.borrow().wants_full()
}

/// Collects if that is due, and gives back a value that must survive.
#[inline(always)]
pub(crate) fn poll(result: Value) -> Value {
    if WANTED.get() { collect_when_due(result) } else { result }
}

#[cold]
#[inline(never)]
fn collect_when_due(result: Value) -> Value {
    let full = POLICY.borrow().wants_full();
    collect_now(full, result);
    if !full && used_bytes() > POLICY.borrow().max_heap {
        collect_now(true, result);
    }
    result
}

/// Runs a full collection. Values need the same care as across a [`call`](crate::call()).
pub fn collect(_: &mut Heap) {
    collect_now(true, Value::NULL);
}

/// The bytes that survived the last collection, and those that foreign values own.
pub fn used_bytes() -> usize {
    HEAP.borrow().space.marked_bytes + EXTERNAL_BYTES.get()
}

/// The bytes that the heap has taken from the system.
pub fn heap_bytes() -> usize {
    HEAP.borrow().space.pool.mapped_bytes() + EXTERNAL_BYTES.get()
}

/// The write barrier's slow half.
#[inline(never)]
pub(crate) fn remember(cell: CellPtr) {
    let mut heap = HEAP.borrow_mut();
    let mut flags = cell.header().gc & !GC_WATCHED;
    if flags & (GC_STATIC | GC_LISTED) == GC_STATIC {
        flags |= GC_LISTED;
        heap.static_roots.push(cell);
    }
    cell.set_gc_flags(flags);
    heap.remembered.push(cell);
}

/// A static cell never dies.
pub(crate) fn finalize_when_dead(cell: CellPtr) {
    if cell.header().gc & GC_STATIC == 0 {
        HEAP.borrow_mut().finalizable.push(cell);
    }
}

/// Notes a change in the memory that a foreign value owns.
#[inline]
pub(crate) fn resize_external(old: usize, new: usize) {
    EXTERNAL_BYTES.set((EXTERNAL_BYTES.get() + new).saturating_sub(old));
    if new > old {
        charge(new - old);
    }
}

/// Puts collections off for as long as it exists.
pub(crate) struct Pause(());

impl Pause {
    #[inline(always)]
    pub fn new() -> Pause {
        PAUSES.set(PAUSES.get() + 1);
        Pause(())
    }
}

impl Drop for Pause {
    #[inline(always)]
    fn drop(&mut self) {
        PAUSES.set(PAUSES.get() - 1);
    }
}

fn collect_now(full: bool, result: Value) {
    if PAUSES.get() > 0 {
        return;
    }
    let mut heap = HEAP.borrow_mut();
    let roots = heap.mark_roots(full, result);
    heap.tracer.drain();
    heap.finalize(full);
    heap.space.sweep();

    let traced = heap.tracer.visits * WORD;
    let live = heap.space.marked_bytes + EXTERNAL_BYTES.get();
    POLICY.borrow_mut().learn(&Report { was_full: full, roots, traced, live });
    if full {
        heap.space.pool.trim(POLICY.borrow().retained_size());
    }
    WANTED.set(false);
}

impl Collector {
    /// Returns how many bytes it looked at.
    fn mark_roots(&mut self, full: bool, result: Value) -> usize {
        self.space.close_runs();
        self.tracer.visits = 0;
        if full {
            // The old marks tell cells from stale pointers, so the stack is read before they go.
            let mut held = Vec::new();
            self.tracer.visits += scan_stack(&self.space, |cell| held.push(cell));
            self.space.forget_marks();
            // SAFETY: these are live cells.
            held.into_iter().for_each(|cell| unsafe { self.tracer.visit_bits(cell as u64) });
            self.remembered.clone_from(&self.static_roots);
        } else {
            // SAFETY: these are live cells.
            let words =
                scan_stack(&self.space, |cell| unsafe { self.tracer.visit_bits(cell as u64) });
            self.tracer.visits += words;
        }
        let tracer = &mut self.tracer;
        self.remembered.drain(..).for_each(|cell| tracer.scan(cell));
        for bits in image::globals().iter().map(Cell::get).chain([vm::exception()]) {
            // SAFETY: globals and the exception are values.
            unsafe { tracer.visit_bits(bits) };
        }
        tracer.visit(result);
        roots::trace(tracer);
        (core::mem::take(&mut tracer.visits) + image::globals().len()) * WORD
    }

    fn finalize(&mut self, full: bool) {
        let first = if full { 0 } else { self.old_finalizable };
        // SAFETY: the list holds cells in the heap, and an unmarked one is dead.
        unsafe {
            let dead =
                self.finalizable.extract_if(first.., |cell| !Mark::of(cell.address()).is_set());
            dead.for_each(|cell| match cell.kind() {
                Kind::FOREIGN => foreign::finalize(cell),
                _ => attachments::remove(cell),
            });
        }
        self.old_finalizable = self.finalizable.len();
    }
}

/// Shows `visit` the cells that the stack may point into, and returns its size in words.
fn scan_stack(space: &Space, mut visit: impl FnMut(usize)) -> usize {
    let Some(scanner) = STACK_SCANNER.get() else { return 0 };
    let mut size = 0;
    scanner(&mut |words| {
        size += words.len();
        space.pool.find_cells(words, &mut visit);
    });
    size
}
