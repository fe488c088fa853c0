//! Child processes.

use super::{env, io};
use crate::exec::threads::{self, Deadline};
use crate::heap::{Heap, Source};
use crate::sys::{self, Command, Ending, Error, Handle, Interest, OwnedHandle, children, files};
use alloc::vec::Vec;
use core::{cell::Cell, time::Duration};

/// How often to ask after a child, where the system has no handle for its end.
const CHECK_INTERVAL: Duration = Duration::from_millis(5);

pub struct Child {
    process: children::Child,
    has_ended: Cell<bool>,
}

impl Child {
    /// Starts a program, with our standard streams unless it is given others. If it cannot be run,
    /// the child says so and fails.
    pub fn spawn(
        program: &[u8],
        arguments: &[&[u8]],
        streams: Option<[Handle; 3]>,
    ) -> Result<Child, Error> {
        io::flush();
        let command = Command { program, arguments, environment: &env::all(), streams };
        Ok(Child { process: children::Child::spawn(&command)?, has_ended: Cell::new(false) })
    }

    /// Starts a program, and gives the pipes to its standard input, output and error.
    pub fn spawn_piped(program: &[u8], arguments: &[&[u8]]) -> Result<(Child, [Pipe; 3]), Error> {
        sys::process::survive_closed_pipes();
        let ((its_input, input), (output, its_output), (error, its_error)) =
            (children::pipe()?, children::pipe()?, children::pipe()?);

        let ours = [Pipe::new(input)?, Pipe::new(output)?, Pipe::new(error)?];
        let its = [its_input.handle(), its_output.handle(), its_error.handle()];
        Ok((Child::spawn(program, arguments, Some(its))?, ours))
    }

    pub fn id(&self) -> i32 {
        self.process.id()
    }

    /// Waits for the child's end, which can be had once.
    pub fn wait(&self, heap: &mut Heap) -> Result<Ending, Error> {
        while !self.has_ended.get() {
            if let Some(ending) = self.process.wait(threads::is_alone())? {
                self.has_ended.set(true);
                return Ok(ending);
            }
            match self.process.end_notice() {
                Some(end) => {
                    _ = threads::wait_for_file(heap, end.handle(), Interest::Read, Deadline::NEVER)
                }
                None => threads::sleep(heap, CHECK_INTERVAL),
            }
        }
        Err(Error::NO_CHILD)
    }

    /// Does nothing after [`Child::wait`], when the id may be another process's.
    pub fn kill(&self) {
        if !self.has_ended.get() {
            self.process.kill();
        }
    }
}

/// Our end of a pipe to a child. Other threads run while it is not ready.
pub struct Pipe(OwnedHandle);

impl Pipe {
    fn new(end: OwnedHandle) -> Result<Pipe, Error> {
        children::set_nonblocking(end.handle()).map(|()| Pipe(end))
    }

    /// Reads something, up to so many bytes, or nothing at the end.
    pub fn read(&self, heap: &mut Heap, most: usize) -> Result<Vec<u8>, Error> {
        let (pipe, mut buffer) = (self.0.handle(), io::room_for_one_read(most));
        threads::retry(heap, pipe, Interest::Read, Deadline::NEVER, |_| {
            files::read(pipe, &mut buffer)
        })?;
        Ok(buffer)
    }

    /// Writes all of the bytes, unless a failure comes after the first.
    pub fn write(&self, heap: &mut Heap, bytes: impl Source<u8>) -> Result<usize, Error> {
        let pipe = self.0.handle();
        threads::retry_writes(heap, pipe, Deadline::NEVER, bytes, |rest| files::write(pipe, rest))
    }
}
