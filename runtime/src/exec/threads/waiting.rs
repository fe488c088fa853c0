//! The ways in which a thread waits while the others run.

use super::Thread;
use super::scheduler::{park, unpark, yield_turn};
use crate::heap::{Heap, Source};
use crate::sys::{Error, Handle, Interest, Readiness, Watch, clock, poll};
use alloc::{collections::VecDeque, rc::Rc};
use core::{cell::RefCell, time::Duration};

/// A time on the monotonic clock.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Deadline(Duration);

impl Deadline {
    pub const PASSED: Deadline = Deadline(Duration::ZERO);
    pub const NEVER: Deadline = Deadline(Duration::MAX);

    pub(super) fn now() -> Deadline {
        Deadline(clock::monotonic_time())
    }

    /// Never, if there is no timeout.
    pub fn after(timeout: Option<Duration>) -> Deadline {
        timeout.map_or(Deadline::NEVER, |time| Deadline(Deadline::now().0.saturating_add(time)))
    }

    pub(super) fn remaining(self) -> Option<Duration> {
        (self != Deadline::NEVER).then(|| self.0.saturating_sub(Deadline::now().0))
    }

    fn has_passed(self) -> bool {
        self.remaining() == Some(Duration::ZERO)
    }
}

pub fn sleep(heap: &mut Heap, time: Duration) {
    if time.is_zero() { yield_turn(heap) } else { park(heap, &[], Deadline::after(Some(time))) }
}

/// Waits until one of the files has an event, which it then shows. False if time ran out.
pub fn wait_for_files(heap: &mut Heap, files: &mut [Watch], deadline: Deadline) -> bool {
    loop {
        poll::wait(files, Some(Duration::ZERO));
        if files.iter().any(|file| file.readiness != Readiness::Waiting) {
            return true;
        }
        if deadline.has_passed() {
            return false;
        }
        park(heap, files, deadline);
    }
}

pub fn wait_for_file(
    heap: &mut Heap,
    file: Handle,
    interest: Interest,
    deadline: Deadline,
) -> bool {
    wait_for_files(heap, &mut [Watch::new(file, interest)], deadline)
}

/// Threads that stand in line for something. A clone is the same line.
#[derive(Clone, Default)]
pub struct Waiters(Rc<RefCell<VecDeque<Thread>>>);

impl Waiters {
    /// Joins the line. True if [`Waiters::wake_first`] chose this thread, false if time ran out.
    pub fn wait(&self, heap: &mut Heap, deadline: Deadline) -> bool {
        if deadline.has_passed() {
            return false;
        }
        let thread = Thread::current();
        self.0.borrow_mut().push_back(thread.clone());
        park(heap, &[], deadline);
        if deadline == Deadline::NEVER {
            return true;
        }
        let mut line = self.0.borrow_mut();
        line.iter()
            .position(|other| *other == thread)
            .and_then(|place| line.remove(place))
            .is_none()
    }

    /// Wakes the thread that has waited longest.
    pub fn wake_first(&self) -> Option<Thread> {
        self.0.borrow_mut().pop_front().inspect(|thread| unpark(thread.clone()))
    }
}

/// Repeats an operation on a non-blocking file until it is ready, or time runs out.
pub fn retry<T>(
    heap: &mut Heap,
    file: Handle,
    interest: Interest,
    deadline: Deadline,
    mut attempt: impl FnMut(&Heap) -> Result<T, Error>,
) -> Result<T, Error> {
    loop {
        match attempt(heap) {
            Err(Error::INTERRUPTED) => {}
            Err(Error::WOULD_BLOCK) if !deadline.has_passed() => {
                park(heap, &[Watch::new(file, interest)], deadline)
            }
            outcome => return outcome,
        }
    }
}

/// Writes to a non-blocking file as if it blocked: all the bytes, or those before a failure.
pub fn retry_writes(
    heap: &mut Heap,
    file: Handle,
    deadline: Deadline,
    bytes: impl Source<u8>,
    mut write: impl FnMut(&[u8]) -> Result<usize, Error>,
) -> Result<usize, Error> {
    let length = bytes.items(heap).len();
    let mut write_from = |start| {
        retry(heap, file, Interest::Write, deadline, |heap| write(&bytes.items(heap)[start..]))
    };

    let mut written = write_from(0)?;
    while written < length
        && let Ok(more @ 1..) = write_from(written)
    {
        written += more;
    }
    Ok(written)
}
