//! Threads: stacks that take turns on the one thread of the operating system.
//!
//! A thread runs until it waits, or until a timer trips the stack limit that compiled code checks.
//! Rust code is never interrupted. But a function here that waits is like a [`call`](crate::call()):
//! the program and the collector may run meanwhile.

mod scheduler;
#[cfg(test)]
mod tests;
mod waiting;

use crate::exec::stack::{self, Stack};
use crate::exec::trace::{self, Frame};
use crate::heap::{Array, Heap, Root, Value, vm};
use crate::sys::{Global, arch, clock, global, memory};
use alloc::{rc::Rc, vec::Vec};
use core::cell::{Cell, RefCell};
use core::{ops::Range, time::Duration};
pub use scheduler::yield_turn;
pub use waiting::{Deadline, Waiters, retry, retry_writes, sleep, wait_for_file, wait_for_files};

/// The processor time that a thread has before the next gets its turn.
const TURN: Duration = Duration::from_millis(4);
const STACK_SIZE: usize = 64 << 20;
/// Under a limit on address space, a thread's stack takes at most one part in so many.
const STACK_SHARE: usize = 256;

static CURRENT: Global<RefCell<Option<Thread>>> = global!(RefCell::new(None));
static LIVING: Global<RefCell<Vec<Thread>>> = global!(RefCell::new(Vec::new()));
/// The stack of the thread that ended last, which could not unmap it from under itself.
static SPARE_STACK: Global<Cell<Option<Stack>>> = global!(Cell::new(None));
static LOCALS: Global<Cell<&[&Root]>> = global!(Cell::new(&[]));

#[derive(Clone)]
pub struct Thread(Rc<State>);

struct State {
    stack: Stack,
    /// Where the thread stopped. The stack pointer is zero while it runs, and once it has ended.
    stack_pointer: Cell<usize>,
    frame_pointer: Cell<usize>,
    is_parked: Cell<bool>,
}

impl PartialEq for Thread {
    fn eq(&self, other: &Thread) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

/// What a new thread finds at the top of its stack.
struct Task {
    body: fn(&mut Heap, Value),
    argument: Value,
}

impl Thread {
    fn new(stack: Stack) -> Thread {
        let (stack_pointer, frame_pointer, is_parked) = Default::default();
        let thread = Thread(Rc::new(State { stack, stack_pointer, frame_pointer, is_parked }));
        LIVING.borrow_mut().push(thread.clone());
        thread
    }

    pub fn current() -> Thread {
        CURRENT.borrow_mut().get_or_insert_with(|| Thread::new(Stack::active())).clone()
    }

    /// Starts a thread, unless there is no memory for its stack.
    pub fn spawn(body: fn(&mut Heap, Value), argument: Value) -> Option<Thread> {
        static HAS_TIMER: Global<Cell<bool>> = global!(Cell::new(false));
        // The first stack must be listed before another can run.
        Thread::current();
        let size = || STACK_SIZE.min(memory::address_space_limit() / STACK_SHARE);
        let thread = Thread::new(SPARE_STACK.take().or_else(|| Stack::map(size()))?);
        let task = (thread.0.stack.top - size_of::<Task>()) as *mut Task;
        // SAFETY: the stack is unused, and a task's size keeps it aligned.
        thread.0.stack_pointer.set(unsafe {
            task.write(Task { body, argument });
            arch::prepare_stack(task as usize, run_task)
        });
        if !HAS_TIMER.replace(true) && !cfg!(test) {
            // SAFETY: the handler makes one store, to a word that is only ever written whole.
            unsafe { clock::interrupt_every(TURN, end_turn) };
        }
        scheduler::enqueue(thread.clone());
        Some(thread)
    }

    /// A number that no other thread has while this handle exists.
    pub fn identity(&self) -> u64 {
        Rc::as_ptr(&self.0) as u64
    }

    pub fn has_ended(&self) -> bool {
        self.frames().is_none() && *self != Thread::current()
    }

