//! A plain interpreter of SOF, which shares nothing with tadka's front end.
//!
//! It has what the generators write: no input, random numbers or transcendental functions.

mod calls;
mod format;
mod library;
mod machine;
mod operators;
mod syntax;
mod value;

use crate::mode::Outcome;
use machine::Machine;
use value::Value;

/// Why code stops before its end.
enum Unwind {
    Error(&'static str),
    Return(Option<Value>),
}

type Run<T> = Result<T, Unwind>;

const TYPE_ERROR: Unwind = Unwind::Error("TypeError");

pub fn interpret(program: &str) -> Outcome {
    let (main, modules) = crate::files::split(program);
    let mut machine = Machine::new(modules);
    let (status, error) = match machine.run_module(main) {
        Err(Unwind::Error(kind)) => (1, kind),
        _ => (0, ""),
    };
    Outcome { status: Some(status), stdout: machine.output, stderr: error.into() }
}
