//! `socket_` and `host_`. A host is an int whose bytes in memory are its address.

use super::support::{Open, OrRefuse, Text, new_string};
use crate::lang::neko::arguments::{
    Argument, Checked, Fault, Int31, convert, part, require, throw_text, within,
};
use crate::lang::neko::objects::{field_or_null, known_field};
use crate::services::net::{self, Socket};
use crate::sys::{Error, IpVersion, Protocol, Shutdown, SocketOption, sockets};
use crate::{Array, Heap, Object, Str, Trace, Tracer, Value};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::net::{Ipv4Addr, SocketAddrV4};
use core::time::Duration;

const READ_SIZE: usize = 16 << 10;

impl Trace for Socket {
    fn trace(&self, _: &mut Tracer) {}
}

impl Argument for Ipv4Addr {
    fn from_value(value: Value) -> Option<Ipv4Addr> {
        Some(value.as_int32()?.to_le_bytes().into())
    }
}

fn host_value(host: Ipv4Addr) -> Value {
    i32::from_le_bytes(host.octets()).into()
}

fn endpoint(host: Ipv4Addr, Int31(port): Int31) -> SocketAddrV4 {
    SocketAddrV4::new(host, port as u16)
}

fn host_and_port(address: SocketAddrV4) -> [Value; 2] {
    [host_value(*address.ip()), i32::from(address.port()).into()]
}

/// Libraries know by this text that an operation would have had to wait.
fn blocked(error: Error) -> Fault {
    match error {
        Error::WOULD_BLOCK | Error::IN_PROGRESS => throw_text("Blocking").into(),
        _ => Fault::BadArgument,
    }
}

fn host_local() -> Value {
    Value::string(sockets::host_name())
}

fn host_resolve(heap: &mut Heap, Text(name): Text) -> Checked {
    net::address_of(heap, &name).map(host_value).or_refuse()
}

fn host_reverse(heap: &mut Heap, host: Ipv4Addr) -> Checked<String> {
    net::name_of(heap, host).or_refuse()
}

fn host_to_string(host: Ipv4Addr) -> String {
    host.to_string()
}

fn socket_init() -> bool {
    true
}

fn socket_new(is_udp: bool) -> Checked {
    let protocol = if is_udp { Protocol::Udp } else { Protocol::Tcp };
    Ok(Open::wrap_until_closed(Socket::new(IpVersion::V4, protocol)?))
}

fn socket_close(socket: Open<Socket>) -> bool {
    socket.close();
    true
}

fn socket_connect(
    heap: &mut Heap,
    socket: Open<Socket>,
    host: Ipv4Addr,
    port: Int31,
) -> Checked<bool> {
    socket.connect(heap, endpoint(host, port).into()).map(|()| true).map_err(blocked)
}

fn socket_bind(socket: Open<Socket>, host: Ipv4Addr, port: Int31) -> Checked<bool> {
    sockets::set_option(socket.handle(), SocketOption::ReuseAddress(true))?;
    sockets::bind(socket.handle(), endpoint(host, port))?;
    Ok(true)
}

fn socket_listen(socket: Open<Socket>, Int31(backlog): Int31) -> Checked<bool> {
    sockets::listen(socket.handle(), backlog)?;
    Ok(true)
}

fn socket_accept(heap: &mut Heap, socket: Open<Socket>) -> Checked {
    socket.accept(heap).map(Open::wrap_until_closed).map_err(blocked)
}

fn socket_shutdown(socket: Open<Socket>, reading: bool, writing: bool) -> Checked<bool> {
    let direction = match (reading, writing) {
        (true, true) => Shutdown::Both,
        (true, false) => Shutdown::Read,
        (false, true) => Shutdown::Write,
        (false, false) => return Ok(true),
    };
    sockets::shut_down(socket.handle(), direction)?;
    Ok(true)
}

fn socket_host(socket: Open<Socket>) -> Checked<Array> {
    Ok(Array::new(&host_and_port(sockets::local_address(socket.handle())?)))
}

fn socket_peer(socket: Open<Socket>) -> Checked<Array> {
    Ok(Array::new(&host_and_port(sockets::peer_address(socket.handle())?)))
}

fn socket_send(
    heap: &mut Heap,
    socket: Open<Socket>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    socket.send(heap, part(string.bytes(), start, length)?, None).map_err(blocked)
}

fn socket_send_to(
    heap: &mut Heap,
    socket: Open<Socket>,
    string: Str,
    start: usize,
    length: usize,
    address: Object,
) -> Checked<usize> {
    let field = |name| field_or_null(address, known_field(name));
    let target = endpoint(convert(field("host"))?, convert(field("port"))?);
    socket.send(heap, part(string.bytes(), start, length)?, Some(target)).map_err(blocked)
}

