//! `process_` and `sys_command`: other programs.

use super::support::{Open, OrRefuse, Text};
use crate::lang::neko::arguments::{Checked, Fault, convert, part, require, throw_text, within};
use crate::services::process::{Child, Pipe};
use crate::sys::children::shell_command;
use crate::sys::{Ending, Error};
use crate::{Array, Heap, Str, Trace, Tracer, throw};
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
    fn trace(&self, _: &mut Tracer) {}

    fn external_bytes(&self) -> usize {
        PIPE_BYTES
    }
}

/// Gives the status, or else the signal that ended the command times 256.
fn sys_command(heap: &mut Heap, Text(command): Text) -> i32 {
    if command.is_empty() {
        return -1;
    }
    let (shell, arguments) = shell_command(&command);
    match Child::spawn(shell, &arguments, None).and_then(|child| child.wait(heap)) {
        Ok(Ending::Status(status)) => status,
        Ok(Ending::Signal(signal)) => signal << 8,
        Err(_) => -1,
    }
}

/// Without an array of arguments, the command is a line for the shell.
fn process_run(Text(command): Text, arguments: Option<Array>) -> Checked {
    let (child, [input, output, error]) = match arguments {
        Some(arguments) => {
            let texts = arguments.iter().map(convert).collect::<Checked<Vec<Text>>>()?;
            Child::spawn_piped(&command, &texts.iter().map(|text| &text.0[..]).collect::<Vec<_>>())
        }
        None => {
            let (shell, arguments) = shell_command(&command);
            Child::spawn_piped(shell, &arguments)
        }
    }?;
    Ok(Open::<Process>::wrap(Process { child, input: Some(input.into()).into(), output, error }))
}

/// The end of the stream is an error.
fn read(heap: &mut Heap, pipe: &Pipe, string: Str, start: usize, length: usize) -> Checked<usize> {
    within(string.len(), start, length)?;
    let bytes = pipe.read(heap, length)?;
    string.write(heap, start, &bytes);
    require(!bytes.is_empty()).map(|()| bytes.len())
}

fn process_stdout_read(
    heap: &mut Heap,
    process: Open<Process>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    read(heap, &process.output, string, start, length)
}

fn process_stderr_read(
    heap: &mut Heap,
    process: Open<Process>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    read(heap, &process.error, string, start, length)
}

fn process_stdin_write(
    heap: &mut Heap,
    process: Open<Process>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    let input = process.input.borrow().clone().or_refuse()?;
    input.write(heap, part(string.bytes(), start, length)?).map_err(|error| match error {
        Error::BROKEN_PIPE => throw_text("Broken pipe").into(),
        _ => Fault::BadArgument,
    })
}

fn process_stdin_close(process: Open<Process>) -> Checked<()> {
    process.input.take().map(drop).or_refuse()
}

fn process_exit(heap: &mut Heap, process: Open<Process>) -> Checked<i32> {
    match process.child.wait(heap)? {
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
