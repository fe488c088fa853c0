//! Call frame information, which tells a debugger how to find each frame's caller.

use super::address;
use crate::codegen::compile::{Code, Unit};
use crate::codegen::symbol::Symbol;
use cranelift_codegen::gimli::write::FrameTable;
use cranelift_codegen::isa::unwind::UnwindInfo;
use std::collections::BTreeMap;

pub fn table(unit: &Unit, code: &[Code], offsets: &BTreeMap<Symbol, u32>) -> FrameTable {
    let mut table = FrameTable::default();
    let common = table.add_cie(unit.isa.create_systemv_cie().expect("every target is System V"));
    for code in code {
        if let Some(UnwindInfo::SystemV(frame)) = &code.frame {
            table.add_fde(common, frame.to_fde(address(offsets[&code.symbol])));
        }
    }
    table
}
