//! PUSH, PULL and EXIT.

use super::numbers::saturated;
use super::print::Printer;
use super::text::Text;
use crate::services::io;
use crate::{Global, Result, Value, global, sys};
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::RefCell;

/// Kept between calls for its memory.
static LINE: Global<RefCell<Vec<u8>>> = global!(RefCell::new(Vec::new()));

/// Writes nothing if a value is too deep to show.
fn write(values: &[Value], end: &[u8]) -> Result<()> {
    let mut line = LINE.borrow_mut();
    line.clear();
    let mut printer = Printer::new(&mut line);
    values.iter().try_for_each(|&value| printer.show(value))?;
    line.extend_from_slice(end);
    io::write(&line);
    Ok(())
}

pub fn print(values: &[Value]) -> Result<()> {
    write(values, b"\n")
}

pub fn read_line(prompt: Value) -> Result {
    write(&[prompt], b"")?;
    let line = io::read_line().unwrap_or_else(|| sys::exit(0));
    Ok(Text::encode(&String::from_utf8_lossy(&line)))
}

pub fn exit(status: Value) {
    sys::exit(saturated(status).unwrap_or_default() as i32)
}
