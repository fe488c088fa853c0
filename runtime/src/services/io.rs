//! The standard streams. Output is flushed before anything that could overtake it, and at the end.

use crate::sys::files::{self, stdin, stdout};
use crate::sys::{self, Error, Global, global, read_more, write_all};
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell, RefCell};

pub use crate::sys::{eprint, write_error};

const BUFFER_SIZE: usize = 32 << 10;
/// More than a pipe or a datagram holds, and enough to make the cost of a system call vanish.
const LARGEST_READ: usize = 1 << 20;
/// What a shell reports for a process that a closed pipe ended.
const CLOSED_PIPE: i32 = 141;

struct Output {
    length: usize,
    /// Zero on a terminal and before the first write, so that those take the slow path.
    room: usize,
    bytes: [u8; BUFFER_SIZE],
}

static OUTPUT: Global<RefCell<Output>> =
    global!(RefCell::new(Output { length: 0, room: 0, bytes: [0; BUFFER_SIZE] }));

impl Output {
    #[inline(always)]
    fn append(&mut self, bytes: &[u8]) {
        self.bytes[self.length..][..bytes.len()].copy_from_slice(bytes);
        self.length += bytes.len();
    }

    #[inline(never)]
    fn write_slowly(&mut self, bytes: &[u8]) {
        static IS_TERMINAL: Global<OnceCell<bool>> = global!(OnceCell::new());
        let is_terminal = *IS_TERMINAL.get_or_init(|| files::is_terminal(stdout()));
        sys::set_output_flusher(flush);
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
        Err(Error::BROKEN_PIPE) => sys::exit(CLOSED_PIPE),
        Err(error) => sys::fail(format_args!("cannot write to standard output: {error}")),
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

/// An empty buffer for a read that wants up to so many bytes, and may well get fewer.
pub(super) fn room_for_one_read(most: usize) -> Vec<u8> {
    Vec::with_capacity(most.min(LARGEST_READ))
}

static INPUT: Global<RefCell<Vec<u8>>> = global!(RefCell::new(Vec::new()));
static CONSUMED: Global<Cell<usize>> = global!(Cell::new(0));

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
