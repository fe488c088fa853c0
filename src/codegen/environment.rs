//! What the code of every function needs to know about the whole program.

use super::layout::Layout;
use super::options::{Options, SourcePaths};
use super::shapes::Shapes;
use super::signature::{self, Convention};
use super::symbol::Symbol;
use crate::ir::{FuncId, Function, IdVec, Op, Program, Sequence, text};
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::TargetIsa;
use std::collections::BTreeSet;
use tadka_abi::kinds::{self, Kinds};

pub struct Environment<'a> {
    pub program: &'a Program,
    pub layout: Layout,
    pub shapes: Shapes,
    pub conventions: IdVec<FuncId, Convention>,
    pub names: IdVec<FuncId, String>,
    pub has_loop: IdVec<FuncId, bool>,
    pub isa: &'a dyn TargetIsa,
    pub debug_info: Option<&'a SourcePaths>,
    pub is_checked: bool,
    /// The kinds of the cells that the code may look into by itself.
    pub readable: Kinds,
    /// Their sites, in ascending order.
    pub probes: Vec<u64>,
}

impl<'a> Environment<'a> {
    pub fn new(
        program: &'a Program,
        isa: &'a dyn TargetIsa,
        options: &'a Options,
    ) -> Environment<'a> {
        Environment {
            program,
            layout: Layout::new(program),
            shapes: Shapes::new(program),
            conventions: Convention::for_all(program),
            names: text::function_names(program),
            has_loop: program.functions.items().iter().map(Function::has_loop).collect(),
            isa,
            debug_info: options.debug_info.as_ref(),
            is_checked: options.is_checked,
            readable: readable_kinds(program),
            probes: all_probes(program),
        }
    }

    pub fn name(&self, symbol: Symbol) -> String {
        symbol.name(&self.names)
    }

    pub fn signature(&self, symbol: Symbol) -> Signature {
        match symbol {
            Symbol::Function(id) => self.conventions[id].signature(self.program.ints),
            _ => signature::fixed_signature(symbol),
        }
    }
}

/// A record that no instruction reads is the runtime's own, as a hash table of Neko's is.
fn readable_kinds(program: &Program) -> Kinds {
    let read_by = |function: &Function| {
        function.insts().fold(kinds::NEVER, |read, inst| match inst.op {
            Op::Slot(kind, _) => read | kind.only(),
            Op::Element(Sequence::Values) => read | function.type_of(inst.args[0]).kinds,
            _ => read,
        })
    };
    program.functions.items().iter().map(read_by).fold(!kinds::RECORD, Kinds::with)
}

pub fn probes(function: &Function) -> impl Iterator<Item = u64> {
    function.insts().filter_map(|inst| match inst.op {
        Op::Probe(site) => Some(site),
        _ => None,
    })
}

fn all_probes(program: &Program) -> Vec<u64> {
    let sites: BTreeSet<u64> = program.functions.items().iter().flat_map(probes).collect();
    sites.into_iter().collect()
}
