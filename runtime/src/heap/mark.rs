//! Marking: finds every cell that is reachable from those it is shown.

use super::cell::CellPtr;
use super::space::{HEAP_FLOOR, Mark};
use super::{Array, Function, Heap, Kind, List, Object, Value, foreign, vm};
use crate::sys::arch;
use alloc::{boxed::Box, collections::VecDeque, string::String, vec::Vec};
use tadka_abi::cell::GC_WATCHED;
use tadka_abi::value::NOT_CELL_MASK;

/// A Rust type that can live in a [`Foreign`](crate::Foreign).
///
/// The values in it may change only through `&mut`: a `Cell` would bypass the write barrier.
///
/// There is no default, so even a type that holds no values has to say so.
///
/// ```
/// # use tadka_runtime::*;
/// struct Counter(u32);
/// impl Trace for Counter {
///     fn trace(&self, _: &mut Tracer) {}
/// }
/// ```
///
/// ```compile_fail,E0046
/// # use tadka_runtime::*;
/// struct Forgetful(Value);
/// impl Trace for Forgetful {}
/// ```
pub trait Trace {
    /// Shows the tracer every value held, and does nothing else.
    fn trace(&self, tracer: &mut Tracer);

    /// Roughly how much memory the value owns outside its cell. This is asked often.
    fn external_bytes(&self) -> usize {
        0
    }
}

pub struct Tracer {
    /// Marked cells whose content is still to be visited.
    pending: Vec<CellPtr>,
    /// How many values were visited.
    pub(super) visits: usize,
}

impl Tracer {
    pub(super) const fn new() -> Tracer {
        Tracer { pending: Vec::new(), visits: 0 }
    }

    #[inline(always)]
    pub fn visit(&mut self, value: Value) {
        self.visits += 1;
        // SAFETY: these are the bits of a value.
        unsafe { self.visit_bits(value.bits()) }
    }

    #[inline(always)]
    pub fn visit_all(&mut self, values: &[Value]) {
        self.visits += values.len();
        // SAFETY: these are the bits of values.
        values.iter().for_each(|value| unsafe { self.visit_bits(value.bits()) });
    }

    /// # Safety
    /// The bits must be zero or those of a live value.
    #[inline(always)]
    pub(super) unsafe fn visit_bits(&mut self, bits: u64) {
        let address = bits as usize;
        // Only in a test is the empty array not linked at a low address.
        let is_static = address < HEAP_FLOOR || cfg!(test) && address == vm::empty_array();
        if bits & NOT_CELL_MASK != 0 || is_static {
            return;
        }
        // SAFETY: what remains is a cell in the heap.
        let (mark, cell) = unsafe { (Mark::of(address), CellPtr::at(address)) };
        if !mark.is_set() {
            mark.set();
            self.pending.push(cell);
        }
    }

    /// Visits the content of a cell, and watches it for stores from now on.
    #[inline(always)]
    pub(super) fn scan(&mut self, cell: CellPtr) {
        let header = cell.header();
        cell.set_gc_flags(header.gc | GC_WATCHED);
        // SAFETY: the token is used only to read, and the program is stopped.
        let heap = unsafe { Heap::assume() };
        match header.kind {
            Kind::OBJECT => {
                self.visit(Object(cell).link());
                self.visit_all(&heap[Object(cell).slots()]);
            }
            Kind::ARRAY | Kind(Kind::FIRST_RECORD..Kind::COUNT) => {
                self.visit_all(&heap[Array(cell)]);
            }
            Kind::FUNCTION => {
                self.visit_all(&heap[Function(cell).captures()]);
                Function(cell).attachment().trace(self);
            }
            Kind::LIST => self.visit_all(&[List(cell).storage().value(), List(cell).extra()]),
            // SAFETY: the cell is foreign.
            Kind::FOREIGN => unsafe { foreign::trace(cell, self) },
            kind => assert!(kind.0 < Kind::COUNT, "a dead cell is reachable"),
        }
    }

    pub(super) fn drain(&mut self) {
        // Cells wait in a ring while the processor fetches them.
        const RING: usize = 16;
        let mut ring = [None; RING];
        let (mut added, mut scanned) = (0, 0);
        loop {
            while added - scanned < RING
                && let Some(cell) = self.pending.pop()
            {
                arch::prefetch(cell.address());
                ring[added % RING] = Some(cell);
                added += 1;
            }
            let Some(cell) = ring[scanned % RING].take() else { return };
            scanned += 1;
            self.scan(cell);
        }
    }
}

impl Trace for Value {
    #[inline(always)]
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(*self);
    }
}

macro_rules! holds_no_values {
    ($($type:ty),*) => { $(impl Trace for $type {
fn trace(&self, _: &mut Tracer) {}
})* };
}

holds_no_values!((), bool, char, u8, u16, u32, u64, usize, i32, i64, f64);

impl Trace for String {
    fn trace(&self, _: &mut Tracer) {}

    fn external_bytes(&self) -> usize {
        self.capacity()
    }
}

macro_rules! sequences {
    ($($type:ident),*) => {$(
        impl<T: Trace> Trace for $type<T> {
            fn trace(&self, tracer: &mut Tracer) {
                self.iter().for_each(|item| item.trace(tracer));
            }

            fn external_bytes(&self) -> usize {
                self.capacity() * size_of::<T>()
            }
        }
    )*};
}

sequences!(Vec, VecDeque);

impl<T: Trace> Trace for Option<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.iter().for_each(|content| content.trace(tracer));
    }

    fn external_bytes(&self) -> usize {
        self.as_ref().map_or(0, T::external_bytes)
    }
}

impl<T: Trace + ?Sized> Trace for Box<T> {
    fn trace(&self, tracer: &mut Tracer) {
        T::trace(self, tracer);
    }

    fn external_bytes(&self) -> usize {
        size_of_val::<T>(self) + T::external_bytes(self)
    }
}

impl<A: Trace, B: Trace> Trace for (A, B) {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
        self.1.trace(tracer);
    }

    fn external_bytes(&self) -> usize {
        self.0.external_bytes() + self.1.external_bytes()
    }
}
