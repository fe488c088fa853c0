//! A plain interpreter of mlmcr, which shares nothing with tadka's front end.
//!
//! It has what the generators write: no `PULL`, `NEW`, or limit on the kill list or on recursion.

mod arithmetic;
mod arrays;
mod comparison;
mod control;
mod conversion;
mod machine;
mod namespaces;
mod procedures;
mod syntax;
mod value;
mod variables;

use crate::mode::Outcome;
use machine::{BodyKind, Machine};
use std::rc::Rc;
use value::Value;

/// Why a body stops before its end.
enum Unwind {
    Error(Rc<str>),
    /// Ends `outer_levels` activations besides the innermost.
    Return {
        outer_levels: usize,
        value: Value,
    },
    Skip,
    Next,
    Exit(i32),
}

type Run<T> = Result<T, Unwind>;

/// The operands' types do not go together.
const CLASH: &str = "Opcode error";
/// An operand's type does not have the operation.
const UNSUPPORTED: &str = "Operation type error";
const OPERAND_COUNT: &str = "Argument error";

fn fail<T>(kind: &str) -> Run<T> {
    Err(Unwind::Error(kind.into()))
}

fn or_fail<T>(found: Option<T>, kind: &str) -> Run<T> {
    found.map_or_else(|| fail(kind), Ok)
}

pub fn interpret(program: &str) -> Outcome {
    let (main, headers) = crate::files::split(program);
    let mut machine = Machine::new(headers);
    let (status, error) = match machine.run_body(BodyKind::File, &syntax::parse(main)) {
        Err(Unwind::Error(kind)) => (1, kind.to_string()),
        Err(Unwind::Exit(status)) => (status, String::new()),
        _ => (0, String::new()),
    };
    Outcome { status: Some(status), stdout: machine.output, stderr: error }
}
