//! Threads, with their locks, mutexes, queues and local storage.
//!
//! A lock or a mutex that is released goes straight to the first waiter, so that none starves.

use super::support::OrRefuse;
use crate::exec::threads::{self, Deadline, Waiters};
use crate::lang::neko::arguments::{Callback, Checked};
use crate::lang::neko::stacks::entries;
use crate::lang::neko::text::{REDIRECT, text_of};
use crate::services::io;
use crate::{Array, Foreign, Heap, OrderedMap, Root, Trace, Tracer, Value, call, catch};
use alloc::collections::VecDeque;
use core::time::Duration;

static CURRENT: Root = Root::new();
static LOCALS: [&Root; 2] = [&CURRENT, &REDIRECT];

struct Thread {
    /// Set as soon as the thread is started.
    runner: Option<threads::Thread>,
    mailbox: Foreign<Deque>,
}

impl Trace for Thread {
    fn trace(&self, tracer: &mut Tracer) {
        self.mailbox.trace(tracer);
    }
}

impl Thread {
    fn new(runner: Option<threads::Thread>) -> Foreign<Thread> {
        Foreign::new(Thread { runner, mailbox: deque_create() })
    }
}

fn thread_create(body: Callback<1>, argument: Value) -> Checked<Foreign<Thread>> {
    threads::set_locals(&LOCALS);
    let thread = Thread::new(None);
    let task = Array::new(&[thread.into(), body.0.into(), argument]);
    thread.borrow_mut().runner = Some(threads::Thread::spawn(run_thread, task.into()).or_refuse()?);
    Ok(thread)
}

fn run_thread(heap: &mut Heap, task: Value) {
    let task = task.as_array().and_then(|task| heap[task].as_array());
    let &[thread, body, argument] = task.expect("`thread_create` made the task");
    CURRENT.set(thread);
    if let Err(thrown) = call(heap, body, Value::NULL, &[argument]) {
        let text = text_of(heap, &[catch(thrown)]).unwrap_or_default();
        io::write_error(
            &[b"An exception occurred in a neko Thread :\n", &text[..], b"\n"].concat(),
        );
    }
}

fn thread_current() -> Foreign<Thread> {
    CURRENT.get().as_foreign().unwrap_or_else(|| {
        let main = Thread::new(Some(threads::Thread::current()));
        CURRENT.set(main.into());
        main
    })
}

fn thread_send(thread: Foreign<Thread>, message: Value) {
    deque_add(thread.borrow().mailbox, message);
}

fn thread_read_message(heap: &mut Heap, should_wait: bool) -> Option<Value> {
    let mailbox = thread_current().borrow().mailbox;
    deque_pop(heap, mailbox, should_wait)
}

fn thread_stack(thread: Foreign<Thread>) -> Checked<Array> {
    Ok(entries(&thread.borrow().runner.as_ref().and_then(threads::Thread::call_trace).or_refuse()?))
}

impl Trace for threads::Thread {
    fn trace(&self, _: &mut Tracer) {}
}

/// The value that each thread has given a key. So the values go when the key does.
type Local = OrderedMap<threads::Thread, Value>;

fn tls_create() -> Foreign<Local> {
    Foreign::new(Local::new())
}

fn tls_get(local: Foreign<Local>) -> Option<Value> {
    let thread = threads::Thread::current();
    local.borrow().get(thread.identity(), |owner| *owner == thread).copied()
}

fn tls_set(local: Foreign<Local>, value: Value) {
    let (mut values, thread) = (local.borrow_mut(), threads::Thread::current());
    values.insert(thread.identity(), thread, value, PartialEq::eq);

    // Waiting until most are of threads that have ended makes the search for them pay.
    if values.len() > 2 * threads::count() {
        values.retain(|owner| !owner.has_ended());
    }
}

#[derive(Default)]
struct Deque {
    items: VecDeque<Value>,
    waiters: Waiters,
}

impl Trace for Deque {
    fn trace(&self, tracer: &mut Tracer) {
        self.items.trace(tracer);
    }

    fn external_bytes(&self) -> usize {
        self.items.external_bytes()
    }
}

fn deque_create() -> Foreign<Deque> {
    Foreign::new(Deque::default())
}

fn deque_add(deque: Foreign<Deque>, item: Value) {
    deque.borrow_mut().items.push_back(item);
    deque.borrow().waiters.wake_first();
}

fn deque_push(deque: Foreign<Deque>, item: Value) {
    deque.borrow_mut().items.push_front(item);
    deque.borrow().waiters.wake_first();
}

fn deque_pop(heap: &mut Heap, deque: Foreign<Deque>, should_wait: bool) -> Option<Value> {
    while should_wait && deque.borrow().items.is_empty() {
        let waiters = deque.borrow().waiters.clone();
        waiters.wait(heap, Deadline::NEVER);
    }
    deque.borrow_mut().items.pop_front()
}

/// A semaphore.
#[derive(Default)]
struct Lock {
    releases: usize,
    waiters: Waiters,
}

impl Trace for Lock {
    fn trace(&self, _: &mut Tracer) {}
}

fn lock_create() -> Foreign<Lock> {
    Foreign::new(Lock::default())
}

fn lock_release(lock: Foreign<Lock>) -> bool {
    let mut lock = lock.borrow_mut();
    lock.releases += usize::from(lock.waiters.wake_first().is_none());
    true
}

fn lock_wait(heap: &mut Heap, lock: Foreign<Lock>, timeout: Option<Duration>) -> bool {
    if lock.borrow().releases > 0 {
        lock.borrow_mut().releases -= 1;
        return true;
    }
    let waiters = lock.borrow().waiters.clone();
    waiters.wait(heap, Deadline::after(timeout))
}

#[derive(Default)]
struct Mutex {
    owner: Option<threads::Thread>,
    /// How many times more than once the owner has acquired it.
    repeats: usize,
    waiters: Waiters,
}

impl Trace for Mutex {
    fn trace(&self, _: &mut Tracer) {}
}

fn mutex_create() -> Foreign<Mutex> {
    Foreign::new(Mutex::default())
}

fn mutex_try(mutex: Foreign<Mutex>) -> bool {
    let (mut mutex, thread) = (mutex.borrow_mut(), threads::Thread::current());
    match &mutex.owner {
        None => mutex.owner = Some(thread),
        Some(owner) if *owner == thread => mutex.repeats += 1,
        Some(_) => return false,
    }
    true
}

fn mutex_acquire(heap: &mut Heap, mutex: Foreign<Mutex>) {
    if !mutex_try(mutex) {
        let waiters = mutex.borrow().waiters.clone();
        waiters.wait(heap, Deadline::NEVER);
    }
}

/// Does nothing for a thread that is not the owner.
fn mutex_release(mutex: Foreign<Mutex>) {
    let mut mutex = mutex.borrow_mut();
    if mutex.owner == Some(threads::Thread::current()) {
        match mutex.repeats {
            0 => mutex.owner = mutex.waiters.wake_first(),
            _ => mutex.repeats -= 1,
        }
    }
}

primitives!("std":
    thread_create(body, argument), thread_current(), thread_send(thread, message),
    thread_read_message(should_wait), thread_stack(thread),
    tls_create(), tls_get(key), tls_set(key, value),
    deque_create(), deque_add(deque, item), deque_push(deque, item), deque_pop(deque, should_wait),
    lock_create(), lock_release(lock), lock_wait(lock, timeout),
    mutex_create(), mutex_try(mutex), mutex_acquire(mutex), mutex_release(mutex),
);
