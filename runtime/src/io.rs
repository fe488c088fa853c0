//! The standard streams. Output is flushed before anything that could overtake it, and at the end.

use crate::{Global, os};
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell, RefCell};
use core::fmt::{self, Write};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::fd::BorrowedFd;
pub use rustix::io::Errno;

const BUFFER_SIZE: usize = 32 << 10;
/// What a shell reports for a process that a closed pipe ended.
const CLOSED_PIPE: i32 = 141;

macro_rules! standard_streams {
    ($($name:ident $raw:ident,)*) => {$(
        pub fn $name() -> BorrowedFd<'static> {
            // SAFETY: the runtime never closes the standard streams.
            unsafe { BorrowedFd::borrow_raw(rustix::stdio::$raw()) }
        }
    )*};
}

standard_streams!(stdin raw_stdin, stdout raw_stdout, stderr raw_stderr,);

/// Repeats a transfer that a signal interrupted, or that found a non-blocking file not ready.
fn persist(
    file: BorrowedFd,
    readiness: PollFlags,
    mut transfer: impl FnMut() -> Result<usize, Errno>,
) -> Result<usize, Errno> {
    loop {
        match transfer() {
            Err(Errno::INTR) => {}
            Err(Errno::AGAIN) => _ = poll(&mut [PollFd::from_borrowed_fd(file, readiness)], None),
            outcome => return outcome,
        }
    }
}

/// Writes to any file, without a buffer.
pub fn write_all(file: BorrowedFd, mut bytes: &[u8]) -> Result<(), Errno> {
    while !bytes.is_empty() {
        match persist(file, PollFlags::OUT, || rustix::io::write(file, bytes))? {
            0 => return Err(Errno::IO),
            written => bytes = &bytes[written..],
        }
    }
    Ok(())
}

/// Appends what one read of any file gives, and returns how much that is: zero at the end.
pub fn read_more(file: BorrowedFd, buffer: &mut Vec<u8>) -> Result<usize, Errno> {
    buffer.reserve(BUFFER_SIZE);
    persist(file, PollFlags::IN, || rustix::io::read(file, rustix::buffer::spare_capacity(buffer)))
}

struct Output {
    length: usize,
    /// Zero on a terminal and before the first write, so that those take the slow path.
    room: usize,
    bytes: [u8; BUFFER_SIZE],
}

static OUTPUT: Global<RefCell<Output>> =
    Global::new(RefCell::new(Output { length: 0, room: 0, bytes: [0; BUFFER_SIZE] }));

impl Output {
    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) {
        self.bytes[self.length..][..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    #[inline(never)]
    fn write_slowly(&mut self, bytes: &[u8]) {
        static IS_TERMINAL: Global<OnceCell<bool>> = Global::new(OnceCell::new());
        let is_terminal = *IS_TERMINAL.get_or_init(|| rustix::termios::isatty(stdout()));
        self.room = if is_terminal { 0 } else { BUFFER_SIZE };
        if self.length + bytes.len() > BUFFER_SIZE {
            self.flush();
        }
        if bytes.len() > BUFFER_SIZE {
            return deliver(bytes);
        }
        self.append(bytes);
        if is_terminal && bytes.contains(&b'\n') {
            self.flush();
        }
    }

    fn flush(&mut self) {
        deliver(&self.bytes[..core::mem::take(&mut self.length)]);
    }
}

fn deliver(bytes: &[u8]) {
    match write_all(stdout(), bytes) {
        Ok(()) => {}
        Err(Errno::PIPE) => os::exit(CLOSED_PIPE),
        Err(error) => os::fail(format_args!("cannot write to standard output: {}", Reason(error))),
    }
}

/// Describes a failed read or write.
pub struct Reason(pub Errno);

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Errno::NOSPC => "no space left on device",
            Errno::DQUOT => "disk quota exceeded",
            Errno::FBIG => "file too large",
            Errno::BADF => "the file is not open for that",
            Errno::NOENT => "no such file or directory",
            Errno::ACCESS => "permission denied",
            Errno::ISDIR => "is a directory",
            Errno::IO => "input/output error",
            other => return write!(f, "system error {}", other.raw_os_error()),
        })
    }
}

/// Writes to standard output. A failure ends the program.
#[inline]
pub fn write(bytes: &[u8]) {
    let mut output = OUTPUT.borrow_mut();
    if output.length + bytes.len() <= output.room {
        output.append(bytes);
    } else {
        output.write_slowly(bytes);
    }
}

pub fn flush() {
    // The buffer is borrowed only when a failure to write it is being reported.
    if let Ok(mut output) = OUTPUT.try_borrow_mut() {
        output.flush();
    }
}

/// Writes to standard error, after flushing standard output.
pub fn write_error(bytes: &[u8]) {
    flush();
    // There is nowhere left to report a failure.
    let _ = write_all(stderr(), bytes);
}

struct Sink(fn(&[u8]));

impl Write for Sink {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0(text.as_bytes());
        Ok(())
    }
}

/// Formats to standard output: `io::print(format_args!(..))`.
pub fn print(text: fmt::Arguments) {
    let _ = Sink(write).write_fmt(text);
}

/// Formats to standard error, without allocating.
pub fn eprint(text: fmt::Arguments) {
    let _ = Sink(write_error).write_fmt(text);
}

static INPUT: Global<RefCell<Vec<u8>>> = Global::new(RefCell::new(Vec::new()));
static CONSUMED: Global<Cell<usize>> = Global::new(Cell::new(0));

/// Shows `take` the unread input, which is empty only at the end, and consumes as much as it says.
/// Input that cannot be read counts as ended.
fn consume(take: impl FnOnce(&[u8]) -> usize) -> usize {
    let mut input = INPUT.borrow_mut();
    if CONSUMED.get() == input.len() {
        flush();
        input.clear();
        CONSUMED.set(0);
        let _ = read_more(stdin(), &mut input);
    }
    let count = take(&input[CONSUMED.get()..]);
    CONSUMED.set(CONSUMED.get() + count);
    count
}

/// Whether standard input can be read without asking the system.
pub fn has_buffered_input() -> bool {
    CONSUMED.get() < INPUT.borrow().len()
}

/// Reads some of standard input, and returns how much: zero at the end.
pub fn read(buffer: &mut [u8]) -> usize {
    if buffer.is_empty() {
        return 0;
    }
    consume(|unread| {
        let count = unread.len().min(buffer.len());
        buffer[..count].copy_from_slice(&unread[..count]);
        count
    })
}

pub fn read_byte() -> Option<u8> {
    let mut byte = [0];
    (read(&mut byte) > 0).then_some(byte[0])
}

/// The next line of standard input, without its LF or CRLF.
pub fn read_line() -> Option<Vec<u8>> {
    let mut line = Vec::new();
    while line.last() != Some(&b'\n') {
        let count = consume(|unread| {
            let piece = unread.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
            line.extend_from_slice(piece);
            piece.len()
        });
        if count == 0 {
            return (!line.is_empty()).then_some(line);
        }
    }
    line.pop();
    line.pop_if(|byte| *byte == b'\r');
    Some(line)
}

/// The rest of standard input.
pub fn read_all() -> Vec<u8> {
    let mut all = Vec::new();
    let mut take_all = |unread: &[u8]| {
        all.extend_from_slice(unread);
        unread.len()
    };
    while consume(&mut take_all) > 0 {}
    all
}
