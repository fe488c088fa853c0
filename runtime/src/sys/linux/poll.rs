//! Waiting until handles are ready.

use crate::sys::{Error, Handle, Interest, Readiness, Watch};
use alloc::vec::Vec;
use core::time::Duration;
use rustix::event::{PollFd, PollFlags, Timespec, epoll, poll};
use rustix::fd::{AsRawFd, OwnedFd};

fn flags_of(interest: Interest) -> PollFlags {
    match interest {
        Interest::Read => PollFlags::IN,
        Interest::Write => PollFlags::OUT,
        Interest::Urgent => PollFlags::PRI,
    }
}

/// Blocks until a handle is no longer waiting, time runs out or a signal comes. Sets the readiness
/// of each.
pub fn wait(watches: &mut [Watch], timeout: Option<Duration>) {
    let question =
        |watch: &Watch| PollFd::from_borrowed_fd(watch.handle.fd(), flags_of(watch.interest));
    let mut files: Vec<_> = watches.iter().map(question).collect();

    // After a failure no file is ready, and the caller asks again.
    let _ = poll(&mut files, timeout.and_then(|time| Timespec::try_from(time).ok()).as_ref());

    for (watch, file) in watches.iter_mut().zip(&files) {
        watch.readiness = match file.revents() {
            events if events.is_empty() => Readiness::Waiting,
            events if events.intersects(flags_of(watch.interest)) => Readiness::Ready,
            _ => Readiness::Broken,
        };
    }
}

/// Like [`wait`] for one handle and no timeout, but never allocates.
pub fn wait_for(handle: Handle, interest: Interest) {
    let _ = poll(&mut [PollFd::from_borrowed_fd(handle.fd(), flags_of(interest))], None);
}

/// Sockets that stay watched from one wait to the next.
pub struct EventSet(OwnedFd);

impl EventSet {
    pub fn new() -> Result<EventSet, Error> {
        Ok(EventSet(epoll::create(epoll::CreateFlags::CLOEXEC)?))
    }

    /// Is ready for reading when the set has events.
    pub fn handle(&self) -> Handle {
        Handle::of(self.0.as_raw_fd())
    }

    /// The events are in the bits of `epoll`. Returns the number that names the socket.
    pub fn add(&self, socket: Handle, events: u32) -> Result<i32, Error> {
        let number = socket.fd().as_raw_fd();
        let data = epoll::EventData::new_u64(number as u64);
        epoll::add(&self.0, socket.fd(), data, epoll::EventFlags::from_bits_retain(events))?;
        Ok(number)
    }

    /// Returns the number that named the socket.
    pub fn remove(&self, socket: Handle) -> Result<i32, Error> {
        epoll::delete(&self.0, socket.fd())?;
        Ok(socket.fd().as_raw_fd())
    }

    /// The numbers of up to so many sockets that have events now.
    pub fn take_ready(&self, most: usize) -> Result<impl Iterator<Item = i32>, Error> {
        let mut events = Vec::with_capacity(most);
        let room = rustix::buffer::spare_capacity(&mut events);
        epoll::wait(&self.0, room, Some(&Timespec::default()))?;
        Ok(events.into_iter().map(|event| { event.data }.u64() as i32))
    }
}