    /// The frames that the thread is in, outermost first, unless it has ended.
    pub fn call_trace(&self) -> Option<Vec<Frame>> {
        if *self == Thread::current() {
            return Some(trace::call_trace());
        }
        Some(trace::frames_of(stack::callers_from(self.0.frame_pointer.get(), self.frames()?)))
    }

    /// The part of its stack that a stopped thread is using.
    fn frames(&self) -> Option<Range<usize>> {
        let stack_pointer = self.0.stack_pointer.get();
        (stack_pointer != 0).then_some(stack_pointer..self.0.stack.top)
    }

    /// Continues this stopped thread, and notes in `saved` where the running one stopped.
    fn resume(self, saved: &Cell<usize>) {
        let stack_pointer = self.0.stack_pointer.take();
        self.0.stack.activate();
        CURRENT.replace(Some(self));
        // SAFETY: the pointer came from `switch_stack` or `prepare_stack`, and is used once.
        unsafe { arch::switch_stack(saved.as_ptr(), stack_pointer) }
    }
}

/// Makes the next check of the stack fail, which then yields.
extern "C" fn end_turn() {
    vm::set_stack_limit(usize::MAX);
}

/// Gives each thread its own values in these roots, null at first. Call it before any starts.
pub fn set_locals(roots: &'static [&'static Root]) {
    LOCALS.set(roots);
}

/// How many threads have started and not ended.
pub fn count() -> usize {
    LIVING.borrow().len().max(1)
}

/// Whether blocking in a system call would hold up no other thread.
#[inline]
pub fn is_alone() -> bool {
    LIVING.borrow().len() <= 1
}

/// Shows `visit` each stretch of words that may hold a value of any thread.
pub(super) fn scan_stacks(visit: &mut dyn FnMut(&[usize])) {
    stack::scan(visit);
    for frames in LIVING.borrow().iter().filter_map(Thread::frames) {
        // SAFETY: a thread that stopped left its registers on its stack, and does not write to it.
        visit(unsafe { stack::words(frames) });
    }
}

/// Shows `visit` the callers on the stack of each thread that is waiting for its turn.
pub(super) fn for_each_stopped(mut visit: impl FnMut(&mut dyn Iterator<Item = stack::Caller>)) {
    for thread in LIVING.borrow().iter() {
        if let Some(frames) = thread.frames() {
            visit(&mut stack::callers_from(thread.0.frame_pointer.get(), frames));
        }
    }
}

/// Stops the running thread, which keeps its own state on its stack, and continues another.
#[inline(never)]
fn switch_to(_: &mut Heap, next: Thread) {
    let thread = Thread::current();
    if thread == next {
        return;
    }
    let locals: Array = LOCALS.get().iter().map(|root| root.get()).collect();
    let (exception, passed) = (vm::exception(), trace::Saved::take());
    thread.0.frame_pointer.set(arch::frame_pointer());
    next.resume(&thread.0.stack_pointer);
    LOCALS.get().iter().zip(locals.iter()).for_each(|(root, value)| root.set(value));
    vm::set_exception(exception);
    passed.restore();
}

extern "C" fn run_task() -> ! {
    let stack = Stack::active();
    // SAFETY: `spawn` put a task there.
    let Task { body, argument } = unsafe { (stack.top as *const Task).sub(1).read() };
    LOCALS.get().iter().for_each(|root| root.set(Value::NULL));
    drop(trace::Saved::take());
    // SAFETY: each other thread gave up the token to stop.
    body(&mut unsafe { Heap::assume() }, argument);

    LIVING.borrow_mut().retain(|thread| thread.0.stack.top != stack.top);
    if let Some(older) = SPARE_STACK.replace(Some(stack)) {
        // SAFETY: its thread has ended.
        unsafe { older.unmap() };
    }
    scheduler::next().resume(&Cell::new(0));
    unreachable!("a thread that ended was resumed")
}
