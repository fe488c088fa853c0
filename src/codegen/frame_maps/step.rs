//! What liveness needs to know of a machine instruction, whatever the processor.

use std::ops::Range;
use tadka_abi::cell::WORD;

/// It may claim to read more than it does, and to overwrite less, but never the other way round.
#[derive(Clone, Default)]
pub struct Step {
    pub length: usize,
    /// Masks of general registers.
    pub reads: u32,
    pub overwrites: u32,
    /// The words of the frame that it touches, from the stack pointer.
    pub words: Range<usize>,
    pub overwrites_words: bool,
    pub flow: Flow,
}

/// Distances count from the start of the instruction.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Flow {
    #[default]
    Next,
    /// Restores the caller's frame pointer, so that what follows is a return or a tail call.
    LeaveFrame,
    Jump(i64),
    Branch(i64),
    /// Through a table that follows the instruction, or as a tail call.
    JumpToRegister,
    Call,
    Return,
    Trap,
}

/// A processor's calling conventions, as masks and numbers of registers.
pub struct Processor {
    pub decode: fn(&[u8]) -> Option<Step>,
    pub allocatable: u32,
    pub callee_saved: u32,
    pub system_arguments: &'static [u8],
    pub system_result: u8,
    pub tail_arguments: &'static [u8],
    pub tail_result: u8,
}

impl Step {
    /// Notes an access to so many bytes, so far above the stack pointer.
    pub fn touch_frame(&mut self, offset: i32, size: usize, is_store: bool) {
        if let Ok(offset) = usize::try_from(offset) {
            self.words = offset / WORD..(offset + size).div_ceil(WORD);
            self.overwrites_words =
                is_store && offset.is_multiple_of(WORD) && size.is_multiple_of(WORD);
        }
    }
}
