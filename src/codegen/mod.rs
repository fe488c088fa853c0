//! Turns the IR into machine code, through Cranelift.

mod code;
mod columns;
mod compile;
mod debuginfo;
mod disassemble;
mod emitter;
mod environment;
mod frame_maps;
mod image;
mod layout;
mod listing;
mod lower;
mod object;
mod options;
mod policy;
mod shapes;
mod signature;
mod stubs;
mod symbol;
mod tables;
mod target;

pub use options::{Options, SourcePaths};

use crate::ir::Program;
use crate::ir::text::SourceLines;
use cranelift_codegen::isa::OwnedTargetIsa;
use environment::Environment;
use target::Arch;

/// A code generator for one target. An error from one of its outputs is a fault in tadka.
pub struct Backend {
    isa: OwnedTargetIsa,
    arch: Arch,
    options: Options,
}

impl Backend {
    /// Fails for an unknown target or processor.
    pub fn new(options: Options) -> Result<Backend, String> {
        let arch = Arch::of(&options.triple)?;
        Ok(Backend { isa: target::isa(arch, &options)?, arch, options })
    }

    fn env<'a>(&'a self, program: &'a Program) -> Environment<'a> {
        Environment::new(program, &*self.isa, &self.options)
    }

    /// An ELF object to link with the runtime. `progress` hears of functions done, and of all.
    pub fn object(
        &self,
        program: &Program,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Vec<u8>, String> {
        let env = self.env(program);
        let code = env.compile_all(progress)?;
        object::write(&env, self.isa.clone(), &code)
    }

    /// Cranelift IR for every function, or for those of one name.
    pub fn clif(
        &self,
        program: &Program,
        only: Option<&str>,
        lines: SourceLines,
    ) -> Result<String, String> {
        listing::clif(&self.env(program), only, lines)
    }

    /// Machine code as text for every function, or for those of one name.
    pub fn assembly(
        &self,
        program: &Program,
        only: Option<&str>,
        lines: SourceLines,
    ) -> Result<String, String> {
        listing::assembly(&self.env(program), self.arch, only, lines)
    }
}
