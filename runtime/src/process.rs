//! Child processes.

use crate::io::{self, Errno};
use crate::threads::{self, Deadline};
use crate::{arch, env, os, signals};
use alloc::{vec, vec::Vec};
use core::{cell::Cell, ptr, time::Duration};
use rustix::event::PollFlags;
use rustix::fd::OwnedFd;
use rustix::io::retry_on_intr;
use rustix::pipe::{PipeFlags, pipe_with};
use rustix::process::{self, Pid, PidfdFlags, Signal, WaitOptions, WaitStatus};

pub const SHELL: &[u8] = b"/bin/sh";
const DEFAULT_PATH: &[u8] = b"/bin:/usr/bin";
/// `CLONE_VM | CLONE_VFORK | SIGCHLD`: the child borrows our memory, so a large heap costs nothing.
const BORROWING_CLONE: usize = 0x4111;
/// How often to ask after a child, where the kernel has no file for its end.
const CHECK_INTERVAL: Duration = Duration::from_millis(5);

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
    streams: Option<[OwnedFd; 3]>,
}

impl Plan<'_> {
    fn execute(&self, path: *const u8, arguments: &Strings) -> Errno {
        let (arguments, environment) =
            (arguments.pointers.as_ptr(), self.environment.pointers.as_ptr());
        let operands = [path as usize, arguments as usize, environment as usize, 0];
        // SAFETY: the strings and the lists end as they must.
        Errno::from_raw_os_error(-unsafe { arch::system_call(arch::EXECVE, operands) } as i32)
    }

    extern "C" fn carry_out(&self) -> ! {
        if let Some([input, output, error]) = &self.streams {
            use rustix::stdio::{dup2_stderr, dup2_stdin, dup2_stdout};
            if dup2_stdin(input).and(dup2_stdout(output)).and(dup2_stderr(error)).is_err() {
                arch::exit(os::FAILURE);
            }
        }
        for script in &self.scripts {
            let (shell, path) = (script.pointers[0], script.pointers[1]);
            if self.execute(path, &self.arguments) == Errno::NOEXEC {
                self.execute(shell, script);
            }
        }
        for part in [b"Command not found : ", self.name, b"\n"] {
            let _ = io::write_all(io::stderr(), part);
        }
        arch::exit(os::FAILURE)
    }
}

/// Where a program of this name may be.
fn places(name: &[u8]) -> Vec<Vec<u8>> {
    if name.contains(&b'/') {
        return vec![name.into()];
    }
    let path = env::get(b"PATH");
    let folders = path.as_deref().unwrap_or(DEFAULT_PATH).split(|&byte| byte == b':');
    folders
        .map(|folder| [if folder.is_empty() { b"." } else { folder }, b"/", name].concat())
        .collect()
}

pub struct Child {
    pub id: Pid,
    has_ended: Cell<bool>,
}

impl Child {
    /// Starts a program, with our standard streams unless it is given others. If it cannot be run,
    /// the child says so and fails.
    pub fn spawn(
        name: &[u8],
        arguments: &[&[u8]],
        streams: Option<[OwnedFd; 3]>,
    ) -> Result<Child, Errno> {
        let command =
            |start: &[&[u8]]| Strings::new([start, arguments].concat().into_iter().map(Vec::from));
        let plan = Plan {
            name,
            scripts: places(name).iter().map(|path| command(&[SHELL, path])).collect(),
            arguments: command(&[name]),
            environment: Strings::new(
                env::all().iter().map(|(name, value)| [&name[..], b"=", value].concat()),
            ),
            streams,
        };
        io::flush();
        // SAFETY: we are stopped while the child uses our memory, and it changes none of it.
        let outcome = unsafe { arch::clone(BORROWING_CLONE, Plan::carry_out, &plan) } as i32;
        match Pid::from_raw(outcome.max(0)) {
            Some(id) => Ok(Child { id, has_ended: Cell::new(false) }),
            None => Err(Errno::from_raw_os_error(-outcome)),
        }
    }

    /// Starts a program, and gives the pipes to its standard input, output and error.
    pub fn spawn_piped(name: &[u8], arguments: &[&[u8]]) -> Result<(Child, [Pipe; 3]), Errno> {
        signals::survive_closed_pipes();
        let pipe = || pipe_with(PipeFlags::CLOEXEC);
        let ((its_input, input), (output, its_output), (error, its_error)) =
            (pipe()?, pipe()?, pipe()?);
        let pipes = [Pipe::new(input)?, Pipe::new(output)?, Pipe::new(error)?];
        Ok((Child::spawn(name, arguments, Some([its_input, its_output, its_error]))?, pipes))
    }

    /// Waits for the child's end, which can be had once.
    pub fn wait(&self) -> Result<WaitStatus, Errno> {
        while !self.has_ended.get() {
            let options =
                if threads::is_alone() { WaitOptions::empty() } else { WaitOptions::NOHANG };
            if let Some((_, status)) = retry_on_intr(|| process::waitpid(Some(self.id), options))? {
                self.has_ended.set(true);
                return Ok(status);
            }
            match process::pidfd_open(self.id, PidfdFlags::empty()) {
                Ok(end) => _ = threads::wait_for_file(end, PollFlags::IN, Deadline::NEVER),
                Err(_) => threads::sleep(CHECK_INTERVAL),
            }
        }
        Err(Errno::CHILD)
    }

    /// Does nothing after [`Child::wait`], when the id may be another process's.
    pub fn kill(&self) {
        if !self.has_ended.get() {
            let _ = process::kill_process(self.id, Signal::KILL);
        }
    }
}

/// Our end of a pipe to a child. Other threads run while it is not ready.
pub struct Pipe(OwnedFd);

impl Pipe {
    fn new(end: OwnedFd) -> Result<Pipe, Errno> {
        rustix::io::ioctl_fionbio(&end, true).map(|()| Pipe(end))
    }

    /// Reads something, or nothing at the end.
    pub fn read(&self, buffer: &mut [u8]) -> Result<usize, Errno> {
        threads::retry(&self.0, PollFlags::IN, Deadline::NEVER, || {
            rustix::io::read(&self.0, &mut *buffer)
        })
    }

    /// Writes all of the bytes, unless a failure comes after the first.
    pub fn write(&self, bytes: &[u8]) -> Result<usize, Errno> {
        threads::retry_writes(&self.0, Deadline::NEVER, bytes, |rest| {
            rustix::io::write(&self.0, rest)
        })
    }
}
