//! The part of the runtime's state that compiled code touches.
//!
//! It is linked at a fixed low address, so that compiled code names it with a 32-bit constant and
//! needs neither a register nor a relocation for it.

use crate::cell::{Header, WORD};

pub const VM_SECTION: &str = ".tadka.vm";
pub const VM_ADDRESS: u64 = 0x1000_0000;

/// Compiled code allocates cells up to this size itself.
pub const MAX_INLINE_ALLOCATION: usize = 256;

/// How many words a function of the runtime may take.
pub const MAX_ROUTINE_PARAMETERS: usize = 8;

/// Free memory for cells of one size. A cell fits when `cursor + size <= limit`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Run {
    pub cursor: usize,
    pub limit: usize,
}

#[repr(C)]
pub struct Vm {
    /// A function that calls others first compares the stack pointer with this.
    pub stack_limit: usize,
    /// What was last thrown. Handlers read it here.
    pub exception: u64,
    /// Carries the result of a call that preserves every register. Not a root, and at other
    /// times scratch.
    pub result: u64,
    /// Carry the arguments of such a call. Not roots either.
    pub arguments: [u64; MAX_ROUTINE_PARAMETERS],
    /// The one array of no values.
    pub empty_array: Header,
    /// Indexed by the size of a cell in words.
    pub runs: [Run; MAX_INLINE_ALLOCATION / WORD + 1],
}
