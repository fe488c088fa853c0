//! Debug information: the file and the line that each slot was compiled from.

use super::cursor::{Cursor, Parsed};
use crate::ir::{FileId, Position};
use crate::source::Sources;

/// In the count of files: the count, and every file's number, take two bytes.
const MANY_FILES: u8 = 0x80;

// The lowest bit that is set in an entry's first byte says what it is.
const SET_FILE: u8 = 1;
const REPEAT: u8 = 2;
const ADVANCE: u8 = 4;
/// The bits of a line or a step that an entry's first byte holds lie above these.
const KIND_BITS: u32 = 3;

pub fn read(cursor: &mut Cursor, slots: usize, sources: &mut Sources) -> Parsed<Vec<Position>> {
    let first = cursor.u8()?;
    let has_many = first & MANY_FILES != 0;
    let number = |high: u8, cursor: &mut Cursor| -> Parsed<usize> {
        Ok(if has_many { u16::from_be_bytes([high, cursor.u8()?]) } else { high.into() }.into())
    };

    let count = number(first & !MANY_FILES, cursor)?;
    let name = |_| Ok(sources.add_name(&String::from_utf8_lossy(cursor.name()?)));
    let files: Vec<FileId> = (0..count).map(name).collect::<Parsed<_>>()?;
    let file =
        |number: usize| files.get(number).copied().ok_or("Its debug information lacks a file");

    let (described, mut positions) = (cursor.u32()? as usize, Vec::new());
    let mut position = Position { file: file(0)?, line: 0 };
    while positions.len() < slots {
        let byte = cursor.u8()?;
        if byte & SET_FILE != 0 {
            position.file = file(number(byte >> 1, cursor)?)?;
        } else if byte & REPEAT != 0 {
            let (count, step) = (byte >> 2 & 0xF, byte >> 6);
            positions.extend((0..count).map(|_| position));
            position.line += u32::from(step);
        } else {
            position.line = match byte & ADVANCE {
                0 => u32::from_le_bytes([byte, cursor.u8()?, cursor.u8()?, 0]) >> KIND_BITS,
                _ => position.line + u32::from(byte >> KIND_BITS),
            };
            positions.push(position);
        }
    }

    if described != slots || positions.len() != slots {
        return Err("Its debug information does not fit its code".into());
    }
    Ok(positions)
}
