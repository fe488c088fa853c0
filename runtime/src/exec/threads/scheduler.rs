//! Chooses the thread that runs next: each in turn that is not waiting for something.

use super::{Deadline, Thread, switch_to};
use crate::exec::stack::Stack;
use crate::heap::Heap;
use crate::sys::{self, Global, Readiness, Watch, global, poll};
use alloc::{collections::VecDeque, vec::Vec};
use core::cell::RefCell;

/// A parked thread that a file or the clock will wake.
struct Sleeper {
    thread: Thread,
    files: Vec<Watch>,
    deadline: Deadline,
}

static READY: Global<RefCell<VecDeque<Thread>>> = global!(RefCell::new(VecDeque::new()));
static SLEEPERS: Global<RefCell<Vec<Sleeper>>> = global!(RefCell::new(Vec::new()));

pub(super) fn enqueue(thread: Thread) {
    READY.borrow_mut().push_back(thread);
}

pub(super) fn unpark(thread: Thread) {
    if thread.0.is_parked.replace(false) {
        enqueue(thread);
    }
}

/// Stops the running thread until it is unparked, a file is ready or the deadline has passed.
pub(super) fn park(heap: &mut Heap, files: &[Watch], deadline: Deadline) {
    let thread = Thread::current();
    let is_watched = !files.is_empty() || deadline != Deadline::NEVER;
    if is_watched {
        SLEEPERS.borrow_mut().push(Sleeper {
            thread: thread.clone(),
            files: files.into(),
            deadline,
        });
    }
    thread.0.is_parked.set(true);
    switch_to(heap, next());
    if is_watched {
        SLEEPERS.borrow_mut().retain(|sleeper| sleeper.thread != thread);
    }
}

/// Lets every thread that can run have a turn.
#[cold]
pub fn yield_turn(heap: &mut Heap) {
    Stack::active().activate();
    if !SLEEPERS.borrow().is_empty() {
        wake_sleepers(Deadline::PASSED);
    }
    enqueue(Thread::current());
    switch_to(heap, next());
}

/// Takes the thread whose turn it is. The process sleeps until there is one.
pub(super) fn next() -> Thread {
    loop {
        if let Some(thread) = READY.borrow_mut().pop_front() {
            return thread;
        }
        sys::flush_output();
        let earliest = SLEEPERS.borrow().iter().map(|sleeper| sleeper.deadline).min();
        wake_sleepers(earliest.unwrap_or(Deadline::NEVER));
    }
}

/// Waits for any watched file until a deadline, and unparks the threads whose wait is over.
fn wake_sleepers(deadline: Deadline) {
    let sleepers = SLEEPERS.borrow();
    let mut files = Vec::new();
    sleepers.iter().for_each(|sleeper| files.extend_from_slice(&sleeper.files));
    poll::wait(&mut files, deadline.remaining());

    let (now, mut rest) = (Deadline::now(), &files[..]);
    for sleeper in sleepers.iter() {
        let own = rest.split_off(..sleeper.files.len()).unwrap_or_default();
        if sleeper.deadline <= now || own.iter().any(|file| file.readiness != Readiness::Waiting) {
            unpark(sleeper.thread.clone());
        }
    }
}
