//! What the families of primitives have in common.

use crate::lang::neko::arguments::{Argument, Checked, Fault};
use crate::lang::neko::errors::string_size;
use crate::lang::neko::strings::until_zero;
use crate::sys::Error;
use crate::{Array, Foreign, Heap, Result, Str, Trace, Tracer, Value};
use alloc::{rc::Rc, vec::Vec};
use core::{ops::Deref, time::Duration};

/// A failure of the system throws the primitive's name, as a bad argument does.
impl From<Error> for Fault {
    fn from(_: Error) -> Fault {
        Fault::BadArgument
    }
}

pub trait OrRefuse<T> {
    /// Throws the primitive's name if there is nothing.
    fn or_refuse(self) -> Checked<T>;
}

impl<T> OrRefuse<T> for Option<T> {
    #[inline(always)]
    fn or_refuse(self) -> Checked<T> {
        self.ok_or(Fault::BadArgument)
    }
}

/// A string up to its first zero byte, which is all that the system would see of it.
/// It is a copy, and so may be held while the program runs.
pub struct Text(pub Vec<u8>);

impl Argument for Text {
    fn from_value(value: Value) -> Option<Text> {
        Some(Text(value.as_str()?.bytes().read(|bytes| until_zero(bytes).into())))
    }
}

/// A number of seconds. A negative one is no time at all.
impl Argument for Duration {
    fn from_value(value: Value) -> Option<Duration> {
        let seconds = f64::from_value(value)?.max(0.0).min(i32::MAX.into());
        Duration::try_from_secs_f64(seconds).ok()
    }
}

/// An abstract that is valid until it is closed. A thread that waits on it keeps it alive.
pub struct Open<T> {
    slot: Foreign<Slot<T>>,
    content: Rc<T>,
}

struct Slot<T> {
    content: Option<Rc<T>>,
    is_collectable: bool,
}

impl<T> Drop for Slot<T> {
    fn drop(&mut self) {
        if !self.is_collectable {
            core::mem::forget(self.content.take());
        }
    }
}

impl<T: Trace> Trace for Slot<T> {
    fn trace(&self, tracer: &mut Tracer) {
        self.content.iter().for_each(|content| content.trace(tracer));
    }

    fn external_bytes(&self) -> usize {
        self.content.as_deref().map_or(0, T::external_bytes)
    }
}

impl<T: Trace + 'static> Open<T> {
    pub fn wrap(content: impl Into<Rc<T>>) -> Value {
        Foreign::new(Slot { content: Some(content.into()), is_collectable: true }).into()
    }

    /// For what the collector must not close, because the other end would notice.
    pub fn wrap_until_closed(content: T) -> Value {
        Foreign::new(Slot { content: Some(content.into()), is_collectable: false }).into()
    }

    pub fn close(&self) {
        self.slot.borrow_mut().content = None;
    }
}

impl<T: Trace + 'static> Argument for Open<T> {
    #[inline]
    fn from_value(value: Value) -> Option<Open<T>> {
        let slot: Foreign<Slot<T>> = value.as_foreign()?;
        Some(Open { slot, content: slot.borrow().content.clone()? })
    }
}

impl<T> Deref for Open<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.content
    }
}

/// Fails if no string can be so long.
pub fn new_string(bytes: &[u8]) -> Result<Str> {
    string_size(bytes.len()).map(|_| Str::new(bytes))
}

/// Builds arrays of a row each, followed by the next such array or by null.
#[derive(Default)]
pub struct LinkedList {
    first: Option<Array>,
    last: Option<Array>,
}

impl LinkedList {
    #[inline]
    pub fn push(&mut self, heap: &mut Heap, row: &[Value]) {
        let link = Array::concat(&[row, &[Value::NULL]]);
        match self.last.replace(link) {
            Some(earlier) => earlier.set(heap, earlier.len() - 1, link.into()),
            None => self.first = Some(link),
        }
    }
}

impl From<LinkedList> for Value {
    fn from(list: LinkedList) -> Value {
        list.first.into()
    }
}
