//! Turns the IR into machine code, through Cranelift.

mod compile;
mod debuginfo;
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

pub use debuginfo::SourcePaths;
pub use target::Arch;

use crate::ir::Program;
use crate::ir::print::SourceLines;
use compile::Unit;
use cranelift_codegen::isa::OwnedTargetIsa;
use target_lexicon::Triple;

pub struct Options {
    pub triple: Triple,
    /// A processor whose features may be used, or `native`.
    pub cpu: Option<String>,
    /// Asks for debugging information.
    pub debug_info: Option<SourcePaths>,
}

/// A code generator for one target. An error from one of its outputs is a fault in tadka.
pub struct Backend {
    isa: OwnedTargetIsa,
    arch: Arch,
    debug_info: Option<SourcePaths>,
}

impl Backend {
    /// Fails for an unknown target or processor.
    pub fn new(options: &Options) -> Result<Backend, String> {
        let arch = Arch::of(&options.triple)?;
        Ok(Backend {
            isa: target::isa(arch, options)?,
            arch,
            debug_info: options.debug_info.clone(),
        })
    }

    fn unit<'a>(&'a self, program: &'a Program) -> Unit<'a> {
        Unit::new(program, &*self.isa, self.debug_info.as_ref())
    }

    /// An ELF object to link with the runtime. `progress` hears of functions done, and of all.
    pub fn object(
        &self,
        program: &Program,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Vec<u8>, String> {
        let unit = self.unit(program);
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
        listing::clif(&self.unit(program), only, lines)
    }

    /// Machine code as text for every function, or for those of one name.
    pub fn assembly(
        &self,
        program: &Program,
        only: Option<&str>,
        lines: SourceLines,
    ) -> Result<String, String> {
        listing::assembly(&self.unit(program), self.arch, only, lines)
    }
}
