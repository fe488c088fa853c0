//! Keeps values alive that are neither on a stack nor in a cell.

use super::{Trace, Tracer, Value};
use crate::sys::{Global, global};
use alloc::{boxed::Box, vec::Vec};
use core::cell::{Cell, RefCell};
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

static ROOTS: Global<RefCell<Vec<&'static Root>>> = global!(RefCell::new(Vec::new()));
static VECTORS: Global<RefCell<Vec<NonNull<Vec<Value>>>>> = global!(RefCell::new(Vec::new()));

pub(crate) fn trace(tracer: &mut Tracer) {
    ROOTS.borrow().iter().for_each(|root| tracer.visit(root.get()));
    // SAFETY: a vector is listed only while its `Rooted` owns it.
    VECTORS.borrow().iter().for_each(|vector| unsafe { vector.as_ref() }.trace(tracer));
}

/// A value in a `static`. It is null until it is set.
pub struct Root(Global<Cell<Option<Value>>>);

impl Root {
    #[allow(clippy::new_without_default, reason = "only a static can be a root")]
    pub const fn new() -> Root {
        Root(global!(Cell::new(None)))
    }

    #[inline(always)]
    pub fn get(&self) -> Value {
        self.0.get().unwrap_or(Value::NULL)
    }

    #[inline]
    pub fn set(&'static self, value: Value) {
        if self.0.replace(Some(value)).is_none() {
            ROOTS.borrow_mut().push(self);
        }
    }

    #[inline]
    pub fn get_or_init(&'static self, make: impl FnOnce() -> Value) -> Value {
        self.0.get().unwrap_or_else(|| {
            self.set(make());
            self.get()
        })
    }
}

/// A `Vec<Value>` whose values survive calls into the program.
///
/// The standard sorts move values out of it for a while: with a comparison that calls the
/// program, sort a copy. For the same reason a function that calls the program must take the
/// `Rooted` itself and not a `&mut Vec`, which Rust assumes that the collector does not read.
pub struct Rooted(NonNull<Vec<Value>>);

impl Rooted {
    pub fn new() -> Rooted {
        Rooted::from(Vec::new())
    }
}

impl Default for Rooted {
    fn default() -> Rooted {
        Rooted::new()
    }
}

impl From<Vec<Value>> for Rooted {
    fn from(values: Vec<Value>) -> Rooted {
        let vector = NonNull::from(Box::leak(Box::new(values)));
        VECTORS.borrow_mut().push(vector);
        Rooted(vector)
    }
}

impl FromIterator<Value> for Rooted {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Rooted {
        let mut rooted = Rooted::new();
        values.into_iter().for_each(|value| rooted.push(value));
        rooted
    }
}

impl Deref for Rooted {
    type Target = Vec<Value>;

    #[inline(always)]
    fn deref(&self) -> &Vec<Value> {
        // SAFETY: we own the vector.
        unsafe { self.0.as_ref() }
    }
}

impl DerefMut for Rooted {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<Value> {
        // SAFETY: we own the vector, and the collector only reads it.
        unsafe { self.0.as_mut() }
    }
}

impl Drop for Rooted {
    fn drop(&mut self) {
        let mut vectors = VECTORS.borrow_mut();
        if let Some(index) = vectors.iter().rposition(|&vector| vector == self.0) {
            vectors.remove(index);
        }
        // SAFETY: this is the box that `from` leaked.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}
