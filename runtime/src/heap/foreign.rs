//! Rust values that the collector owns.

use super::cell::CellPtr;
use super::{Kind, Trace, Tracer, Value, gc};
use core::any::TypeId;
use core::cell::{Ref, RefCell, RefMut};
use core::marker::PhantomData;
use core::mem::needs_drop;
use core::ops::{Deref, DerefMut};
use tadka_abi::cell::{Header, WORD};

/// What the collector needs to know of a Rust type.
struct Class {
    id: TypeId,
    trace: unsafe fn(CellPtr, &mut Tracer),
    finalize: unsafe fn(CellPtr),
}

#[repr(C)]
struct ForeignCell<T> {
    header: Header,
    class: &'static Class,
    content: RefCell<T>,
}

fn class_of(cell: CellPtr) -> &'static Class {
    // SAFETY: this module passes only foreign cells, whose class lies at one offset for any content.
    unsafe { (*cell.field::<ForeignCell<()>>(0)).class }
}

/// # Safety
/// The cell must be foreign.
pub(crate) unsafe fn trace(cell: CellPtr, tracer: &mut Tracer) {
    // SAFETY: the class is that of the cell's content.
    unsafe { (class_of(cell).trace)(cell, tracer) }
}

/// # Safety
/// The cell must be foreign, and is dead from here on.
pub(crate) unsafe fn finalize(cell: CellPtr) {
    // SAFETY: the class is that of the cell's content.
    unsafe { (class_of(cell).finalize)(cell) }
}

impl Value {
    /// The Rust type of a foreign value.
    pub fn foreign_type(self) -> Option<TypeId> {
        self.cell_of(Kind::FOREIGN).map(|cell| class_of(cell).id)
    }
}

/// A `T` in the heap, borrowed as from a `RefCell`.
///
/// The `T` is dropped once it is unreachable, when the values in it may already be gone.
pub struct Foreign<T>(CellPtr, PhantomData<T>);

impl<T: Trace + 'static> Foreign<T> {
    const CLASS: &'static Class = &Class {
        id: TypeId::of::<T>(),
        trace: |cell, tracer| Foreign::<T>(cell, PhantomData).borrow().trace(tracer),
        finalize: |cell| {
            // SAFETY: the cell holds a `T`, which nothing will use again.
            let content = unsafe { (&raw const (*cell.field::<ForeignCell<T>>(0)).content).read() };
            gc::resize_external(content.into_inner().external_bytes(), 0);
        },
    };

    pub fn new(content: T) -> Foreign<T> {
        const { assert!(align_of::<T>() <= WORD, "box a type that needs a wider alignment") };
        gc::resize_external(0, content.external_bytes());
        let header = Header::new(Kind::FOREIGN, 0, 0);
        let cell = CellPtr::allocate(header, size_of::<ForeignCell<T>>());
        let whole = ForeignCell { header, class: Self::CLASS, content: RefCell::new(content) };
        // SAFETY: the cell has the size and the alignment for it.
        unsafe { cell.field::<ForeignCell<T>>(0).write(whole) };
        if needs_drop::<T>() {
            gc::finalize_when_dead(cell);
        }
        Foreign(cell, PhantomData)
    }

    #[inline]
    pub fn downcast(value: Value) -> Option<Foreign<T>> {
        let cell = value.cell_of(Kind::FOREIGN)?;
        (class_of(cell).id == TypeId::of::<T>()).then_some(Foreign(cell, PhantomData))
    }

    #[inline(always)]
    fn content(self) -> &'static RefCell<T> {
        // SAFETY: the cell holds a `T`, and a guard on the stack keeps it alive.
        unsafe { &(*self.0.field::<ForeignCell<T>>(0)).content }
    }

    /// Panics if the content is mutably borrowed.
    #[inline]
    pub fn borrow(self) -> Ref<'static, T> {
        self.content().borrow()
    }

    /// Panics if the content is borrowed, so release every guard before calling the program.
    #[inline]
    pub fn borrow_mut(self) -> ForeignMut<T> {
        self.try_borrow_mut().expect("a foreign value is already borrowed")
    }

    #[inline]
    pub fn try_borrow_mut(self) -> Option<ForeignMut<T>> {
        let content = self.content().try_borrow_mut().ok()?;
        self.0.touch();
        Some(ForeignMut { bytes: content.external_bytes(), content, _pause: gc::Pause::new() })
    }
}

impl<T> Foreign<T> {
    #[inline(always)]
    pub fn value(self) -> Value {
        Value::from_cell(self.0)
    }
}

impl<T> Clone for Foreign<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Foreign<T> {}

impl<T> PartialEq for Foreign<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Foreign<T> {}

impl<T> From<Foreign<T>> for Value {
    #[inline(always)]
    fn from(handle: Foreign<T>) -> Value {
        handle.value()
    }
}

impl<T> Trace for Foreign<T> {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(self.value());
    }
}

/// Mutable access to a [`Foreign`]. The collector could not trace it, so it waits until this is gone.
pub struct ForeignMut<T: Trace + 'static> {
    content: RefMut<'static, T>,
    bytes: usize,
    _pause: gc::Pause,
}

impl<T: Trace> Deref for ForeignMut<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.content
    }
}

impl<T: Trace> DerefMut for ForeignMut<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.content
    }
}

impl<T: Trace> Drop for ForeignMut<T> {
    #[inline]
    fn drop(&mut self) {
        let bytes = self.content.external_bytes();
        if bytes != self.bytes {
            gc::resize_external(self.bytes, bytes);
        }
    }
}
