//! Compiles each function and stub to machine code, on all cores.

use super::code::{Code, Reference};
use super::emitter::Clif;
use super::environment::Environment;
use super::signature;
use super::symbol::{Stub, Symbol};
use super::{frame_maps, lower, stubs};
use crate::ir::{FuncId, Id, SiteId, Tier};
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::{
    CompiledCode, Context, FinalizedMachExceptionHandler, FinalizedRelocTarget,
};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use tadka_abi::cell::MAX_REGISTER_ARITY;
use tadka_abi::image::Handler;

impl Environment<'_> {
    /// Every function, then every stub that is needed, in an order that depends only on the program.
    pub fn compile_all(
        &self,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Vec<Code>, String> {
        let functions = &self.program.functions;
        // Starting with the largest keeps the cores busy to the end.
        let mut by_size: Vec<FuncId> = functions.ids().collect();
        by_size.sort_by_key(|&id| Reverse(functions[id].value_count));
        let done = AtomicUsize::new(0);
        let compiled = by_size.into_iter().par_bridge().map(|id| {
            let code = self.compile_function(id);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, functions.len());
            code
        });
        let mut code = compiled.collect::<Result<Vec<_>, _>>()?;
        code.sort_by_key(|code| code.symbol);

        let build = |stub| self.compile(Symbol::Stub(stub), stubs::build(self, stub));
        let stubs =
            self.stubs_for(&code).into_par_iter().map(build).collect::<Result<Vec<_>, _>>()?;
        code.extend(stubs);
        Ok(code)
    }

    pub fn compile_function(&self, id: FuncId) -> Result<Code, String> {
        self.compile(Symbol::Function(id), lower::function(self, id))
    }

    /// Hot code starts where the processor fetches the most of it at once.
    fn alignment(&self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Function(id) if self.program.functions[id].tier == Tier::Compact => 4,
            _ => 32,
        }
    }

    fn stubs_for(&self, code: &[Code]) -> Vec<Stub> {
        let called =
            code.iter().flat_map(|code| &code.references).map(|reference| reference.symbol);
        let with_info =
            self.program.functions.iter().filter(|(_, function)| function.info.is_some());
        let closures = self.layout.closures.keys().copied().chain(with_info.map(|(id, _)| id));
        let symbols = called.chain(closures.map(|id| signature::closure_code(self.program, id)));
        let mut stubs: BTreeSet<Stub> =
            (0..=MAX_REGISTER_ARITY + 1).map(Stub::NativeCode).collect();
        stubs.insert(Stub::Invoke);
        stubs.extend(symbols.filter_map(|symbol| match symbol {
            Symbol::Stub(stub) => Some(stub),
            _ => None,
        }));
        let needed: Vec<Stub> = stubs.iter().filter_map(|stub| stub.slow_path()).collect();
        stubs.extend(needed);
        stubs.into_iter().collect()
    }

    fn compile(&self, symbol: Symbol, clif: Clif) -> Result<Code, String> {
        let mut context = Context::for_function(clif.function);
        if let Err(error) = context.compile(self.isa, &mut ControlPlane::default()) {
            return Err(format!("Cranelift refused {}: {:?}", self.name(symbol), error.inner));
        }
        let compiled = context.take_compiled_code().expect("the function was just compiled");

        let references = compiled.buffer.relocs().iter().map(|reloc| match reloc.target {
            FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                let symbol =
                    clif.symbols[context.func.params.user_named_funcs()[name].index as usize];
                Ok(Reference {
                    offset: reloc.offset,
                    kind: reloc.kind,
                    addend: reloc.addend,
                    symbol,
                })
            }
            ref other => Err(format!("{} refers to {other:?}", self.name(symbol))),
        });

        let ranges =
            compiled.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
        let frame = self.debug_info.map_or(Ok(None), |_| compiled.create_unwind_info(self.isa));
        let mut code = Code {
            symbol,
            frame_map: Vec::new(),
            frame_size: compiled.buffer.frame_layout().map_or(0, |it| it.frame_to_fp_offset),
            frame: frame.map_err(|error| error.to_string())?,
            bytes: compiled.code_buffer().to_vec(),
            alignment: self.alignment(symbol).max(compiled.buffer.alignment),
            references: references.collect::<Result<_, _>>()?,
            calls: calls(&compiled),
            handlers: handlers(&compiled),
            sites: ranges
                .map(|range| (range.start, SiteId::new(range.loc.bits() as usize)))
                .collect(),
        };
        code.references.sort_by_key(|reference| reference.offset);
        code.frame_map = frame_maps::encode(self, &context.func, &compiled, &code);
        Ok(code)
    }
}

fn calls(compiled: &CompiledCode) -> Vec<(u32, Option<SiteId>)> {
    let ranges = compiled.buffer.get_srclocs_sorted();
    let site_before = |offset| {
        let range = ranges.get(ranges.partition_point(|range| range.end < offset))?;
        (range.start < offset && !range.loc.is_default())
            .then(|| SiteId::new(range.loc.bits() as usize))
    };
    compiled.buffer.call_sites().map(|call| (call.ret_addr, site_before(call.ret_addr))).collect()
}

fn handlers(compiled: &CompiledCode) -> Vec<Handler> {
    let caught = compiled.buffer.call_sites().filter_map(|call| match *call.exception_handlers {
        [FinalizedMachExceptionHandler::Tag(tag, target_offset)] => Some(Handler {
            return_offset: call.ret_addr,
            target_offset,
            frame_size: call.frame_offset?,
            outer_frames: tag.as_u32(),
        }),
        _ => None,
    });
    caught.collect()
}
