//! Whole reads and writes, made of any system's single ones. They block the process.

use super::system::{files, poll};
use super::{Error, Handle, Interest, OpenMode};
use alloc::vec::Vec;

/// The least room that a read is given.
const READ_SIZE: usize = 32 << 10;

/// Repeats a transfer that was interrupted, or that found a non-blocking file not ready.
fn persist(
    file: Handle,
    interest: Interest,
    mut transfer: impl FnMut() -> Result<usize, Error>,
) -> Result<usize, Error> {
    loop {
        match transfer() {
            Err(Error::INTERRUPTED) => {}
            Err(Error::WOULD_BLOCK) => poll::wait_for(file, interest),
            outcome => return outcome,
        }
    }
}

/// Never allocates.
pub fn write_all(file: Handle, mut bytes: &[u8]) -> Result<(), Error> {
    while !bytes.is_empty() {
        match persist(file, Interest::Write, || files::write(file, bytes))? {
            0 => return Err(Error::INPUT_OUTPUT),
            written => bytes = &bytes[written..],
        }
    }
    Ok(())
}

/// Appends what one read gives, and returns how much that is: zero at the end.
pub fn read_more(file: Handle, buffer: &mut Vec<u8>) -> Result<usize, Error> {
    buffer.reserve(READ_SIZE);
    persist(file, Interest::Read, || files::read(file, buffer))
}

pub fn read_file(path: &[u8]) -> Result<Vec<u8>, Error> {
    let file = files::open(path, OpenMode { read: true, ..OpenMode::default() })?;
    let mut content = Vec::new();
    while read_more(file.handle(), &mut content)? > 0 {}
    Ok(content)
}
