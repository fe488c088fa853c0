//! Standard input, by words and by lines.

use crate::services::io;
use crate::{Global, Str, global};
use alloc::vec::Vec;
use core::cell::Cell;

/// A line, and how much of it has been read.
type Line = (Vec<u8>, usize);

/// The line that a word was last read from.
static UNFINISHED: Global<Cell<Option<Line>>> = global!(Cell::new(None));

fn rest_of_line() -> Option<Line> {
    UNFINISHED.take().or_else(|| Some((io::read_line()?, 0)))
}

pub fn input() -> Str {
    while let Some((line, read)) = rest_of_line() {
        let rest = line[read..].trim_ascii_start();
        let length = rest.iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        if length > 0 {
            let (word, end) = (Str::new(&rest[..length]), line.len() - rest.len() + length);
            UNFINISHED.set(Some((line, end)));
            return word;
        }
    }
    Str::new("")
}

pub fn inputln() -> Str {
    let (line, read) = rest_of_line().unwrap_or_default();
    Str::new(&line[read..])
}
