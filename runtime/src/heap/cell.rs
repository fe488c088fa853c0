//! The raw pointer behind every handle.

use super::{Kind, Value, gc};
use core::num::NonZeroUsize;
use tadka_abi::cell::{GC_WATCHED, Header, MIN_CELL_SIZE, WORD};

/// Points at a cell whose header is written.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(transparent)]
pub struct CellPtr(NonZeroUsize);

impl CellPtr {
    /// # Safety
    /// A live cell must start at the address.
    #[inline(always)]
    pub unsafe fn at(address: usize) -> CellPtr {
        // SAFETY: no cell is at address zero.
        CellPtr(unsafe { NonZeroUsize::new_unchecked(address) })
    }

    /// A cell of `size` bytes, header included. The caller fills the rest before any collection.
    #[inline(always)]
    pub fn allocate(header: Header, size: usize) -> CellPtr {
        let address = gc::allocate(size.next_multiple_of(WORD).max(MIN_CELL_SIZE));
        // SAFETY: the memory is ours, and is a cell once it has a header.
        unsafe {
            (address as *mut u64).write(header.to_bits());
            CellPtr::at(address)
        }
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0.get()
    }

    /// A pointer to what lies `offset` bytes into the cell.
    #[inline(always)]
    pub fn field<T>(self, offset: usize) -> *mut T {
        (self.address() + offset) as *mut T
    }

    #[inline(always)]
    pub fn header(self) -> Header {
        // SAFETY: every cell starts with a header.
        unsafe { self.field::<Header>(0).read() }
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.header().kind
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        self.header().length as usize
    }

    /// # Safety
    /// The cell must have room for what the length promises, and hold it before any collection.
    #[inline(always)]
    pub unsafe fn set_length(self, length: u32) {
        // SAFETY: every cell starts with a header.
        unsafe { (*self.field::<Header>(0)).length = length }
    }

    #[inline(always)]
    pub fn set_gc_flags(self, flags: u8) {
        // SAFETY: every cell starts with a header.
        unsafe { (*self.field::<Header>(0)).gc = flags }
    }

    /// # Safety
    /// The number must be one that [`tadka_abi::cell`] allows for the cell.
    #[inline(always)]
    pub unsafe fn set_aux(self, aux: u16) {
        // SAFETY: every cell starts with a header.
        unsafe { (*self.field::<Header>(0)).aux = aux }
    }

    /// The write barrier: tells the collector that the cell may now point at a younger one.
    #[inline(always)]
    pub fn touch(self) {
        if self.header().gc & GC_WATCHED != 0 {
            gc::remember(self);
        }
    }

    /// # Safety
    /// The cell must hold a value at the offset.
    #[inline(always)]
    pub unsafe fn load(self, offset: usize) -> Value {
        // SAFETY: the caller's promise.
        unsafe { self.field::<Value>(offset).read() }
    }

    /// # Safety
    /// The cell must have a place for a value at the offset.
    #[inline(always)]
    pub unsafe fn store(self, offset: usize, value: Value) {
        // SAFETY: the caller's promise.
        unsafe { self.field::<Value>(offset).write(value) };
        if value.is_cell() {
            self.touch();
        }
    }
}

/// The length for a header. Ends the program if no cell can be so long.
#[inline(always)]
pub fn checked_length(length: usize) -> u32 {
    u32::try_from(length).unwrap_or_else(|_| {
        crate::sys::fail(format_args!("out of memory: a length of {length} is beyond the limit"))
    })
}

/// Declares a typed pointer to a cell. Handles are equal when they are the same cell.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        #[repr(transparent)]
        pub struct $name(pub(crate) $crate::heap::cell::CellPtr);

        impl $name {
            #[inline(always)]
            pub fn value(self) -> $crate::heap::Value {
                $crate::heap::Value::from_cell(self.0)
            }
        }

        impl From<$name> for $crate::heap::Value {
            #[inline(always)]
            fn from(handle: $name) -> $crate::heap::Value {
                handle.value()
            }
        }

        impl $crate::heap::Trace for $name {
            fn trace(&self, tracer: &mut $crate::heap::Tracer) {
                tracer.visit(self.value());
            }
        }
    };
}
pub(crate) use handle;
