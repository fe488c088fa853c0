//! Buffered files that behave as C's do. What is still unwritten is flushed when the program ends.

use super::io;
use crate::exec::threads::{self, Deadline};
use crate::heap::{Heap, Source, Str};
use crate::sys::{
    self, Error, Global, Handle, Interest, OpenMode, OwnedHandle, SeekFrom, files, global,
};
use alloc::rc::{Rc, Weak};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::cell::{Cell, RefCell};
use core::ops::Range;

pub const BUFFER_SIZE: usize = 32 << 10;

static WRITABLE: Global<RefCell<Vec<Weak<File>>>> = global!(RefCell::new(Vec::new()));

enum Stream {
    Opened(OwnedHandle),
    Input,
    Output,
    Error,
}

pub struct File {
    name: Box<[u8]>,
    stream: Stream,
    is_writable: bool,
    /// What was read ahead, and how much of it is used. Empty while anything is unwritten.
    ahead: RefCell<Vec<u8>>,
    used: Cell<usize>,
    unwritten: RefCell<Vec<u8>>,
    met_end: Cell<bool>,
}

impl File {
    fn new(name: &[u8], stream: Stream, is_writable: bool) -> Rc<File> {
        let (ahead, used, unwritten, met_end) = Default::default();
        Rc::new(File { name: name.into(), stream, is_writable, ahead, used, unwritten, met_end })
    }

    /// Standard input, output and error. Make them once: input has a buffer of its own.
    pub fn standard() -> [Rc<File>; 3] {
        [
            File::new(b"stdin", Stream::Input, false),
            File::new(b"stdout", Stream::Output, true),
            File::new(b"stderr", Stream::Error, true),
        ]
    }

    pub fn open(path: &[u8], mode: OpenMode) -> Result<Rc<File>, Error> {
        let opened = files::open(path, mode)?;
        if mode.append && !mode.read {
            // So that its position is right. A pipe has none.
            let _ = files::seek(opened.handle(), SeekFrom::End(0));
        }

        let file = File::new(path, Stream::Opened(opened), mode.write);
        if mode.write {
            let mut writable = WRITABLE.borrow_mut();
            writable.retain(|file| file.strong_count() > 0);
            writable.push(Rc::downgrade(&file));
            sys::at_exit(sys::Duty::FlushFiles, flush_all);
        }
        Ok(file)
    }

