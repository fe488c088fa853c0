//! Cuts an executable's symbol table down to what a profiler shows: functions, by plain names.

use object::elf::{FileHeader64, SHT_SYMTAB, STT_FUNC, SectionHeader64, Sym64};
use object::read::elf::{FileHeader, SectionHeader, Sym};
use object::{LittleEndian as LE, SectionIndex, bytes_of, bytes_of_slice};

type Section = SectionHeader64<LE>;

/// The linker writes the symbols and then their names last in the file, so both are written anew.
pub fn shorten(file: &[u8]) -> object::Result<Vec<u8>> {
    let header = FileHeader64::<LE>::parse(file)?;
    let sections = header.sections(LE, file)?;
    let table = sections.symbols(LE, file, SHT_SYMTAB)?;

    let (mut symbols, mut names) = (vec![Sym64::<LE>::default()], vec![0]);
    for symbol in table.iter().filter(|symbol| symbol.st_type() == STT_FUNC) {
        let mut renamed = *symbol;
        renamed.st_name.set(LE, names.len() as u32);
        symbols.push(renamed);
        names.extend(plain_name(table.symbol_name(LE, symbol)?));
        names.push(0);
    }

    let (mut symbol_section, mut name_section) =
        (*sections.section(table.section())?, *sections.section(table.string_section())?);
    let locals = symbols.iter().take_while(|symbol| symbol.is_local()).count();
    symbol_section.sh_info.set(LE, locals as u32);

    let mut shortened = file[..symbol_section.sh_offset(LE) as usize].to_vec();
    let mut append = |index: SectionIndex, section: &mut Section, content: &[u8]| {
        section.sh_offset.set(LE, shortened.len() as u64);
        section.sh_size.set(LE, content.len() as u64);
        let place = header.e_shoff(LE) as usize + index.0 * size_of::<Section>();
        shortened[place..][..size_of::<Section>()].copy_from_slice(bytes_of(section));
        shortened.extend(content);
    };
    append(table.section(), &mut symbol_section, bytes_of_slice(&symbols));
    append(table.string_section(), &mut name_section, &names);
    Ok(shortened)
}

/// A name of Rust's loses its hash, and any other stays as it is.
fn plain_name(name: &[u8]) -> Vec<u8> {
    let demangled = str::from_utf8(name).ok().and_then(|it| rustc_demangle::try_demangle(it).ok());
    demangled.map_or_else(|| name.to_vec(), |demangled| format!("{demangled:#}").into_bytes())
}
