//! The names of hosts: numbers, then the system's list of hosts, then its name servers.

use super::dns::{self, Record};
use crate::heap::Heap;
use crate::sys;
use crate::sys::paths::{HOSTS, RESOLVER_SETTINGS};
use alloc::{format, string::String, vec::Vec};
use core::net::{Ipv4Addr, SocketAddr};
use core::time::Duration;

const NAME_SERVER_PORT: u16 = 53;

pub fn address_of(heap: &mut Heap, name: &[u8]) -> Option<Ipv4Addr> {
    let name = str::from_utf8(name).ok().filter(|name| !name.is_empty())?;
    if name.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return parse_numbers(name);
    }
    parse_numbers(name)
        .or_else(|| listed_address(&read_text(HOSTS), name))
        .or_else(|| Resolver::parse(&read_text(RESOLVER_SETTINGS)).address_of(heap, name))
}

pub fn name_of(heap: &mut Heap, address: Ipv4Addr) -> Option<String> {
    listed_name(&read_text(HOSTS), address)
        .or_else(|| Resolver::parse(&read_text(RESOLVER_SETTINGS)).name_of(heap, address))
}

/// As `inet_addr` reads them: up to four numbers in C's notation, the last filling what is left.
fn parse_numbers(text: &str) -> Option<Ipv4Addr> {
    let number = |part: &str| match part.as_bytes() {
        [b'0', b'x' | b'X', ..] => u32::from_str_radix(&part[2..], 16).ok(),
        [b'0', ..] => u32::from_str_radix(part, 8).ok(),
        [b'1'..=b'9', ..] => part.parse().ok(),
        _ => None,
    };
    let mut parts = text.split('.');
    let mut octets = number(parts.next_back()?)?.to_be_bytes();
    for (index, part) in parts.enumerate() {
        let octet = octets[..3].get_mut(index).filter(|octet| **octet == 0)?;
        *octet = number(part)?.try_into().ok()?;
    }
    Some(octets.into())
}

fn read_text(path: &[u8]) -> String {
    String::from_utf8_lossy(&sys::read_file(path).unwrap_or_default()).into()
}

/// The first word of each line, and the others up to a comment.
fn entries(text: &str) -> impl Iterator<Item = (&str, impl Iterator<Item = &str>)> {
    text.split('\n').filter_map(|line| {
        let mut words =
            line.split_ascii_whitespace().take_while(|word| !word.starts_with(['#', ';']));
        Some((words.next()?, words))
    })
}

fn listed_address(hosts: &str, name: &str) -> Option<Ipv4Addr> {
    entries(hosts).find_map(|(address, mut names)| {
        names.any(|listed| listed.eq_ignore_ascii_case(name)).then(|| address.parse().ok())?
    })
}

fn listed_name(hosts: &str, address: Ipv4Addr) -> Option<String> {
    entries(hosts).find(|(listed, _)| listed.parse() == Ok(address))?.1.next().map(String::from)
}

struct Resolver<'a> {
    servers: Vec<SocketAddr>,
    domains: Vec<&'a str>,
    /// A name with fewer dots is tried in the domains first.
    dots: usize,
    timeout: usize,
    attempts: usize,
}

impl Resolver<'_> {
    fn parse(settings: &str) -> Resolver<'_> {
        let mut resolver =
            Resolver { servers: Vec::new(), domains: Vec::new(), dots: 1, timeout: 5, attempts: 2 };
        for (keyword, mut words) in entries(settings) {
            match keyword {
                "nameserver" => {
                    let host = words.next().and_then(|host| host.parse().ok());
                    resolver
                        .servers
                        .extend(host.map(|host| SocketAddr::new(host, NAME_SERVER_PORT)));
                }
                "search" | "domain" => resolver.domains = words.collect(),
                "options" => words.for_each(|option| resolver.set_option(option)),
                _ => {}
            }
        }
        if resolver.servers.is_empty() {
            resolver.servers.push((Ipv4Addr::LOCALHOST, NAME_SERVER_PORT).into());
        }
        resolver
    }

    fn set_option(&mut self, option: &str) {
        match option.split_once(':').map(|(name, value)| (name, value.parse())) {
            Some(("ndots", Ok(dots))) => self.dots = dots,
            Some(("timeout", Ok(seconds @ 1..))) => self.timeout = seconds,
            Some(("attempts", Ok(attempts @ 1..))) => self.attempts = attempts,
            _ => {}
        }
    }

    /// The full names that a name may stand for, the likeliest first.
    fn candidates(&self, name: &str) -> Vec<String> {
        let domains = if name.ends_with('.') { &[] } else { &self.domains[..] };
        let mut names: Vec<_> = domains.iter().map(|domain| format!("{name}.{domain}")).collect();
        let dots = name.bytes().filter(|&byte| byte == b'.').count();
        names.insert(if dots >= self.dots { 0 } else { names.len() }, name.into());
        names
    }

    /// The records from the first server that has an answer.
    fn ask(&self, heap: &mut Heap, name: &str, kind: dns::Kind) -> Option<Vec<Record>> {
        let timeout = Duration::from_secs(self.timeout as u64);
        let mut servers = (0..self.attempts).flat_map(|_| &self.servers);
        servers.find_map(|&server| dns::ask(heap, server, name, kind, timeout))
    }

    fn address_of(&self, heap: &mut Heap, name: &str) -> Option<Ipv4Addr> {
        let names = self.candidates(name);
        let mut records =
            names.iter().map_while(|name| self.ask(heap, name, dns::Kind::Address)).flatten();
        records.find_map(
            |record| if let Record::Address(address) = record { Some(address) } else { None },
        )
    }

    fn name_of(&self, heap: &mut Heap, address: Ipv4Addr) -> Option<String> {
        let reversed = Ipv4Addr::from_bits(address.to_bits().swap_bytes());
        let records = self.ask(heap, &format!("{reversed}.in-addr.arpa"), dns::Kind::Name)?;
        records
            .into_iter()
            .find_map(|record| if let Record::Name(name) = record { Some(name) } else { None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_may_be_short_octal_or_hexadecimal() {
        for text in ["127.0.0.1", "127.1", "0x7f.0.1", "0177.0.0.01", "2130706433"] {
            assert_eq!(parse_numbers(text), Some(Ipv4Addr::LOCALHOST), "{text}");
        }
        for text in ["1.2.3.256", "256.1", "1.2.3.4.0", "1..2", "08", "+1", "host"] {
            assert_eq!(parse_numbers(text), None, "{text}");
        }
    }

    #[test]
    fn the_first_ipv4_entry_of_the_hosts_file_wins() {
        let hosts = "::1 home\n# 127.0.0.9 home\n127.0.0.2\tfirst Home # den\n127.0.0.3 home\n";
        assert_eq!(listed_address(hosts, "home"), Some(Ipv4Addr::new(127, 0, 0, 2)));
        assert_eq!(listed_address(hosts, "den"), None);
        assert_eq!(listed_name(hosts, Ipv4Addr::new(127, 0, 0, 2)).as_deref(), Some("first"));
    }

    #[test]
    fn short_names_are_tried_in_the_domains_first() {
        let resolver = Resolver::parse("nameserver ::1\nsearch a.test b.test\noptions ndots:2\n");
        assert_eq!(resolver.servers, ["[::1]:53".parse().unwrap()]);
        assert_eq!(resolver.candidates("x.y"), ["x.y.a.test", "x.y.b.test", "x.y"]);
        assert_eq!(resolver.candidates("x.y.z")[0], "x.y.z");
        assert_eq!(resolver.candidates("x."), ["x."]);
    }
}
