//! Puts what gimli wrote in an object, with the relocations that the linker must apply to it.

use cranelift_codegen::gimli::LittleEndian;
use cranelift_codegen::gimli::write::{
    EndianVec, RelocateWriter, Relocation, RelocationTarget, Sections,
};
use cranelift_object::object::write::{self as elf, Object, SymbolId};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use rustc_hash::FxHashMap;
use std::error::Error;

#[derive(Clone)]
pub struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl Default for Section {
    fn default() -> Section {
        Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// Addresses count from the symbol `code`.
pub fn append(
    object: &mut Object,
    sections: &Sections<Section>,
    code: SymbolId,
) -> Result<(), Box<dyn Error>> {
    let mut added = FxHashMap::default();
    sections.for_each(|id, section| {
        if !section.bytes.slice().is_empty() {
            let place = object.add_section(Vec::new(), id.name().into(), SectionKind::Debug);
            object.append_section_data(place, section.bytes.slice(), 1);
            added.insert(id, place);
        }
        Ok::<_, elf::Error>(())
    })?;
    Ok(sections.for_each(|id, section| {
        section.relocations.iter().try_for_each(|relocation| {
            let symbol = match relocation.target {
                RelocationTarget::Symbol(_) => code,
                RelocationTarget::Section(target) => object.section_symbol(added[&target]),
            };
            object.add_relocation(added[&id], absolute(relocation, symbol))
        })
    })?)
}

fn absolute(relocation: &Relocation, symbol: SymbolId) -> elf::Relocation {
    let flags = RelocationFlags::Generic {
        kind: RelocationKind::Absolute,
        encoding: RelocationEncoding::Generic,
        size: relocation.size * u8::BITS as u8,
    };
    elf::Relocation { offset: relocation.offset as u64, symbol, addend: relocation.addend, flags }
}
