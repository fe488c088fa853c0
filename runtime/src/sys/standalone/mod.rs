//! What an executable without a C library must supply for itself.

mod bytes;
#[cfg(not(test))]
mod faults;
