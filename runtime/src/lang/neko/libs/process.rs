//! `process_` and `sys_command`: other programs.

use super::support::{Open, OrRefuse, Text};
use crate::lang::neko::arguments::{Checked, Fault, convert, require, throw_text, within};
use crate::services::process::{Child, Pipe};
use crate::sys::children::shell_command;
use crate::sys::{Ending, Error};
use crate::{Array, Str, Trace, throw};
use alloc::{format, rc::Rc, vec::Vec};
use core::cell::RefCell;

/// What the kernel keeps for three pipes. Counting it gets forgotten processes collected.
const PIPE_BYTES: usize = 3 << 16;

struct Process {
    child: Child,
    input: RefCell<Option<Rc<Pipe>>>,
    output: Pipe,
    error: Pipe,
}

impl Trace for Process {
    fn external_bytes(&self) -> usize {
        PIPE_BYTES
    }
}

/// Gives the status, or else the signal that ended the command times 256.
fn sys_command(Text(command): Text) -> i32 {
    if command.is_empty() {
        return -1;
    }
    let (shell, arguments) = shell_command(command);
    match Child::spawn(shell, &arguments, None).and_then(|child| child.wait()) {
        Ok(Ending::Status(status)) => status,
        Ok(Ending::Signal(signal)) => signal << 8,
        Err(_) => -1,
    }
}

/// Without an array of arguments, the command is a line for the shell.
fn process_run(Text(command): Text, arguments: Option<Array>) -> Checked {
    let text = |argument| convert(argument).map(|Text(text)| text);
    let (name, arguments) = match arguments {
        Some(arguments) => (command, arguments.iter().map(text).collect::<Checked<Vec<_>>>()?),
        None => {
            let (shell, arguments) = shell_command(command);
            (shell, arguments.into())
        }
    };
    let (child, [input, output, error]) = Child::spawn_piped(name, &arguments)?;
    Ok(Open::<Process>::wrap(Process { child, input: Some(input.into()).into(), output, error }))
}

/// The end of the stream is an error.
fn read(pipe: &Pipe, string: Str, start: usize, length: usize) -> Checked<usize> {
    within(string.len(), start, length)?;
    let bytes = pipe.read(length)?;
    string.write(start, &bytes);
    require(!bytes.is_empty()).map(|()| bytes.len())
}

fn process_stdout_read(
    process: Open<Process>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    read(&process.output, string, start, length)
}

fn process_stderr_read(
    process: Open<Process>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    read(&process.error, string, start, length)
}

fn process_stdin_write(
    process: Open<Process>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    let input = process.input.borrow().clone().or_refuse()?;
    input.write(&string.bytes()[within(string.len(), start, length)?]).map_err(
        |error| match error {
            Error::BROKEN_PIPE => throw_text("Broken pipe").into(),
            _ => Fault::BadArgument,
        },
    )
}

fn process_stdin_close(process: Open<Process>) -> Checked<()> {
    process.input.take().map(drop).or_refuse()
}

fn process_exit(process: Open<Process>) -> Checked<i32> {
    match process.child.wait()? {
        Ending::Status(status) => Ok(status),
        Ending::Signal(signal) => Err(throw(format!("process killed by signal {signal}")).into()),
    }
}

fn process_pid(process: Open<Process>) -> i32 {
    process.child.id()
}

fn process_close(process: Open<Process>) {
    process.close();
}

fn process_kill(process: Open<Process>) {
    process.child.kill();
}

primitives!("std":
    sys_command(command), process_run(command, arguments),
    process_stdout_read(process, string, start, length),
    process_stderr_read(process, string, start, length),
    process_stdin_write(process, string, start, length), process_stdin_close(process),
    process_exit(process), process_pid(process), process_close(process), process_kill(process),
);
