//! The part of a line that is shown to a person: short, and safe to print whatever the file holds.

use super::{SourceFile, Span};
use std::ops::Range;

/// How many bytes are shown before a span's start, and after it.
const REACH: usize = 160;
const ELLIPSIS: &str = "...";

pub struct Excerpt {
    pub line: u32,
    pub text: String,
    /// The span's part of `text`.
    pub marked: Range<usize>,
}

impl Excerpt {
    /// From the first line of `span`. A binary file has none.
    pub fn new(file: &SourceFile, span: Span) -> Option<Excerpt> {
        let line = file.line_at(span.start);
        let (whole, bytes) = (file.line_range(line)?, file.bytes());
        let start = whole.end.min(span.start as usize);
        let from = boundary(bytes, start.saturating_sub(REACH)).clamp(whole.start, start);
        let to = boundary(bytes, start + REACH).min(whole.end);
        let end = (span.end as usize).clamp(start, to);

        let mut text = String::from(if from > whole.start { ELLIPSIS } else { "" });
        text += &printable(&bytes[from..start]);
        let marked_start = text.len();
        text += &printable(&bytes[start..end]);
        let marked = marked_start..text.len();
        text += &printable(&bytes[end..to]);
        text += if to < whole.end { ELLIPSIS } else { "" };
        Some(Excerpt { line, text, marked })
    }
}

/// Moves forward out of the middle of a UTF-8 character.
fn boundary(bytes: &[u8], offset: usize) -> usize {
    let continues = |byte: &&u8| matches!(byte, 0x80..=0xBF);
    offset + bytes.iter().skip(offset).take(char::MAX_LEN_UTF8 - 1).take_while(continues).count()
}

fn printable(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace(|it: char| it.is_control() && it != '\t', "\u{FFFD}")
}
