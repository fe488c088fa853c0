//! TCP and UDP sockets, which never block and which child processes do not inherit.

use super::OwnedHandle;
use crate::sys::{Error, Handle, IpVersion, Protocol, Shutdown, SocketOption};
use alloc::vec::Vec;
use core::net::{SocketAddr, SocketAddrV4};
use rustix::io::Errno;
use rustix::net::{self, AddressFamily, RecvFlags, SendFlags, SocketFlags, SocketType, sockopt};

const FLAGS: SocketFlags = SocketFlags::NONBLOCK.union(SocketFlags::CLOEXEC);

pub fn host_name() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().into()
}

pub fn open(version: IpVersion, protocol: Protocol) -> Result<OwnedHandle, Error> {
    let family = match version {
        IpVersion::V4 => AddressFamily::INET,
        IpVersion::V6 => AddressFamily::INET6,
    };
    let kind = match protocol {
        Protocol::Tcp => SocketType::STREAM,
        Protocol::Udp => SocketType::DGRAM,
    };
    Ok(OwnedHandle(net::socket_with(family, kind, FLAGS, None)?))
}

/// After [`Error::IN_PROGRESS`], wait until the socket is ready for writing, and then ask for the
/// [`connection_outcome`].
pub fn connect(socket: Handle, address: SocketAddr) -> Result<(), Error> {
    match net::connect(socket.fd(), &address) {
        Err(Errno::ALREADY) => Err(Error::IN_PROGRESS),
        outcome => Ok(outcome?),
    }
}

pub fn connection_outcome(socket: Handle) -> Result<(), Error> {
    Ok(sockopt::socket_error(socket.fd())??)
}

pub fn bind(socket: Handle, address: SocketAddrV4) -> Result<(), Error> {
    Ok(net::bind(socket.fd(), &address)?)
}

pub fn listen(socket: Handle, backlog: i32) -> Result<(), Error> {
    Ok(net::listen(socket.fd(), backlog)?)
}

pub fn accept(socket: Handle) -> Result<OwnedHandle, Error> {
    Ok(OwnedHandle(net::accept_with(socket.fd(), FLAGS)?))
}

pub fn shut_down(socket: Handle, side: Shutdown) -> Result<(), Error> {
    let side = match side {
        Shutdown::Read => net::Shutdown::Read,
        Shutdown::Write => net::Shutdown::Write,
        Shutdown::Both => net::Shutdown::Both,
    };
    Ok(net::shutdown(socket.fd(), side)?)
}

pub fn local_address(socket: Handle) -> Result<SocketAddrV4, Error> {
    Ok(net::getsockname(socket.fd())?.try_into()?)
}

pub fn peer_address(socket: Handle) -> Result<SocketAddrV4, Error> {
    Ok(net::getpeername(socket.fd())?.ok_or(Errno::NOTCONN)?.try_into()?)
}

/// Returns how much it sent.
pub fn send(socket: Handle, bytes: &[u8], to: Option<SocketAddrV4>) -> Result<usize, Error> {
    Ok(match &to {
        Some(address) => net::sendto(socket.fd(), bytes, SendFlags::NOSIGNAL, address),
        None => net::send(socket.fd(), bytes, SendFlags::NOSIGNAL),
    }?)
}

/// Appends to the buffer within its capacity, and tells who sent a datagram.
pub fn receive(socket: Handle, buffer: &mut Vec<u8>) -> Result<Option<SocketAddrV4>, Error> {
    let room = rustix::buffer::spare_capacity(buffer);
    let (_, _, sender) = net::recvfrom(socket.fd(), room, RecvFlags::empty())?;
    Ok(sender.and_then(|address| address.try_into().ok()))
}

#[inline]
pub fn set_option(socket: Handle, option: SocketOption) -> Result<(), Error> {
    let socket = socket.fd();
    Ok(match option {
        SocketOption::ReuseAddress(is_on) => sockopt::set_socket_reuseaddr(socket, is_on),
        SocketOption::NoDelay(is_on) => sockopt::set_tcp_nodelay(socket, is_on),
        SocketOption::Broadcast(is_on) => sockopt::set_socket_broadcast(socket, is_on),
        SocketOption::KeepAlive(is_on) => sockopt::set_socket_keepalive(socket, is_on),
        SocketOption::KeepAliveIdle(time) => sockopt::set_tcp_keepidle(socket, time),
        SocketOption::KeepAliveInterval(time) => sockopt::set_tcp_keepintvl(socket, time),
    }?)
}
