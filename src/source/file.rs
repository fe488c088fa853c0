//! Decoded source files, and spans of bytes in them.

use super::Excerpt;
use crate::ir::{FileId, Id, IdVec, Position};
use std::ops::{Index, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A range of bytes in the decoded content of a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit in 32 bits because of [`limits::SOURCE_SIZE`](super::limits::SOURCE_SIZE).
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Debug)]
pub(super) enum Content {
    Text(String),
    /// Text in an encoding that nobody has named.
    EightBit(Vec<u8>),
    /// Has no lines.
    Binary(Vec<u8>),
}

#[derive(Debug)]
pub struct SourceFile {
    pub id: FileId,
    /// How executables name the file. It does not depend on where the program is built.
    pub name: String,
    /// How diagnostics name the file: a path that the user can open.
    pub shown: String,
    /// The absolute path, unless the file is built in or known only by name.
    pub path: Option<PathBuf>,
    content: Content,
    line_starts: Vec<u32>,
}

impl SourceFile {
    pub fn bytes(&self) -> &[u8] {
        self.content.bytes()
    }

    /// The content of a file that is built in, or was loaded as [`Form::Text`](super::Form::Text).
    pub fn text(&self) -> &str {
        match &self.content {
            Content::Text(text) => text,
            _ => panic!("{} was not loaded as text", self.name),
        }
    }

    pub fn folder(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.id, range)
    }

    /// The number, from 1, of the line that holds a byte. The end of the file is on the last line.
    pub fn line_at(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset).max(1) as u32
    }

    pub fn position(&self, span: Span) -> Position {
        Position { file: self.id, line: self.line_at(span.start) }
    }

    /// The number, from 1, of the character at `offset` in its line.
    pub fn column_at(&self, offset: u32) -> usize {
        let line = self.line_range(self.line_at(offset)).unwrap_or_default();
        let before = &self.bytes()[line.start..line.end.min(offset as usize)];
        String::from_utf8_lossy(before).chars().count() + 1
    }

    /// The bytes of a line, without its end.
    pub fn line_range(&self, line: u32) -> Option<Range<usize>> {
        let index = (line as usize).checked_sub(1)?;
        let start = *self.line_starts.get(index)? as usize;
        let next = self.line_starts.get(index + 1).map_or(self.bytes().len(), |&it| it as usize);
        Some(start..next - usize::from(self.bytes()[next - 1] == b'\n'))
    }
}

impl Content {
    fn bytes(&self) -> &[u8] {
        match self {
            Content::Text(text) => text.as_bytes(),
            Content::EightBit(bytes) | Content::Binary(bytes) => bytes,
        }
    }

    fn line_starts(&self) -> Vec<u32> {
        if matches!(self, Content::Binary(_)) {
            return Vec::new();
        }
        let bytes = self.bytes();
        let starts = (0..bytes.len()).filter(|&index| index == 0 || bytes[index - 1] == b'\n');
        starts.map(|start| start as u32).collect()
    }
}

/// Every file of one compilation. Their ids are those of [`Program::files`](crate::ir::Program).
#[derive(Default, Debug)]
pub struct Sources(IdVec<FileId, Arc<SourceFile>>);

impl Sources {
    pub(super) fn add(
        &mut self,
        name: String,
        shown: String,
        path: Option<PathBuf>,
        content: Content,
    ) -> Arc<SourceFile> {
        let (id, line_starts) = (FileId::new(self.0.len()), content.line_starts());
        let file = Arc::new(SourceFile { id, name, shown, path, content, line_starts });
        self.0.push(file.clone());
        file
    }

    /// Adds text that is part of tadka, such as a standard library.
    pub fn add_built_in(&mut self, name: &str, text: &str) -> Arc<SourceFile> {
        self.add(name.into(), name.into(), None, Content::Text(text.into()))
    }

    /// Adds a file whose text is not at hand, such as one that bytecode was compiled from.
    pub fn add_name(&mut self, name: &str) -> FileId {
        self.add(name.into(), name.into(), None, Content::Binary(Vec::new())).id
    }

    pub fn position(&self, span: Span) -> Position {
        self[span.file].position(span)
    }

    /// A line, or the start of a long one, fit to print.
    pub fn line(&self, position: Position) -> Option<String> {
        let file = self.0.get(position.file)?;
        let start = file.line_range(position.line)?.start;
        Some(Excerpt::new(file, file.span(start..start))?.text)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<SourceFile>> {
        self.0.items().iter()
    }
}

impl Index<FileId> for Sources {
    type Output = Arc<SourceFile>;

    fn index(&self, id: FileId) -> &Arc<SourceFile> {
        &self.0[id]
    }
}
