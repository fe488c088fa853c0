//! Starts other programs, and waits for their end.

use super::{OwnedHandle, files, raw};
use crate::sys::{Command, Ending, Error, Handle};
use alloc::{vec, vec::Vec};
use core::ptr;
use rustix::io::{Errno, retry_on_intr};
use rustix::pipe::{PipeFlags, pipe_with};
use rustix::process::{self, Pid, PidfdFlags, Signal, WaitOptions};
use rustix::stdio::{dup2_stderr, dup2_stdin, dup2_stdout};

const SHELL: &[u8] = b"/bin/sh";
const DEFAULT_PATH: &[u8] = b"/bin:/usr/bin";
/// `CLONE_VM | CLONE_VFORK | SIGCHLD`: the child borrows our memory, so a large heap costs nothing.
const BORROWING_CLONE: usize = 0x4111;
/// The status of a child that could not become its program.
const NOT_STARTED: i32 = 1;

/// The program and the arguments that run a line in the shell.
pub fn shell_command(line: &[u8]) -> (&'static [u8], [&[u8]; 2]) {
    (SHELL, [b"-c", line])
}

/// The end to read and the end to write. A child inherits neither, except as a standard stream.
pub fn pipe() -> Result<(OwnedHandle, OwnedHandle), Error> {
    let (reading, writing) = pipe_with(PipeFlags::CLOEXEC)?;
    Ok((OwnedHandle(reading), OwnedHandle(writing)))
}

pub fn set_nonblocking(pipe: Handle) -> Result<(), Error> {
    Ok(rustix::io::ioctl_fionbio(pipe.fd(), true)?)
}

pub struct Child(Pid);

impl Child {
    /// If the program cannot be run, the child says so and fails.
    pub fn spawn(command: &Command) -> Result<Child, Error> {
        let plan = Plan::new(command);
        // SAFETY: we are stopped while the child uses our memory, and it changes none of it.
        let outcome = unsafe { raw::clone(BORROWING_CLONE, Plan::carry_out, &plan) } as i32;
        Pid::from_raw(outcome.max(0))
            .map(Child)
            .ok_or_else(|| Errno::from_raw_os_error(-outcome).into())
    }

    pub fn id(&self) -> i32 {
        self.0.as_raw_pid()
    }

    /// Tells how the child ended, if it has. After that the id may be another process's.
    pub fn wait(&self, may_block: bool) -> Result<Option<Ending>, Error> {
        let options = if may_block { WaitOptions::empty() } else { WaitOptions::NOHANG };
        let ended = retry_on_intr(|| process::waitpid(Some(self.0), options))?;
        Ok(ended.and_then(|(_, end)| {
            end.exit_status().map(Ending::Status).or(end.terminating_signal().map(Ending::Signal))
        }))
    }

    /// A handle that is ready for reading once the child has ended. Older kernels have none.
    pub fn end_notice(&self) -> Option<OwnedHandle> {
        process::pidfd_open(self.0, PidfdFlags::empty()).ok().map(OwnedHandle)
    }

    pub fn kill(&self) {
        let _ = process::kill_process(self.0, Signal::KILL);
    }
}

/// Strings in the form that `execve` takes.
struct Strings {
    pointers: Vec<*const u8>,
    _texts: Vec<Vec<u8>>,
}

impl Strings {
    fn new(texts: impl IntoIterator<Item = Vec<u8>>) -> Strings {
        let mut texts = Vec::from_iter(texts);
        texts.iter_mut().for_each(|text| text.push(0));
        let pointers = texts.iter().map(|text| text.as_ptr()).chain([ptr::null()]).collect();
        Strings { pointers, _texts: texts }
    }
}

/// All that a child needs, made in advance because it must not allocate.
struct Plan<'a> {
    name: &'a [u8],
    /// For each place where the program may be: the command that has the shell run it as a script.
    scripts: Vec<Strings>,
    arguments: Strings,
    environment: Strings,
    streams: Option<[Handle; 3]>,
}

impl<'a> Plan<'a> {
    fn new(&Command { program, arguments, environment, streams }: &Command<'a>) -> Plan<'a> {
        let words =
            |start: &[&[u8]]| Strings::new([start, arguments].concat().into_iter().map(Vec::from));
        let path = environment.iter().find(|(name, _)| name == b"PATH");
        let places = places(program, path.map_or(DEFAULT_PATH, |(_, value)| value));
        let variables = environment.iter().map(|(name, value)| [&name[..], b"=", value].concat());

        Plan {
            name: program,
            scripts: places.iter().map(|place| words(&[SHELL, place])).collect(),
            arguments: words(&[program]),
            environment: Strings::new(variables),
            streams,
        }
    }

    fn execute(&self, path: *const u8, arguments: &Strings) -> Errno {
        let (arguments, environment) =
            (arguments.pointers.as_ptr(), self.environment.pointers.as_ptr());
        let operands = [path as usize, arguments as usize, environment as usize, 0];
        // SAFETY: the strings and the lists end as they must.
        Errno::from_raw_os_error(-unsafe { raw::system_call(raw::EXECVE, operands) } as i32)
    }

    extern "C" fn carry_out(&self) -> ! {
        if let Some([input, output, error]) = self.streams.map(|streams| streams.map(Handle::fd))
            && dup2_stdin(input).and(dup2_stdout(output)).and(dup2_stderr(error)).is_err()
        {
            raw::exit(NOT_STARTED);
        }

        for script in &self.scripts {
            let (shell, path) = (script.pointers[0], script.pointers[1]);
            if self.execute(path, &self.arguments) == Errno::NOEXEC {
                self.execute(shell, script);
            }
        }

        for part in [b"Command not found : ", self.name, b"\n"] {
            let _ = files::write(files::stderr(), part);
        }
        raw::exit(NOT_STARTED)
    }
}

/// Where a program of this name may be.
fn places(name: &[u8], search_path: &[u8]) -> Vec<Vec<u8>> {
    if name.contains(&b'/') {
        return vec![name.into()];
    }
    let folders = search_path.split(|&byte| byte == b':');
    folders
        .map(|folder| [if folder.is_empty() { b"." } else { folder }, b"/", name].concat())
        .collect()
}
