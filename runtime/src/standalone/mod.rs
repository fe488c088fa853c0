//! What an executable without a C library must supply for itself.

#[cfg(not(test))]
mod allocator;
mod bytes;
#[cfg(not(test))]
mod faults;
