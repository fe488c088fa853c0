//! Buffered files that behave as C's do. What is still unwritten is flushed when the program ends.

use crate::io::{self, Errno, Reason};
use crate::threads::{self, Deadline};
use crate::{Global, os};
use alloc::rc::{Rc, Weak};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::cell::{Cell, RefCell};
use rustix::event::PollFlags;
use rustix::fd::{AsFd, BorrowedFd, OwnedFd};
use rustix::fs::{Mode, OFlags, SeekFrom};
use rustix::io::retry_on_intr;

pub const BUFFER_SIZE: usize = 32 << 10;
const NEW_FILE_MODE: Mode = Mode::from_raw_mode(0o666);

static WRITABLE: Global<RefCell<Vec<Weak<File>>>> = Global::new(RefCell::new(Vec::new()));

enum Handle {
    Opened(OwnedFd),
    Input,
    Output,
    Error,
}

pub struct File {
    name: Box<[u8]>,
    handle: Handle,
    is_writable: bool,
    /// What was read ahead, and how much of it is used. Empty while anything is unwritten.
    ahead: RefCell<Vec<u8>>,
    used: Cell<usize>,
    unwritten: RefCell<Vec<u8>>,
    met_end: Cell<bool>,
}

impl File {
    fn new(name: &[u8], handle: Handle, is_writable: bool) -> Rc<File> {
        let (ahead, used, unwritten, met_end) = Default::default();
        Rc::new(File { name: name.into(), handle, is_writable, ahead, used, unwritten, met_end })
    }

    /// Standard input, output and error. Make them once: input has a buffer of its own.
    pub fn standard() -> [Rc<File>; 3] {
        [
            File::new(b"stdin", Handle::Input, false),
            File::new(b"stdout", Handle::Output, true),
            File::new(b"stderr", Handle::Error, true),
        ]
    }

    pub fn open(path: &[u8], flags: OFlags) -> Result<Rc<File>, Errno> {
        let opened =
            retry_on_intr(|| rustix::fs::open(path, flags | OFlags::CLOEXEC, NEW_FILE_MODE))?;
        if flags.contains(OFlags::APPEND | OFlags::WRONLY) {
            // So that its position is right. A pipe has none.
            let _ = rustix::fs::seek(&opened, SeekFrom::End(0));
        }
        let is_writable = flags.intersects(OFlags::WRONLY | OFlags::RDWR);
        let file = File::new(path, Handle::Opened(opened), is_writable);
        if is_writable {
            let mut writable = WRITABLE.borrow_mut();
            writable.retain(|file| file.strong_count() > 0);
            writable.push(Rc::downgrade(&file));
            os::at_exit(flush_all);
        }
        Ok(file)
    }

    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// Whether a read has come up short since the last seek.
    pub fn met_end(&self) -> bool {
        self.met_end.get()
    }

    fn unread(&self) -> usize {
        self.ahead.borrow().len() - self.used.get()
    }

    #[inline]
    pub fn read_byte(&self) -> Option<u8> {
        let next = || self.ahead.borrow().get(self.used.get()).copied();
        let byte = next().or_else(|| self.read_ahead().then(next)?)?;
        self.used.set(self.used.get() + 1);
        Some(byte)
    }

    /// Fills the buffer, unless the file ends or fails first. Returns how much it read.
    pub fn read(&self, buffer: &mut [u8]) -> usize {
        let mut filled = 0;
        while filled < buffer.len() && (self.unread() > 0 || self.read_ahead()) {
            let count = self.unread().min(buffer.len() - filled);
            let start = self.used.replace(self.used.get() + count);
            buffer[filled..][..count].copy_from_slice(&self.ahead.borrow()[start..][..count]);
            filled += count;
        }
        filled
    }

    /// Says whether there is now something unread.
    #[inline(never)]
    fn read_ahead(&self) -> bool {
        if let Handle::Input = self.handle {
            io::flush();
        }
        if self.met_end() || self.flush().is_err() {
            return false;
        }
        if !threads::is_alone() {
            threads::wait_for_file(self, PollFlags::IN, Deadline::NEVER);
        }
        // Another thread may have read meanwhile.
        if self.unread() == 0 {
            self.forget_ahead();
            self.met_end.set(io::read_more(self.as_fd(), &mut self.ahead.borrow_mut()) == Ok(0));
        }
        self.unread() > 0
    }

