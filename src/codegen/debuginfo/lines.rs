//! The line table, which maps addresses to lines of source and back.

use super::{ENCODING, address, c_string};
use crate::codegen::code::Code;
use crate::codegen::options::SourcePaths;
use crate::ir::{FileId, Function, IdVec, Position};
use cranelift_codegen::gimli::LineEncoding;
use cranelift_codegen::gimli::write::{self as dwarf, LineProgram, LineString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub struct Lines<'a> {
    program: LineProgram,
    sources: &'a SourcePaths,
    listed: IdVec<FileId, Option<dwarf::FileId>>,
}

impl<'a> Lines<'a> {
    pub fn new(sources: &'a SourcePaths) -> Lines<'a> {
        let (folder, main) = (string(&sources.folder), string(&sources.files.items()[0]));
        let program = LineProgram::new(ENCODING, LineEncoding::default(), folder, None, main, None);
        Lines { program, sources, listed: IdVec::filled(None, sources.files.len()) }
    }

    /// The table's number for a file.
    pub fn file(&mut self, id: FileId) -> dwarf::FileId {
        *self.listed[id].get_or_insert_with(|| {
            let folder = self.program.default_directory();
            self.program.add_file(string(&self.sources.files[id]), folder, None)
        })
    }

    /// Adds a function whose code starts at `offset`. One without lines is left out, so that
    /// debuggers step over it.
    pub fn add(&mut self, function: &Function, code: &Code, offset: u32) {
        let position = |&(start, site): &(u32, _)| (start, function.sites[site].position);
        let mut rows: Vec<(u32, Position)> = code.sites.iter().map(position).collect();
        rows.dedup_by_key(|&mut (_, position)| position);
        let Some(&(body, first)) = rows.first() else { return };

        self.program.begin_sequence(Some(address(offset)));
        self.row(0, first);
        for (start, position) in rows {
            self.program.row().prologue_end = start == body;
            self.row(start, position);
        }
        self.program.end_sequence(code.bytes.len() as u64);
    }

    fn row(&mut self, start: u32, position: Position) {
        let file = self.file(position.file);
        let row = self.program.row();
        (row.address_offset, row.file, row.line) = (start.into(), file, position.line.into());
        self.program.generate_row();
    }

    pub fn finish(self) -> LineProgram {
        self.program
    }
}

fn string(path: &Path) -> LineString {
    LineString::String(c_string(path.as_os_str().as_bytes()))
}
