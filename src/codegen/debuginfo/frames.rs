//! Call frame information, which tells a debugger how to find each frame's caller.

use super::address;
use crate::codegen::code::Code;
use crate::codegen::environment::Environment;
use crate::codegen::symbol::Symbol;
use cranelift_codegen::gimli::write::FrameTable;
use cranelift_codegen::isa::unwind::UnwindInfo;
use std::collections::BTreeMap;

pub fn table(env: &Environment, code: &[Code], offsets: &BTreeMap<Symbol, u32>) -> FrameTable {
    let mut table = FrameTable::default();
    let common = table.add_cie(env.isa.create_systemv_cie().expect("every target is System V"));
    for code in code {
        if let Some(UnwindInfo::SystemV(frame)) = &code.frame {
            table.add_fde(common, frame.to_fde(address(offsets[&code.symbol])));
        }
    }
    table
}