    fn forget_ahead(&self) {
        self.ahead.borrow_mut().clear();
        self.used.set(0);
    }

    #[inline]
    pub fn write(&self, bytes: &[u8]) -> Result<(), Errno> {
        match self.handle {
            _ if !self.is_writable && !bytes.is_empty() => return Err(Errno::BADF),
            Handle::Output => io::write(bytes),
            Handle::Error => io::write_error(bytes),
            _ => return self.write_buffered(bytes),
        }
        Ok(())
    }

    fn write_buffered(&self, bytes: &[u8]) -> Result<(), Errno> {
        if self.unread() > 0 {
            // This takes back what was read ahead. A terminal or a socket cannot, and need not.
            let _ = self.seek(SeekFrom::Current(0));
        }
        if self.unwritten.borrow().len() + bytes.len() > BUFFER_SIZE {
            self.flush()?;
        }
        if bytes.len() > BUFFER_SIZE {
            return self.deliver(bytes);
        }
        self.unwritten.borrow_mut().extend_from_slice(bytes);
        Ok(())
    }

    /// A pipe takes only a little at a time without blocking, and its reader may be a thread.
    fn deliver(&self, bytes: &[u8]) -> Result<(), Errno> {
        if threads::is_alone() || rustix::fs::tell(self).is_ok() {
            return io::write_all(self.as_fd(), bytes);
        }
        bytes.chunks(rustix::pipe::PIPE_BUF).try_for_each(|chunk| {
            threads::wait_for_file(self, PollFlags::OUT, Deadline::NEVER);
            io::write_all(self.as_fd(), chunk)
        })
    }

    pub fn flush(&self) -> Result<(), Errno> {
        if let Handle::Output = self.handle {
            io::flush();
        }
        if self.unwritten.borrow().is_empty() {
            Ok(())
        } else {
            self.deliver(&self.unwritten.take())
        }
    }

    pub fn seek(&self, place: SeekFrom) -> Result<(), Errno> {
        self.flush()?;
        let place = match place {
            SeekFrom::Current(distance) => SeekFrom::Current(distance - self.unread() as i64),
            absolute => absolute,
        };
        rustix::fs::seek(self, place)?;
        self.forget_ahead();
        self.met_end.set(false);
        Ok(())
    }

    pub fn position(&self) -> Result<u64, Errno> {
        self.flush()?;
        Ok(rustix::fs::tell(self)?.saturating_sub(self.unread() as u64))
    }

    /// Flushes the file for the last time. An opened one closes when it is dropped.
    pub fn finish(&self) -> Result<(), Errno> {
        self.flush()?;
        // A standard stream stays open on the null device, so that no other file gets its number.
        let null = || rustix::fs::open(c"/dev/null", OFlags::RDWR | OFlags::CLOEXEC, Mode::empty());
        match self.handle {
            Handle::Opened(_) => Ok(()),
            Handle::Input => rustix::stdio::dup2_stdin(null()?),
            Handle::Output => rustix::stdio::dup2_stdout(null()?),
            Handle::Error => rustix::stdio::dup2_stderr(null()?),
        }
    }

    /// Flushes when no other thread may run and nothing can be thrown. Says whether that worked.
    fn flush_or_report(&self) -> bool {
        let outcome = io::write_all(self.as_fd(), &self.unwritten.take());
        if let Err(error) = outcome {
            let name = String::from_utf8_lossy(&self.name);
            io::eprint(format_args!("error: cannot write to {name}: {}\n", Reason(error)));
        }
        outcome.is_ok()
    }
}

impl AsFd for File {
    fn as_fd(&self) -> BorrowedFd<'_> {
        match &self.handle {
            Handle::Opened(file) => file.as_fd(),
            Handle::Input => io::stdin(),
            Handle::Output => io::stdout(),
            Handle::Error => io::stderr(),
        }
    }
}

impl Drop for File {
    fn drop(&mut self) {
        if !self.flush_or_report() {
            os::exit(os::FAILURE);
        }
    }
}

/// Says whether every file took what was written to it.
fn flush_all() -> bool {
    // Memory can run out in the middle of a change to the list or to a buffer.
    let Ok(files) = WRITABLE.try_borrow() else { return false };
    let is_flushed =
        |file: Rc<File>| file.unwritten.try_borrow_mut().is_ok() && file.flush_or_report();
    files.iter().filter_map(Weak::upgrade).map(is_flushed).filter(|&flushed| !flushed).count() == 0
}
