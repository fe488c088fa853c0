//! TCP and UDP sockets. The kernel never blocks on one: its thread waits while the others run.

use crate::io::Errno;
use crate::threads::{self, Deadline};
use core::net::{SocketAddr, SocketAddrV4};
use core::{cell::Cell, time::Duration};
use rustix::event::PollFlags;
use rustix::fd::{AsFd, BorrowedFd, OwnedFd};
use rustix::net::{self, AddressFamily, RecvFlags, SendFlags, SocketFlags, SocketType, sockopt};

const FLAGS: SocketFlags = SocketFlags::NONBLOCK.union(SocketFlags::CLOEXEC);

/// An operation that cannot finish in time fails with `AGAIN`, `INPROGRESS` or `ALREADY`.
pub struct Socket {
    file: OwnedFd,
    pub is_blocking: Cell<bool>,
    pub timeout: Cell<Option<Duration>>,
}

impl Socket {
    pub fn new(family: AddressFamily, kind: SocketType) -> Result<Socket, Errno> {
        Ok(Socket::blocking(net::socket_with(family, kind, FLAGS, None)?, None))
    }

    fn blocking(file: OwnedFd, timeout: Option<Duration>) -> Socket {
        Socket { file, is_blocking: Cell::new(true), timeout: Cell::new(timeout) }
    }

    fn deadline(&self) -> Deadline {
        if self.is_blocking.get() { Deadline::after(self.timeout.get()) } else { Deadline::PASSED }
    }

    pub fn connect(&self, address: SocketAddr) -> Result<(), Errno> {
        match net::connect(self, &address) {
            Err(Errno::INPROGRESS | Errno::ALREADY)
                if self.is_blocking.get()
                    && threads::wait_for_file(self, PollFlags::OUT, self.deadline()) =>
            {
                sockopt::socket_error(self)?
            }
            outcome => outcome,
        }
    }

    /// The new socket blocks, and has this one's timeout.
    pub fn accept(&self) -> Result<Socket, Errno> {
        let file =
            threads::retry(self, PollFlags::IN, self.deadline(), || net::accept_with(self, FLAGS))?;
        Ok(Socket::blocking(file, self.timeout.get()))
    }

    /// Returns how much it sent, which is all unless time ran out or the connection failed.
    pub fn send(&self, bytes: &[u8], to: Option<SocketAddrV4>) -> Result<usize, Errno> {
        threads::retry_writes(self, self.deadline(), bytes, |rest| match &to {
            Some(address) => net::sendto(self, rest, SendFlags::NOSIGNAL, address),
            None => net::send(self, rest, SendFlags::NOSIGNAL),
        })
    }

    /// Returns how much came, which is nothing at the end of a stream, and who sent a datagram.
    pub fn receive(&self, buffer: &mut [u8]) -> Result<(usize, Option<SocketAddrV4>), Errno> {
        let attempt = || net::recvfrom(self, &mut *buffer, RecvFlags::empty());
        let (count, _, sender) = threads::retry(self, PollFlags::IN, self.deadline(), attempt)?;
        Ok((count, sender.and_then(|address| address.try_into().ok())))
    }
}

impl AsFd for Socket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}
