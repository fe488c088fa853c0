//! Where Node breaks the lines of a container, and how it sets a long array in columns.

use alloc::{format, string::String, vec::Vec};
use core::iter::repeat_n;

pub const LINE_WIDTH: usize = 80;
pub const INDENT: usize = 2;
const SEPARATOR: &str = ", ";

/// Puts brackets round the rows of a table, or else round entries, which may fit on one line.
pub fn enclose(
    prefix: Option<String>,
    [open, close]: [char; 2],
    content: Result<Vec<String>, Vec<String>>,
    indent: usize,
) -> String {
    const MARGIN: usize = 11;
    let start = indent + MARGIN + prefix.as_ref().map_or(0, String::len);
    let prefix = prefix.map(|prefix| prefix + " ").unwrap_or_default();
    let fits = |entries: &[String]| {
        let lengths = entries.iter().map(|entry| entry.encode_utf16().count() + SEPARATOR.len());
        start + lengths.sum::<usize>() <= LINE_WIDTH && !entries.iter().any(|e| e.contains('\n'))
    };
    match content {
        Err(entries) if fits(&entries) => {
            format!("{prefix}{open} {} {close}", entries.join(SEPARATOR))
        }
        Ok(lines) | Err(lines) => {
            let inner = format!("\n{:1$}", "", indent + INDENT);
            format!(
                "{prefix}{open}{inner}{}\n{:indent$}{close}",
                lines.join(&format!(",{inner}")),
                ""
            )
        }
    }
}

/// The entries of an array in columns, if there are many and they are short. The last one gets a
/// row of its own if the array `is_cut`.
pub fn rows(
    entries: &[String],
    is_cut: bool,
    to_right: bool,
    indent: usize,
) -> Option<Vec<String>> {
    let (cells, rest) = entries.split_at(entries.len() - usize::from(is_cut));
    let widths: Vec<usize> = cells.iter().map(|cell| cell.chars().map(width).sum()).collect();
    let columns = column_count(&widths, entries.len(), indent)?;
    let column_width = |column| widths.iter().skip(column).step_by(columns).max().copied();
    let row = |(cells, widths): (&[String], &[usize])| {
        let mut line = String::new();
        for (column, (cell, width)) in cells.iter().zip(widths).enumerate() {
            let padding = column_width(column).unwrap_or_default() - width;
            line.extend(repeat_n(' ', if to_right { padding } else { 0 }));
            line.push_str(cell);
            if column + 1 < cells.len() {
                line.push_str(SEPARATOR);
                line.extend(repeat_n(' ', if to_right { 0 } else { padding }));
            }
        }
        line
    };
    let rows = cells.chunks(columns).zip(widths.chunks(columns)).map(row);
    Some(rows.chain(rest.iter().cloned()).collect())
}

/// Aims at a square of text, as Node does.
fn column_count(widths: &[usize], entry_count: usize, indent: usize) -> Option<usize> {
    const FEW_ENTRIES: usize = 6;
    const SHORT_CELL: usize = 6 + SEPARATOR.len();
    const MIN_FULL_CELLS: usize = 5;
    const MIN_CELLS_A_LINE: usize = 3;
    const MAX_COLUMNS: usize = 12;
    const CHARACTER_HEIGHT: f64 = 2.5;
    const WIDTH_BIAS: f64 = 3.0;

    let widest = widths.iter().max()? + SEPARATOR.len();
    let total = widths.iter().sum::<usize>() + widths.len() * SEPARATOR.len();
    let is_even = total > MIN_FULL_CELLS * widest || widest <= SHORT_CELL;
    if entry_count <= FEW_ENTRIES || widest * MIN_CELLS_A_LINE + indent >= LINE_WIDTH || !is_even {
        return None;
    }
    let slack = libm::sqrt(widest as f64 - total as f64 / entry_count as f64);
    let cell = (widest as f64 - WIDTH_BIAS - slack).max(1.0);
    let square = libm::round(libm::sqrt(CHARACTER_HEIGHT * cell * widths.len() as f64) / cell);
    Some((square as usize).min((LINE_WIDTH - indent) / widest).min(MAX_COLUMNS)).filter(|&n| n > 1)
}

/// How many columns of a terminal a character takes.
fn width(c: char) -> usize {
    match c {
        '\u{300}'..='\u{36f}' | '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}' => 0,
        '\u{1100}'..='\u{115f}' | '\u{2e80}'..='\u{a4c6}' | '\u{ac00}'..='\u{d7a3}' => 2,
        '\u{f900}'..='\u{faff}' | '\u{fe30}'..='\u{fe6b}' | '\u{ff01}'..='\u{ff60}' => 2,
        '\u{1f300}'..='\u{1f64f}' | '\u{20000}'..='\u{3fffd}' => 2,
        _ => 1,
    }
}
