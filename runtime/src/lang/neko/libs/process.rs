//! `process_` and `sys_command`: other programs.

use super::support::{Open, OrRefuse, Text};
use crate::io::Errno;
use crate::lang::neko::arguments::{Checked, Fault, convert, require, throw_text, within};
use crate::process::{Child, Pipe, SHELL};
use crate::{Array, Str, Trace, throw};
use alloc::{format, rc::Rc, vec, vec::Vec};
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
    let run = || Child::spawn(SHELL, &[b"-c", command], None)?.wait();
    let status = if command.is_empty() { None } else { run().ok() };
    status
        .and_then(|end| end.exit_status().or_else(|| Some(end.terminating_signal()? << 8)))
        .unwrap_or(-1)
}

/// Without an array of arguments, the command is a line for the shell.
fn process_run(Text(command): Text, arguments: Option<Array>) -> Checked {
    let text = |argument| convert(argument).map(|Text(text)| text);
    let (name, arguments) = match arguments {
        Some(arguments) => (command, arguments.iter().map(text).collect::<Checked<Vec<_>>>()?),
        None => (SHELL, vec![b"-c", command]),
    };
    let (child, [input, output, error]) = Child::spawn_piped(name, &arguments)?;
    Ok(Open::<Process>::wrap(Process { child, input: Some(input.into()).into(), output, error }))
}

/// The end of the stream is an error.
fn read(pipe: &Pipe, string: Str, start: usize, length: usize) -> Checked<usize> {
    let range = within(string.len(), start, length)?;
    let count = string.modify(|bytes| pipe.read(&mut bytes[range]))?;
    require(count > 0).map(|()| count)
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
            Errno::PIPE => throw_text("Broken pipe").into(),
            _ => Fault::BadArgument,
        },
    )
}

fn process_stdin_close(process: Open<Process>) -> Checked<()> {
    process.input.take().map(drop).or_refuse()
}

fn process_exit(process: Open<Process>) -> Checked<i32> {
    let end = process.child.wait()?;
    match end.terminating_signal() {
        Some(signal) => Err(throw(format!("process killed by signal {signal}")).into()),
        None => end.exit_status().or_refuse(),
    }
}

fn process_pid(process: Open<Process>) -> i32 {
    process.child.id.as_raw_pid()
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
