//! The only code that knows a system or a processor.
//!
//! The lists below are the whole interface. A system is a folder that has each of these names, with
//! nothing in their signatures but the plain types of `types.rs`, [`Error`] and Rust's own. Paths
//! and arguments are bytes, and an address in memory is a `usize`.

pub(crate) mod arch;
mod error;
mod exit;
mod global;
mod linux;
#[cfg(any(feature = "standalone", test))]
mod standalone;
mod streams;
mod types;

use linux as system;

pub use error::Error;
pub use exit::{Duty, FAILURE, at_exit, eprint, exit, fail, out_of_memory, write_error};
pub use exit::{flush_output, set_output_flusher};
pub use global::Global;
pub(crate) use global::global;
pub use streams::{read_file, read_more, write_all};
pub use system::OwnedHandle;
pub use types::*;

/// Other programs.
pub mod children {
    pub use super::system::children::{Child, pipe, set_nonblocking, shell_command};
}

/// Time, and chance.
pub mod clock {
    pub use super::system::clock::{cpu_time, monotonic_time, random_seed, wall_time};
    pub(crate) use super::system::signals::interrupt_every;
}

/// Open files, pipes and terminals.
pub mod files {
    pub use super::system::files::{ATOMIC_WRITE, lock, open, read, seek, sync, write};
    pub use super::system::files::{RawTerminal, close_standard, is_terminal};
    pub use super::system::files::{stderr, stdin, stdout};
}

/// Pages of memory.
pub mod memory {
    pub use super::system::memory::{MAX_PAGE_SIZE, address_space_limit, prefer_huge_pages};
    pub use super::system::memory::{map, map_aligned, map_sparse, map_stack, remap, unmap};
}

/// Files and folders by their names.
pub mod paths {
    pub use super::system::paths::{HOSTS, LOCAL_ZONE, RESOLVER_SETTINGS, ZONE_DATABASE};
    pub use super::system::paths::{create_folder, list_folder, remove_folder};
    pub use super::system::paths::{current_folder, full_path, set_current_folder};
    pub use super::system::paths::{remove_file, rename, status};
}

/// Waiting until handles are ready.
pub mod poll {
    pub use super::system::poll::{EventSet, wait, wait_for};
}

/// This process. The system starts it at the symbol `tadka_start`.
pub mod process {
    pub use super::system::process::{SYSTEM_NAME, args, environment, executable_path, id};
    pub use super::system::signals::survive_closed_pipes;
}

/// TCP and UDP. No function here blocks.
pub mod sockets {
    pub use super::system::sockets::{accept, bind, connect, listen, open, shut_down};
    pub use super::system::sockets::{connection_outcome, receive, send, set_option};
    pub use super::system::sockets::{host_name, local_address, peer_address};
}