    fn handle(&self) -> Handle {
        match &self.stream {
            Stream::Opened(file) => file.handle(),
            Stream::Input => files::stdin(),
            Stream::Output => files::stdout(),
            Stream::Error => files::stderr(),
        }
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
    pub fn read_byte(&self, heap: &mut Heap) -> Option<u8> {
        let next = || self.ahead.borrow().get(self.used.get()).copied();
        let byte = next().or_else(|| self.read_ahead(heap).then(next)?)?;
        self.used.set(self.used.get() + 1);
        Some(byte)
    }

    /// Fills part of a string, unless the file ends or fails first. Returns how much it read.
    pub fn read(&self, heap: &mut Heap, target: Str, part: Range<usize>) -> usize {
        let mut filled = 0;
        while filled < part.len() && (self.unread() > 0 || self.read_ahead(heap)) {
            let count = self.unread().min(part.len() - filled);
            let start = self.used.replace(self.used.get() + count);
            target.write(heap, part.start + filled, &self.ahead.borrow()[start..][..count]);
            filled += count;
        }
        filled
    }

    /// Says whether there is now something unread.
    #[inline(never)]
    fn read_ahead(&self, heap: &mut Heap) -> bool {
        if let Stream::Input = self.stream {
            io::flush();
        }
        if self.met_end() || self.flush(heap).is_err() {
            return false;
        }
        if !threads::is_alone() {
            threads::wait_for_file(heap, self.handle(), Interest::Read, Deadline::NEVER);
        }
        // Another thread may have read meanwhile.
        if self.unread() == 0 {
            self.forget_ahead();
            self.met_end.set(sys::read_more(self.handle(), &mut self.ahead.borrow_mut()) == Ok(0));
        }
        self.unread() > 0
    }

    fn forget_ahead(&self) {
        self.ahead.borrow_mut().clear();
        self.used.set(0);
    }

    #[inline]
    pub fn write(&self, heap: &mut Heap, bytes: impl Source<u8>) -> Result<(), Error> {
        match self.stream {
            _ if !self.is_writable && !bytes.items(heap).is_empty() => {
                return Err(Error::BAD_HANDLE);
            }
            Stream::Output => io::write(bytes.items(heap)),
            Stream::Error => io::write_error(bytes.items(heap)),
            _ => return self.write_buffered(heap, bytes),
        }
        Ok(())
    }

    fn write_buffered(&self, heap: &mut Heap, bytes: impl Source<u8>) -> Result<(), Error> {
        if self.unread() > 0 {
            // This takes back what was read ahead. A terminal or a socket cannot, and need not.
            let _ = self.seek(heap, SeekFrom::Current(0));
        }
        if self.unwritten.borrow().len() + bytes.items(heap).len() > BUFFER_SIZE {
            self.flush(heap)?;
        }
        if bytes.items(heap).len() > BUFFER_SIZE {
            return self.deliver(heap, bytes);
        }
        self.unwritten.borrow_mut().extend_from_slice(bytes.items(heap));
        Ok(())
    }

    /// A pipe takes only a little at a time without blocking, and its reader may be a thread.
    fn deliver(&self, heap: &mut Heap, bytes: impl Source<u8>) -> Result<(), Error> {
        if threads::is_alone() || files::seek(self.handle(), SeekFrom::Current(0)).is_ok() {
            return sys::write_all(self.handle(), bytes.items(heap));
        }
        (0..bytes.items(heap).len()).step_by(files::ATOMIC_WRITE).try_for_each(|start| {
            threads::wait_for_file(heap, self.handle(), Interest::Write, Deadline::NEVER);
            let rest = &bytes.items(heap)[start..];
            sys::write_all(self.handle(), &rest[..rest.len().min(files::ATOMIC_WRITE)])
        })
    }

    pub fn flush(&self, heap: &mut Heap) -> Result<(), Error> {
        if let Stream::Output = self.stream {
            io::flush();
        }
        if self.unwritten.borrow().is_empty() {
            Ok(())
        } else {
            self.deliver(heap, &self.unwritten.take()[..])
        }
    }

    pub fn seek(&self, heap: &mut Heap, place: SeekFrom) -> Result<(), Error> {
        self.flush(heap)?;
        let place = match place {
            SeekFrom::Current(distance) => SeekFrom::Current(distance - self.unread() as i64),
            absolute => absolute,
        };
        files::seek(self.handle(), place)?;
        self.forget_ahead();
        self.met_end.set(false);
        Ok(())
    }

    pub fn position(&self, heap: &mut Heap) -> Result<u64, Error> {
        self.flush(heap)?;
        Ok(files::seek(self.handle(), SeekFrom::Current(0))?.saturating_sub(self.unread() as u64))
    }

    /// Flushes the file for the last time. An opened one closes when it is dropped.
    pub fn finish(&self, heap: &mut Heap) -> Result<(), Error> {
        self.flush(heap)?;
        match self.stream {
            Stream::Opened(_) => Ok(()),
            _ => files::close_standard(self.handle()),
        }
    }

    /// Flushes when no other thread may run and nothing can be thrown. Says whether that worked.
    fn flush_or_report(&self) -> bool {
        let outcome = sys::write_all(self.handle(), &self.unwritten.take());
        if let Err(error) = outcome {
            let name = String::from_utf8_lossy(&self.name);
            io::eprint(format_args!("error: cannot write to {name}: {error}\n"));
        }
        outcome.is_ok()
    }
}

impl Drop for File {
    fn drop(&mut self) {
        if !self.flush_or_report() {
            sys::exit(sys::FAILURE);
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
