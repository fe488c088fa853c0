//! One question to one name server, over UDP (RFC 1035).

use super::Socket;
use crate::heap::Heap;
use crate::sys::{IpVersion, Protocol, clock};
use alloc::{string::String, vec::Vec};
use core::net::{Ipv4Addr, SocketAddr};
use core::time::Duration;

const HEADER_SIZE: usize = 12;
const MAX_MESSAGE: usize = 4096;
const MAX_LABEL: usize = 63;
const MAX_NAME: usize = 255;
const INTERNET: u16 = 1;

// The bits of a header's flags.
const IS_REPLY: u16 = 0x8000;
const WANTS_RECURSION: u16 = 0x0100;
const STATUS: u16 = 0x000F;
const NO_SUCH_NAME: u16 = 3;

/// A length of at least this starts the offset at which a name goes on.
const POINTER: u8 = 0xC0;

#[derive(Clone, Copy)]
pub enum Kind {
    Address = 1,
    Name = 12,
}

#[derive(PartialEq, Debug)]
pub enum Record {
    Address(Ipv4Addr),
    Name(String),
}

/// The server's records, which are none for an unknown name. `None` if it has no answer.
pub fn ask(
    heap: &mut Heap,
    server: SocketAddr,
    name: &str,
    kind: Kind,
    timeout: Duration,
) -> Option<Vec<Record>> {
    let Some(query) = query(clock::random_seed() as u16, name, kind) else {
        return Some(Vec::new());
    };
    let version = if server.is_ipv4() { IpVersion::V4 } else { IpVersion::V6 };
    let socket = Socket::new(version, Protocol::Udp).ok()?;
    socket.connect(heap, server).and_then(|()| socket.send(heap, &query, None)).ok()?;

    let end = clock::monotonic_time().saturating_add(timeout);
    loop {
        socket.timeout.set(Some(end.checked_sub(clock::monotonic_time())?));
        let (reply, _) = socket.receive(heap, MAX_MESSAGE).ok()?;
        if is_reply_to(&query, &reply) {
            return records(&reply, query.len());
        }
    }
}

fn query(id: u16, name: &str, kind: Kind) -> Option<Vec<u8>> {
    let mut message =
        Vec::from([id, WANTS_RECURSION, 1, 0, 0, 0].map(u16::to_be_bytes).as_flattened());
    for label in name.strip_suffix('.').unwrap_or(name).split('.') {
        message.push((1..=MAX_LABEL).contains(&label.len()).then_some(label.len() as u8)?);
        message.extend_from_slice(label.as_bytes());
    }
    message.push(0);
    message.extend_from_slice([kind as u16, INTERNET].map(u16::to_be_bytes).as_flattened());
    (name.len() < MAX_NAME).then_some(message)
}

/// A reply repeats the id and the question.
fn is_reply_to(query: &[u8], reply: &[u8]) -> bool {
    let question = reply.get(HEADER_SIZE..query.len());
    question.is_some_and(|question| question.eq_ignore_ascii_case(&query[HEADER_SIZE..]))
        && reply.first_chunk::<2>() == query.first_chunk()
}

/// The answers that begin at `start`, as far as they are whole.
fn records(message: &[u8], start: usize) -> Option<Vec<Record>> {
    let [_id, flags, _questions, answers] = Reader { message, at: 0 }.numbers()?;
    if flags & IS_REPLY == 0 || !matches!(flags & STATUS, 0 | NO_SUCH_NAME) {
        return None;
    }
    let mut reader = Reader { message, at: start };
    Some((0..answers).map_while(|_| reader.record()).flatten().collect())
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    message: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.at += count;
        self.message.get(self.at - count..self.at)
    }

    fn numbers<const COUNT: usize>(&mut self) -> Option<[u16; COUNT]> {
        let (pairs, _) = self.take(2 * COUNT)?.as_chunks();
        Some(core::array::from_fn(|index| u16::from_be_bytes(pairs[index])))
    }

    fn name(&mut self) -> Option<String> {
        let (mut labels, mut end) = (Vec::new(), None);
        // The bound ends a loop of pointers.
        for _ in 0..MAX_NAME {
            match self.take(1)?[0] {
                0 => {
                    self.at = end.unwrap_or(self.at);
                    return String::from_utf8(labels.join(&b'.')).ok();
                }
                high @ POINTER.. => {
                    let target = u16::from_be_bytes([high - POINTER, self.take(1)?[0]]);
                    end.get_or_insert(core::mem::replace(&mut self.at, target.into()));
                }
                length => labels.push(self.take(length.into())?),
            }
        }
        None
    }

    /// Reads a record, which may be of a kind that is of no use, such as an alias.
    fn record(&mut self) -> Option<Option<Record>> {
        self.name()?;
        let [kind, _class, _, _lifetime, length] = self.numbers()?;
        let (mut content, data) = (*self, self.take(length.into())?);
        Some(match <[u8; 4]>::try_from(data) {
            Ok(octets) if kind == Kind::Address as u16 => Some(Record::Address(octets.into())),
            _ if kind == Kind::Name as u16 => content.name().map(Record::Name),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::net::UdpSocket;

    /// A reply with an alias, an address and a name, which all point back into the question.
    fn reply_to(query: &[u8]) -> Vec<u8> {
        let record = |kind, data: &[u8]| {
            [&[0xC0, 12, 0, kind, 0, 1, 0, 0, 0, 9, 0, data.len() as u8], data].concat()
        };
        let answers =
            [record(5, b"\x01w\xC0\x0C"), record(1, &[127, 0, 0, 7]), record(12, b"\x01x\xC0\x0C")];
        [&query[..2], &[0x81, 0x80, 0, 1, 0, 3], &query[8..], &answers.concat()].concat()
    }

    #[test]
    fn a_mock_server_is_heard_once_its_reply_fits_the_question() {
        let server = UdpSocket::bind("127.0.0.1:0").unwrap();
        let address = server.local_addr().unwrap();
        let mock = std::thread::spawn(move || {
            let mut query = [0; 512];
            let (length, client) = server.recv_from(&mut query).unwrap();
            let reply = reply_to(&query[..length]);
            let stray = [&[!reply[0]], &reply[1..length]].concat();
            [stray, reply].iter().for_each(|datagram| _ = server.send_to(datagram, client));
        });
        let records =
            ask(&mut Heap::of_test(), address, "host.test", Kind::Address, Duration::from_secs(60));
        mock.join().unwrap();
        let expected = [Record::Address([127, 0, 0, 7].into()), Record::Name("x.host.test".into())];
        assert_eq!(records.unwrap(), expected);
    }

    #[test]
    fn damaged_replies_give_only_their_whole_records() {
        let query = query(7, "host.test.", Kind::Address).unwrap();
        let mut reply = reply_to(&query);
        for end in query.len()..reply.len() {
            assert!(records(&reply[..end], query.len()).unwrap().len() < 2);
        }
        reply[query.len() + 1] = query.len() as u8;
        assert_eq!(records(&reply, query.len()).unwrap(), [], "a name points at itself");
    }

    #[test]
    fn impossible_names_make_no_query() {
        for name in ["a..test", &"a".repeat(64), &"a.".repeat(128)] {
            assert_eq!(query(7, name, Kind::Address), None);
        }
    }
}
