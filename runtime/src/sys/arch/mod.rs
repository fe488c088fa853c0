//! The instructions that differ between processors, whatever the system.

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
mod processor;

pub use processor::*;

/// What runs when a function returns to [`detour`].
pub trait Detour {
    /// Must fill in the return address. Gives the function's result.
    extern "C" fn run(state: &mut Detoured) -> usize;
}

/// The frame of a [`detour`].
#[repr(C)]
pub struct Detoured {
    /// The floating-point registers that calls preserve. Rust may keep values in those too.
    others: [usize; OTHER_PRESERVED],
    /// The general registers that calls preserve. The detour does not load them again.
    registers: [usize; PRESERVED.len()],
    pub result: usize,
    pub frame_pointer: usize,
    pub return_address: usize,
}

impl Detoured {
    /// By each general register's number, or zero for one that calls do not preserve.
    pub fn register_addresses<const COUNT: usize>(&mut self) -> [usize; COUNT] {
        let mut addresses = [0; COUNT];
        for (number, saved) in PRESERVED.into_iter().zip(&mut self.registers) {
            addresses[number] = &raw mut *saved as usize;
        }
        addresses
    }
}
