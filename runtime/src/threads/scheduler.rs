//! Chooses the thread that runs next: each in turn that is not waiting for something.

use super::{Deadline, Thread, switch_to};
use crate::stack::Stack;
use crate::{Global, io};
use alloc::{collections::VecDeque, vec::Vec};
use core::cell::RefCell;
use rustix::event::{PollFd, Timespec, poll};

/// A parked thread that a file or the clock will wake.
struct Watch {
    thread: Thread,
    files: Vec<PollFd<'static>>,
    deadline: Deadline,
}

static READY: Global<RefCell<VecDeque<Thread>>> = Global::new(RefCell::new(VecDeque::new()));
static WATCHES: Global<RefCell<Vec<Watch>>> = Global::new(RefCell::new(Vec::new()));

pub(super) fn enqueue(thread: Thread) {
    READY.borrow_mut().push_back(thread);
}

pub(super) fn unpark(thread: Thread) {
    if thread.0.is_parked.replace(false) {
        enqueue(thread);
    }
}

/// Stops the running thread until it is unparked, a file is ready or the deadline has passed.
pub(super) fn park(files: &[PollFd], deadline: Deadline) {
    let thread = Thread::current();
    let is_watched = !files.is_empty() || deadline != Deadline::NEVER;
    if is_watched {
        // SAFETY: the watch is gone before this function returns, and so the files outlive it.
        let files = unsafe { core::mem::transmute::<&[PollFd], &[PollFd<'static>]>(files) };
        WATCHES.borrow_mut().push(Watch { thread: thread.clone(), files: files.into(), deadline });
    }
    thread.0.is_parked.set(true);
    switch_to(next());
    if is_watched {
        WATCHES.borrow_mut().retain(|watch| watch.thread != thread);
    }
}

/// Lets every thread that can run have a turn.
#[cold]
pub fn yield_turn() {
    Stack::active().activate();
    if !WATCHES.borrow().is_empty() {
        check_watches(Deadline::PASSED);
    }
    enqueue(Thread::current());
    switch_to(next());
}

/// Takes the thread whose turn it is. The process sleeps until there is one.
pub(super) fn next() -> Thread {
    loop {
        if let Some(thread) = READY.borrow_mut().pop_front() {
            return thread;
        }
        io::flush();
        let earliest = WATCHES.borrow().iter().map(|watch| watch.deadline).min();
        check_watches(earliest.unwrap_or(Deadline::NEVER));
    }
}

/// Waits for any watched file until a deadline, and unparks the threads whose wait is over.
fn check_watches(deadline: Deadline) {
    let watches = WATCHES.borrow();
    let mut files = Vec::new();
    watches.iter().for_each(|watch| files.extend_from_slice(&watch.files));
    let timeout = deadline.remaining().and_then(|time| Timespec::try_from(time).ok());
    // After a failure no file is ready, and the caller asks again.
    let _ = poll(&mut files, timeout.as_ref());
    let (now, mut rest) = (Deadline::now(), &files[..]);
    for watch in watches.iter() {
        let own = rest.split_off(..watch.files.len()).unwrap_or_default();
        if watch.deadline <= now || own.iter().any(|file| !file.revents().is_empty()) {
            unpark(watch.thread.clone());
        }
    }
}
