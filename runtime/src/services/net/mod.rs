//! The network, over IPv4: sockets, and the names of hosts.

mod dns;
mod hosts;
mod socket;

pub use hosts::{address_of, name_of};
pub use socket::Socket;
