//! Turns the IR into machine code, through Cranelift.

mod compile;
mod disassemble;
mod emitter;
mod image;
mod layout;
mod listing;
mod lower;
mod object;
mod shapes;
mod signature;
mod stubs;
mod symbol;
mod tables;
mod target;

pub use target::Arch;

use crate::ir::Program;
use crate::ir::print::SourceLines;
use compile::Unit;
use cranelift_codegen::isa::OwnedTargetIsa;
use std::path::PathBuf;
use target_lexicon::Triple;

pub struct Options {
    pub triple: Triple,
    /// A processor whose features may be used, or `native`.
    pub cpu: Option<String>,

    /// Asks for debugging information, and gives the folder that source files are named from.
    pub debug_info: Option<PathBuf>,
}

/// A code generator for one target. An error from one of its outputs is a fault in tadka.
pub struct Backend {
    isa: OwnedTargetIsa,
    arch: Arch,
}

impl Backend {
    /// Fails for an unknown target or processor.
    pub fn new(options: &Options) -> Result<Backend, String> {
        let arch = Arch::of(&options.triple)?;
        Ok(Backend { isa: target::isa(arch, options)?, arch })
    }

    /// An ELF object to link with the runtime. `progress` hears of functions done, and of all.
    pub fn object(
        &self,
        program: &Program,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Vec<u8>, String> {
        let unit = Unit::new(program, &*self.isa);
        let code = unit.compile_all(progress)?;
        object::write(&unit, self.isa.clone(), &code)
    }

    /// Cranelift IR for every function, or for those of one name.
    pub fn clif(
        &self,
        program: &Program,
        only: Option<&str>,
        lines: SourceLines,
    ) -> Result<String, String> {
        listing::clif(&Unit::new(program, &*self.isa), only, lines)
    }

    /// Machine code as text for every function, or for those of one name.
    pub fn assembly(
        &self,
        program: &Program,
        only: Option<&str>,
        lines: SourceLines,
    ) -> Result<String, String> {
        listing::assembly(&Unit::new(program, &*self.isa), self.arch, only, lines)
    }
}
