//! Leaves out the runtime's unwind tables, which only a debugger would read. Throws and profilers
//! follow frame pointers.

use object::LittleEndian;
use object::elf::{FileHeader64, SHF_EXCLUDE, SectionHeader64};
use object::read::archive::ArchiveFile;
use object::read::elf::FileHeader;
use std::fs::File;
use std::io;
use std::mem::offset_of;
use std::os::unix::fs::FileExt;

type Section = SectionHeader64<LittleEndian>;

/// Marks the tables in a file that holds a copy of an archive. A linker script could discard them
/// too, but the linker reads scripts only from a disk.
pub fn exclude(archive: &[u8], copy: &File) -> io::Result<()> {
    let write = |place| copy.write_all_at(&SHF_EXCLUDE.0.to_le_bytes(), place);
    places_of_flags(archive).map_err(io::Error::other)?.into_iter().try_for_each(write)
}

fn places_of_flags(archive: &[u8]) -> object::Result<Vec<u64>> {
    let mut places = Vec::new();
    for member in ArchiveFile::parse(archive)?.members() {
        let member = member?;
        let content = member.data(archive)?;
        let header = FileHeader64::<LittleEndian>::parse(content)?;
        let first = member.file_range().0 + header.e_shoff(LittleEndian);
        let sections = header.sections(LittleEndian, content)?;
        let found = sections.section_by_name(LittleEndian, b".eh_frame");
        let flags = |index| index * size_of::<Section>() + offset_of!(Section, sh_flags);
        places.extend(found.map(|(index, _)| first + flags(index.0) as u64));
    }
    Ok(places)
}
