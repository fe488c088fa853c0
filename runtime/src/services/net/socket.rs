//! TCP and UDP sockets. The system never blocks on one: its thread waits while the others run.

use crate::exec::threads::{self, Deadline};
use crate::heap::{Heap, Source};
use crate::services::io;
use crate::sys::{Error, Handle, Interest, IpVersion, OwnedHandle, Protocol, sockets};
use alloc::vec::Vec;
use core::net::{SocketAddr, SocketAddrV4};
use core::{cell::Cell, time::Duration};

/// An operation that cannot finish in time fails with `WOULD_BLOCK` or `IN_PROGRESS`.
pub struct Socket {
    owner: OwnedHandle,
    pub is_blocking: Cell<bool>,
    pub timeout: Cell<Option<Duration>>,
}

impl Socket {
    pub fn new(version: IpVersion, protocol: Protocol) -> Result<Socket, Error> {
        Ok(Socket::blocking(sockets::open(version, protocol)?, None))
    }

    fn blocking(owner: OwnedHandle, timeout: Option<Duration>) -> Socket {
        Socket { owner, is_blocking: Cell::new(true), timeout: Cell::new(timeout) }
    }

    /// For the functions of [`sockets`] that never have to wait.
    pub fn handle(&self) -> Handle {
        self.owner.handle()
    }

    fn deadline(&self) -> Deadline {
        if self.is_blocking.get() { Deadline::after(self.timeout.get()) } else { Deadline::PASSED }
    }

    pub fn connect(&self, heap: &mut Heap, address: SocketAddr) -> Result<(), Error> {
        match sockets::connect(self.handle(), address) {
            Err(Error::IN_PROGRESS)
                if self.is_blocking.get()
                    && threads::wait_for_file(
                        heap,
                        self.handle(),
                        Interest::Write,
                        self.deadline(),
                    ) =>
            {
                sockets::connection_outcome(self.handle())
            }
            outcome => outcome,
        }
    }

    /// The new socket blocks, and has this one's timeout.
    pub fn accept(&self, heap: &mut Heap) -> Result<Socket, Error> {
        let attempt = |_: &Heap| sockets::accept(self.handle());
        let accepted =
            threads::retry(heap, self.handle(), Interest::Read, self.deadline(), attempt)?;
        Ok(Socket::blocking(accepted, self.timeout.get()))
    }

    /// Returns how much it sent, which is all unless time ran out or the connection failed.
    pub fn send(
        &self,
        heap: &mut Heap,
        bytes: impl Source<u8>,
        to: Option<SocketAddrV4>,
    ) -> Result<usize, Error> {
        let socket = self.handle();
        threads::retry_writes(heap, socket, self.deadline(), bytes, |rest| {
            sockets::send(socket, rest, to)
        })
    }

    /// Gives up to so many bytes, which are none at the end of a stream, and who sent a datagram.
    pub fn receive(
        &self,
        heap: &mut Heap,
        most: usize,
    ) -> Result<(Vec<u8>, Option<SocketAddrV4>), Error> {
        let mut buffer = io::room_for_one_read(most);
        let attempt = |_: &Heap| sockets::receive(self.handle(), &mut buffer);
        let sender = threads::retry(heap, self.handle(), Interest::Read, self.deadline(), attempt)?;
        Ok((buffer, sender))
    }
}
