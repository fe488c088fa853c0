//! Open files, pipes and terminals.

use super::OwnedHandle;
use crate::sys::{Error, Handle, OpenMode, SeekFrom};
use alloc::vec::Vec;
use rustix::fs::{self, Mode, OFlags};
use rustix::io::retry_on_intr;
use rustix::stdio;
use rustix::termios::{self, OptionalActions, Termios};

/// A pipe that is ready for writing takes so many bytes without blocking.
pub const ATOMIC_WRITE: usize = rustix::pipe::PIPE_BUF;

const NEW_FILE_MODE: Mode = Mode::from_raw_mode(0o666);

pub fn stdin() -> Handle {
    Handle::of(stdio::raw_stdin())
}

pub fn stdout() -> Handle {
    Handle::of(stdio::raw_stdout())
}

pub fn stderr() -> Handle {
    Handle::of(stdio::raw_stderr())
}

/// Child processes do not inherit the file.
#[inline]
pub fn open(path: &[u8], mode: OpenMode) -> Result<OwnedHandle, Error> {
    let mut flags = match (mode.read, mode.write) {
        (_, false) => OFlags::RDONLY,
        (false, true) => OFlags::WRONLY,
        (true, true) => OFlags::RDWR,
    };
    flags.set(OFlags::APPEND, mode.append);
    flags.set(OFlags::CREATE, mode.create);
    flags.set(OFlags::TRUNC, mode.truncate);
    flags.set(OFlags::EXCL, mode.exclusive);

    Ok(OwnedHandle(retry_on_intr(|| fs::open(path, flags | OFlags::CLOEXEC, NEW_FILE_MODE))?))
}

/// Appends to the buffer within its capacity, and returns how much: zero at the end.
pub fn read(file: Handle, buffer: &mut Vec<u8>) -> Result<usize, Error> {
    Ok(rustix::io::read(file.fd(), rustix::buffer::spare_capacity(buffer))?)
}

/// Returns how much the file took.
pub fn write(file: Handle, bytes: &[u8]) -> Result<usize, Error> {
    Ok(rustix::io::write(file.fd(), bytes)?)
}

/// Returns the new position. A pipe has none.
pub fn seek(file: Handle, place: SeekFrom) -> Result<u64, Error> {
    let place = match place {
        SeekFrom::Start(distance) => fs::SeekFrom::Start(distance),
        SeekFrom::Current(distance) => fs::SeekFrom::Current(distance),
        SeekFrom::End(distance) => fs::SeekFrom::End(distance),
    };
    Ok(fs::seek(file.fd(), place)?)
}

/// Waits until no other process holds the lock on a file or a folder. Closing it lets go.
pub fn lock(file: Handle) -> Result<(), Error> {
    Ok(retry_on_intr(|| fs::flock(file.fd(), fs::FlockOperation::LockExclusive))?)
}

/// Waits until what was written is on the disk.
pub fn sync(file: Handle) -> Result<(), Error> {
    Ok(retry_on_intr(|| fs::fsync(file.fd()))?)
}

/// The handle stays open on the null device, so that no other file gets its number.
pub fn close_standard(stream: Handle) -> Result<(), Error> {
    let null = fs::open(c"/dev/null", OFlags::RDWR | OFlags::CLOEXEC, Mode::empty())?;
    Ok(match stream {
        _ if stream == stdin() => stdio::dup2_stdin(null),
        _ if stream == stdout() => stdio::dup2_stdout(null),
        _ => stdio::dup2_stderr(null),
    }?)
}

pub fn is_terminal(file: Handle) -> bool {
    termios::isatty(file.fd())
}

/// For as long as it exists, standard input gives each key at once and echoes none.
pub struct RawTerminal {
    usual: Termios,
}

impl RawTerminal {
    /// Nothing, if standard input is no terminal.
    pub fn enter() -> Option<RawTerminal> {
        let usual = termios::tcgetattr(stdin().fd()).ok()?;
        let mut raw = usual.clone();
        raw.make_raw();
        apply(&raw);
        Some(RawTerminal { usual })
    }
}

impl Drop for RawTerminal {
    fn drop(&mut self) {
        apply(&self.usual);
    }
}

fn apply(settings: &Termios) {
    let _ = termios::tcsetattr(stdin().fd(), OptionalActions::Now, settings);
}
