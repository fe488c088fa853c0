//! Waiting for any of several sockets, in the manner of `select`, `poll` or `epoll`.

use super::support::Open;
use crate::io::Errno;
use crate::lang::neko::arguments::{Checked, Int31, convert, require, throw_text};
use crate::net::Socket;
use crate::threads::{self, Deadline};
use crate::{Array, Foreign, Result, Thrown, Trace, Tracer, Value, throw};
use alloc::vec::Vec;
use core::time::Duration;
use rustix::event::{PollFd, PollFlags, Timespec, epoll};
use rustix::fd::{AsFd, AsRawFd, OwnedFd};

const MAX_POLLED: usize = 1_000_000;
/// Ends a list of indexes.
const NO_INDEX: Value = Value::int32(-1);

/// The event to wait for, and those that also count.
type Interest = (PollFlags, PollFlags);
const READABLE: Interest = (PollFlags::IN, PollFlags::HUP.union(PollFlags::ERR));
const WRITABLE: Interest = (PollFlags::OUT, PollFlags::HUP.union(PollFlags::ERR));
const URGENT: Interest = (PollFlags::PRI, PollFlags::empty());

/// Waits for an event in any of the groups, and gives the indexes in each that have theirs.
fn wait<const COUNT: usize>(
    groups: [(Array, Interest); COUNT],
    timeout: Option<Duration>,
) -> Checked<[Vec<usize>; COUNT]> {
    let mut sockets: Vec<(Open<Socket>, PollFlags)> = Vec::new();
    for (group, (wanted, _)) in groups {
        group
            .iter()
            .try_for_each(|socket| convert(socket).map(|socket| sockets.push((socket, wanted))))?;
    }
    let mut files: Vec<_> =
        sockets.iter().map(|(socket, wanted)| PollFd::new(&**socket, *wanted)).collect();
    threads::wait_for_files(&mut files, Deadline::after(timeout));
    let mut events = files.iter().map(PollFd::revents);
    Ok(groups.map(|(group, (wanted, others))| {
        (0..group.len())
            .filter(|_| events.next().is_some_and(|events| events.intersects(wanted | others)))
            .collect()
    }))
}

fn pick(sockets: Array, indexes: &[usize]) -> Array {
    indexes.iter().map(|&index| sockets.at(index)).collect()
}

fn socket_select(
    readers: Option<Array>,
    writers: Option<Array>,
    others: Option<Array>,
    timeout: Option<Duration>,
) -> Checked<Array> {
    let groups = [(readers, READABLE), (writers, WRITABLE), (others, URGENT)];
    let ready =
        wait(groups.map(|(group, interest)| (group.unwrap_or(Array::empty()), interest)), timeout)?;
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
    poll.sockets = [readers, writers].map(|sockets| Array::new(sockets.values()));
    Ok(Array::new(&poll.ready.map(Value::from)))
}

fn poll_once(poll: Foreign<Poll>, timeout: f64) -> Checked<[Vec<usize>; 2]> {
    let Poll { sockets: [readers, writers], ready } = *poll.borrow();
    let found = wait([(readers, READABLE), (writers, WRITABLE)], limit(timeout))?;
    for (list, indexes) in ready.iter().zip(&found) {
        indexes.iter().enumerate().for_each(|(place, &index)| list.set(place, index.into()));
        list.set(indexes.len(), NO_INDEX);
    }
    Ok(found)
}

fn socket_poll_events(poll: Foreign<Poll>, timeout: f64) -> Checked<()> {
    poll_once(poll, timeout).map(drop)
}

fn socket_poll(readers: Array, poll: Foreign<Poll>, timeout: f64) -> Checked<Array> {
    socket_poll_prepare(poll, readers, Array::empty())?;
    Ok(pick(readers, &poll_once(poll, timeout)?[0]))
}

struct Epoll {
    file: OwnedFd,
    capacity: usize,
}

impl Trace for Epoll {}

fn error_number(error: Errno) -> Thrown {
    throw(error.raw_os_error())
}

fn socket_epoll_alloc(capacity: usize) -> Checked {
    let file = epoll::create(epoll::CreateFlags::CLOEXEC)?;
    Ok(Open::<Epoll>::wrap(Epoll { file, capacity: capacity.min(MAX_POLLED) }))
}

/// Gives the number by which `socket_epoll_wait` names the socket.
fn socket_epoll_register(
    set: Open<Epoll>,
    socket: Open<Socket>,
    Int31(events): Int31,
) -> Result<i32> {
    let (number, events) =
        (socket.as_fd().as_raw_fd(), epoll::EventFlags::from_bits_retain(events as u32));
    epoll::add(&set.file, &*socket, epoll::EventData::new_u64(number as u64), events)
        .map_err(error_number)?;
    Ok(number)
}

fn socket_epoll_unregister(set: Open<Epoll>, socket: Open<Socket>) -> i32 {
    epoll::delete(&set.file, &*socket).map_or(-1, |()| socket.as_fd().as_raw_fd())
}

fn socket_epoll_wait(set: Open<Epoll>, timeout: Option<f64>) -> Result<Array> {
    threads::wait_for_file(&set.file, PollFlags::IN, Deadline::after(timeout.and_then(limit)));
    let mut events = Vec::with_capacity(set.capacity);
    let room = rustix::buffer::spare_capacity(&mut events);
    epoll::wait(&set.file, room, Some(&Timespec::default())).map_err(error_number)?;
    Ok(events.iter().map(|event| Value::int32({ event.data }.u64() as i32)).collect())
}

primitives!("std":
    socket_select(readers, writers, others, timeout),
    socket_poll_alloc(capacity), socket_poll_prepare(poll, readers, writers),
    socket_poll_events(poll, timeout), socket_poll(readers, poll, timeout),
    socket_epoll_alloc(capacity), socket_epoll_register(set, socket, events),
    socket_epoll_unregister(set, socket), socket_epoll_wait(set, timeout),
);