fn socket_send_char(heap: &mut Heap, socket: Open<Socket>, byte: u8) -> Checked<bool> {
    socket.send(heap, &[byte], None).map(|_| true).map_err(blocked)
}

fn socket_write(heap: &mut Heap, socket: Open<Socket>, string: Str) -> Checked<bool> {
    let mut rest = string.bytes();
    while !rest.is_empty() {
        rest = rest.slice(socket.send(heap, rest, None).map_err(blocked)?..);
    }
    Ok(true)
}

fn receive(
    heap: &mut Heap,
    socket: &Socket,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<(usize, Option<SocketAddrV4>)> {
    within(string.len(), start, length)?;
    let (bytes, sender) = socket.receive(heap, length).map_err(blocked)?;
    string.write(heap, start, &bytes);
    Ok((bytes.len(), sender))
}

fn socket_recv(
    heap: &mut Heap,
    socket: Open<Socket>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    Ok(receive(heap, &socket, string, start, length)?.0)
}

fn socket_recv_from(
    heap: &mut Heap,
    socket: Open<Socket>,
    string: Str,
    start: usize,
    length: usize,
    address: Object,
) -> Checked<usize> {
    let (count, sender) = receive(heap, &socket, string, start, length)?;
    if let Some([host, port]) = sender.map(host_and_port) {
        address.set(known_field("host"), host);
        address.set(known_field("port"), port);
    }
    Ok(count)
}

fn socket_recv_char(heap: &mut Heap, socket: Open<Socket>) -> Checked<i32> {
    let (bytes, _) = socket.receive(heap, 1).map_err(blocked)?;
    bytes.first().map(|&byte| byte.into()).or_refuse()
}

/// Reads until the peer stops sending.
fn socket_read(heap: &mut Heap, socket: Open<Socket>) -> Checked<Str> {
    let mut all = Vec::new();
    while let more @ [_, ..] = &socket.receive(heap, READ_SIZE).map_err(blocked)?.0[..] {
        all.extend_from_slice(more);
    }
    Ok(new_string(&all)?)
}

/// Both null and zero mean that there is none.
fn socket_set_timeout(socket: Open<Socket>, timeout: Option<Duration>) -> bool {
    socket.timeout.set(timeout.filter(|timeout| !timeout.is_zero()));
    true
}

fn socket_set_blocking(socket: Open<Socket>, is_blocking: bool) -> bool {
    socket.is_blocking.set(is_blocking);
    true
}

fn socket_set_fast_send(socket: Open<Socket>, is_on: bool) -> Checked<()> {
    Ok(sockets::set_option(socket.handle(), SocketOption::NoDelay(is_on))?)
}

fn socket_set_broadcast(socket: Open<Socket>, is_on: bool) -> Checked<()> {
    Ok(sockets::set_option(socket.handle(), SocketOption::Broadcast(is_on))?)
}

fn socket_set_keepalive(
    socket: Open<Socket>,
    is_on: bool,
    idle: Option<usize>,
    interval: Option<usize>,
) -> Checked<()> {
    require(idle.is_some() == interval.is_some())?;
    sockets::set_option(socket.handle(), SocketOption::KeepAlive(is_on))?;
    if let Some((idle, interval)) = idle.zip(interval).filter(|_| is_on) {
        sockets::set_option(
            socket.handle(),
            SocketOption::KeepAliveIdle(Duration::from_secs(idle as u64)),
        )?;
        sockets::set_option(
            socket.handle(),
            SocketOption::KeepAliveInterval(Duration::from_secs(interval as u64)),
        )?;
    }
    Ok(())
}

primitives!("std":
    host_local(), host_resolve(name), host_reverse(host), host_to_string(host),
    socket_init(), socket_new(is_udp), socket_close(socket), socket_connect(socket, host, port),
    socket_bind(socket, host, port), socket_listen(socket, backlog), socket_accept(socket),
    socket_shutdown(socket, reading, writing), socket_host(socket), socket_peer(socket),
    socket_send(socket, string, start, length), socket_send_char(socket, byte),
    socket_send_to(socket, string, start, length, address), socket_write(socket, string),
    socket_recv(socket, string, start, length), socket_recv_char(socket),
    socket_recv_from(socket, string, start, length, address), socket_read(socket),
    socket_set_timeout(socket, timeout), socket_set_blocking(socket, is_blocking),
    socket_set_fast_send(socket, is_on), socket_set_broadcast(socket, is_on),
    socket_set_keepalive(socket, is_on, idle, interval),
);
