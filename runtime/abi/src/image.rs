//! The data that the compiler puts in an executable: a [`Descriptor`], then what it points at.
//!
//! The image is linked at a fixed low address, so a literal or a function that captures nothing
//! is a 32-bit constant in compiled code.

use crate::cell::MAX_REGISTER_ARITY;
use crate::fields::Key;
use crate::vm::{VM_ADDRESS, Vm};

pub const IMAGE_SECTION: &str = ".tadka.image";
pub const IMAGE_SYMBOL: &str = "tadka_image";
/// The image follows the [`Vm`], since a place of its own would pad the file by a page: 64 KB on
/// aarch64. Both are aligned to a word.
pub const IMAGE_ADDRESS: u64 = VM_ADDRESS + size_of::<Vm>() as u64;
/// Followed by a language's name, the symbol of the runtime's hooks for it.
pub const LANGUAGE_SYMBOL_PREFIX: &str = "tadka_language_";

/// Partial applications of functions up to this arity have compiled entry points.
pub const MAX_PARTIAL_ARITY: usize = 5;
/// The tag of a partial application. It captures its target, then the arguments it holds.
pub const PARTIAL_TAG: u16 = u16::MAX;

/// An array in the image.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Table {
    pub address: u64,
    pub count: u64,
}

#[repr(C)]
pub struct Descriptor {
    /// The runtime's hooks for the program's language.
    pub language: u64,
    /// A function of no arguments: the program.
    pub main: u64,
    /// The stack's size in bytes, unless the environment says otherwise.
    pub stack_size: u64,
    /// The size of the largest frame of compiled code. A frame is made before the stack is checked.
    pub largest_frame: u64,
    /// `extern "C" fn(function, context, arguments: *const Value, count: usize) -> Value`.
    /// Calls a function that accepts `count` arguments. Gives zero if the call throws.
    pub invoke: u64,
    /// Code for functions written in Rust: it passes the call on to
    /// [`Entry::CallNative`](crate::entry::Entry). Indexed by arity; the last is for all others.
    pub native_code: [u64; MAX_REGISTER_ARITY + 2],
    /// Code for a partial application, by the arguments held and the arguments still to come.
    /// Zero where the program has none.
    pub partial_code: [[u64; MAX_PARTIAL_ARITY]; MAX_PARTIAL_ARITY],
    /// The address from which code offsets count.
    pub code_start: u64,
    pub code_size: u64,
    /// Values, all of them roots.
    pub globals: Table,
    /// [`CallSite`]s by ascending offset. One stands for all calls up to the next.
    pub call_sites: Table,
    /// [`Handler`]s by ascending offset.
    pub handlers: Table,
    /// An [`Index`](crate::frame_map::Index) for each function, by ascending offset.
    pub frame_map_index: Table,
    /// Bytes: see [`frame_map`](crate::frame_map).
    pub frame_maps: Table,
    /// [`Position`]s.
    pub positions: Table,
    /// Strings: the names of the source files.
    pub files: Table,
    /// [`FunctionInfo`]s by ascending offset, for the functions that have one.
    pub functions: Table,
    /// A [`Table`] of [`Key`]s for each fixed shape, numbered from
    /// [`FIRST_FIXED_SHAPE`](crate::fields::FIRST_FIXED_SHAPE).
    pub fixed_shapes: Table,
    /// [`StaticShape`]s, numbered after those.
    pub shapes: Table,
    /// [`Name`]s by ascending key.
    pub names: Table,
    /// The [`Key`] of each column.
    pub columns: Table,
    /// What a field that is not there reads as, or zero if the language's hook must say.
    pub absent_field: u64,
    /// This and the next two are empty unless the executable makes a [profile](crate::profile).
    /// The site of each probe.
    pub probes: Table,
    /// A `u32` for each fixed shape: its fingerprint.
    pub shape_fingerprints: Table,
    /// [`FunctionInfo`]s by ascending offset, each with a function's fingerprint.
    pub function_fingerprints: Table,
}

/// In place of a position: a frame that traces leave out, or the end of a chain of callers.
pub const NO_POSITION: u32 = u32::MAX;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct CallSite {
    pub return_offset: u32,
    pub position: u32,
}

/// Where a throw through one call lands.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Handler {
    pub return_offset: u32,
    pub target_offset: u32,
    /// The handler runs with its frame's frame pointer, and the stack pointer this far below.
    pub frame_size: u32,
    /// How many callers at the end of the call's chain of positions lie outside the function
    /// that catches. The exception did not pass through them.
    pub outer_frames: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Position {
    pub file: u32,
    pub line: u32,
    /// The position of the call that was inlined here.
    pub caller: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct FunctionInfo {
    pub code_offset: u64,
    /// A constant that the front end attached, such as a name.
    pub info: u64,
}

/// The shape `parent` with one more key.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct StaticShape {
    pub parent: u32,
    pub key: Key,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Name {
    pub key: Key,
    /// The address of a string.
    pub text: u32,
}
