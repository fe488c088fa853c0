//! Linux, through its system calls and without a C library.

pub mod children;
pub mod clock;
pub mod files;
mod handle;
pub mod memory;
pub mod paths;
pub mod poll;
pub mod process;
pub mod signals;
pub mod sockets;

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
mod raw;

pub use handle::OwnedHandle;
