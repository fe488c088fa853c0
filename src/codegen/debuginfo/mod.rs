//! DWARF for debuggers and profilers: lines, functions, inlined calls and call frames.

mod frames;
mod lines;
mod scopes;
mod sections;

use super::code::Code;
use super::environment::Environment;
use super::options::SourcePaths;
use super::symbol::Symbol;

use cranelift_codegen::gimli::write::{Address, AttributeValue, DwarfUnit, Sections};
use cranelift_codegen::gimli::{self, Encoding, Format};
use cranelift_object::object::write::{Object, SymbolId};
use lines::Lines;
use sections::Section;
use std::collections::BTreeMap;
use std::error::Error;
use std::os::unix::ffi::OsStrExt;

use tadka_abi::cell::WORD;

const ENCODING: Encoding =
    Encoding { format: Format::Dwarf32, version: 4, address_size: WORD as u8 };

/// Where the code lies in an object.
pub struct Placement<'a> {
    /// The symbol at its first byte.
    pub start: SymbolId,
    pub offsets: &'a BTreeMap<Symbol, u32>,
    pub size: u32,
}

pub fn write(
    object: &mut Object,
    env: &Environment,
    sources: &SourcePaths,
    code: &[Code],
    placement: &Placement,
) -> Result<(), Box<dyn Error>> {
    let mut dwarf = DwarfUnit::new(ENCODING);
    describe_program(&mut dwarf, sources, placement.size);
    let mut lines = Lines::new(sources);
    for code in code {
        if let Symbol::Function(id) = code.symbol {
            let (function, offset) = (&env.program.functions[id], placement.offsets[&code.symbol]);
            lines.add(function, code, offset);
            scopes::add(&mut dwarf, &mut lines, function, code, offset);
        }
    }
    dwarf.unit.line_program = lines.finish();

    let mut sections = Sections::new(Section::default());
    dwarf.write(&mut sections)?;
    frames::table(env, code, placement.offsets).write_debug_frame(&mut sections.debug_frame)?;
    sections::append(object, &sections, placement.start)
}

fn describe_program(dwarf: &mut DwarfUnit, sources: &SourcePaths, code_size: u32) {
    let root = dwarf.unit.root();
    let entry = dwarf.unit.get_mut(root);
    let string = |bytes: &[u8]| AttributeValue::String(c_string(bytes));
    entry.set(gimli::DW_AT_producer, string(concat!("tadka ", env!("CARGO_PKG_VERSION")).as_ref()));
    // DWARF knows none of our languages, and debuggers take the names of C as they are.
    entry.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99));
    entry.set(gimli::DW_AT_name, string(sources.files.items()[0].as_os_str().as_bytes()));
    entry.set(gimli::DW_AT_comp_dir, string(sources.folder.as_os_str().as_bytes()));
    entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(address(0)));
    entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(code_size.into()));
}

/// The address of an offset in the code. No other symbol is ever referred to.
fn address(offset: u32) -> Address {
    Address::Symbol { symbol: 0, addend: offset.into() }
}

/// DWARF has no room for an empty name, or for a zero within one. Bytecode may hold either.
fn c_string(name: &[u8]) -> Vec<u8> {
    let bytes: Vec<u8> = name.iter().copied().filter(|&byte| byte != 0).collect();
    if bytes.is_empty() { b"?".into() } else { bytes }
}
