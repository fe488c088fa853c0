//! Machine code, with all that the tables and the linker need to know about it.

use super::symbol::Symbol;
use crate::ir::SiteId;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::unwind::UnwindInfo;
use tadka_abi::image::Handler;

/// The machine code of one function or stub. Offsets count from its start.
pub struct Code {
    pub symbol: Symbol,
    pub bytes: Vec<u8>,
    pub alignment: u32,
    pub references: Vec<Reference>,
    /// The offset that each call returns to, and the call's site.
    pub calls: Vec<(u32, Option<SiteId>)>,
    pub handlers: Vec<Handler>,
    /// The offset at which the code of each site starts.
    pub sites: Vec<(u32, SiteId)>,
    pub frame_size: u32,
    pub frame_map: Vec<u8>,
    /// How the prologue builds the frame, if debugging information is wanted.
    pub frame: Option<UnwindInfo>,
}

pub struct Reference {
    pub offset: u32,
    pub kind: Reloc,
    pub addend: i64,
    pub symbol: Symbol,
}
