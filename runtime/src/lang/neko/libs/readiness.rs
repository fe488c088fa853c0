//! Waiting for any of several sockets, in the manner of `select`, `poll` or `epoll`.

use super::support::Open;
use crate::exec::threads::{self, Deadline};
use crate::lang::neko::arguments::{Checked, Int31, convert, require, throw_text};
use crate::services::net::Socket;
use crate::sys::poll::EventSet;
use crate::sys::{Error, Interest, Readiness, Watch};
use crate::{Array, Foreign, Heap, Result, Thrown, Trace, Tracer, Value, throw};
use alloc::vec::Vec;
use core::time::Duration;

const MAX_POLLED: usize = 1_000_000;
/// Ends a list of indexes.
const NO_INDEX: Value = Value::int32(-1);

/// A broken socket can be read and written without waiting, but has no urgent data.
fn counts_as_ready(watch: &Watch) -> bool {
    match watch.readiness {
        Readiness::Waiting => false,
        Readiness::Ready => true,
        Readiness::Broken => watch.interest != Interest::Urgent,
    }
}

/// Waits for an event in any of the groups, and gives the indexes in each that have theirs.
fn wait<const COUNT: usize>(
    heap: &mut Heap,
    groups: [(Array, Interest); COUNT],
    timeout: Option<Duration>,
) -> Checked<[Vec<usize>; COUNT]> {
    // Holding the sockets keeps their handles valid, even if another thread closes them.
    let (mut sockets, mut watches) = (Vec::new(), Vec::new());
    for (group, interest) in groups {
        for socket in group.iter() {
            let socket: Open<Socket> = convert(socket)?;
            watches.push(Watch::new(socket.handle(), interest));
            sockets.push(socket);
        }
    }

    threads::wait_for_files(heap, &mut watches, Deadline::after(timeout));

    let mut answers = watches.iter().map(counts_as_ready);
    Ok(groups.map(|(group, _)| (0..group.len()).filter(|_| answers.next() == Some(true)).collect()))
}

fn pick(sockets: Array, indexes: &[usize]) -> Array {
    indexes.iter().map(|&index| sockets.at(index)).collect()
}

fn socket_select(
    heap: &mut Heap,
    readers: Option<Array>,
    writers: Option<Array>,
    others: Option<Array>,
    timeout: Option<Duration>,
) -> Checked<Array> {
    let groups =
        [(readers, Interest::Read), (writers, Interest::Write), (others, Interest::Urgent)];
    let watched = groups.map(|(group, interest)| (group.unwrap_or(Array::empty()), interest));
    let ready = wait(heap, watched, timeout)?;
    let result = |((group, _), indexes): (&(Option<Array>, _), Vec<_>)| {
        group.map(|group| pick(group, &indexes)).into()
    };
    Ok(groups.iter().zip(ready).map(result).collect())
}

/// For reading and for writing: the sockets, and the indexes of those that were last ready.
#[derive(Clone, Copy)]
struct Poll {
    sockets: [Array; 2],
    ready: [Array; 2],
}

impl Trace for Poll {
    fn trace(&self, tracer: &mut Tracer) {
        self.sockets.iter().chain(&self.ready).for_each(|array| tracer.visit(array.value()));
    }
}

/// A negative timeout is none.
fn limit(seconds: f64) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds).ok()
}

fn socket_poll_alloc(capacity: usize) -> Checked<Foreign<Poll>> {
    require(capacity <= MAX_POLLED)?;
    let ready = [(); 2].map(|()| Array::filled(capacity + 1, NO_INDEX));
    Ok(Foreign::new(Poll { sockets: [Array::empty(); 2], ready }))
}

fn socket_poll_prepare(poll: Foreign<Poll>, readers: Array, writers: Array) -> Checked<Array> {
    let mut poll = poll.borrow_mut();
    if readers.len() + writers.len() >= poll.ready[0].len() {
        return Err(throw_text("Too many sockets in poll").into());
    }
    readers
        .iter()
        .chain(writers.iter())
        .try_for_each(|socket| convert::<Open<Socket>>(socket).map(drop))?;
    poll.sockets = [readers, writers].map(|sockets| sockets.values().to_array());
    Ok(Array::new(&poll.ready.map(Value::from)))
}

fn poll_once(heap: &mut Heap, poll: Foreign<Poll>, timeout: f64) -> Checked<[Vec<usize>; 2]> {
    let Poll { sockets: [readers, writers], ready } = *poll.borrow();
    let found =
        wait(heap, [(readers, Interest::Read), (writers, Interest::Write)], limit(timeout))?;
    for (list, indexes) in ready.iter().zip(&found) {
        indexes.iter().enumerate().for_each(|(place, &index)| list.set(heap, place, index.into()));
        list.set(heap, indexes.len(), NO_INDEX);
    }
    Ok(found)
}

fn socket_poll_events(heap: &mut Heap, poll: Foreign<Poll>, timeout: f64) -> Checked<()> {
    poll_once(heap, poll, timeout).map(drop)
}

fn socket_poll(
    heap: &mut Heap,
    readers: Array,
    poll: Foreign<Poll>,
    timeout: f64,
) -> Checked<Array> {
    socket_poll_prepare(poll, readers, Array::empty())?;
    Ok(pick(readers, &poll_once(heap, poll, timeout)?[0]))
}

struct Epoll {
    events: EventSet,
    capacity: usize,
}

impl Trace for Epoll {
    fn trace(&self, _: &mut Tracer) {}
}

fn error_number(error: Error) -> Thrown {
    throw(error.number())
}

fn socket_epoll_alloc(capacity: usize) -> Checked {
    Ok(Open::<Epoll>::wrap(Epoll { events: EventSet::new()?, capacity: capacity.min(MAX_POLLED) }))
}

/// Gives the number by which `socket_epoll_wait` names the socket.
fn socket_epoll_register(
    set: Open<Epoll>,
    socket: Open<Socket>,
    Int31(events): Int31,
) -> Result<i32> {
    set.events.add(socket.handle(), events as u32).map_err(error_number)
}

fn socket_epoll_unregister(set: Open<Epoll>, socket: Open<Socket>) -> i32 {
    set.events.remove(socket.handle()).unwrap_or(-1)
}

fn socket_epoll_wait(heap: &mut Heap, set: Open<Epoll>, timeout: Option<f64>) -> Result<Array> {
    let deadline = Deadline::after(timeout.and_then(limit));
    threads::wait_for_file(heap, set.events.handle(), Interest::Read, deadline);
    Ok(set.events.take_ready(set.capacity).map_err(error_number)?.map(Value::int32).collect())
}

primitives!("std":
    socket_select(readers, writers, others, timeout),
    socket_poll_alloc(capacity), socket_poll_prepare(poll, readers, writers),
    socket_poll_events(poll, timeout), socket_poll(readers, poll, timeout),
    socket_epoll_alloc(capacity), socket_epoll_register(set, socket, events),
    socket_epoll_unregister(set, socket), socket_epoll_wait(set, timeout),
);
