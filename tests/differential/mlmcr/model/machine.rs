//! The state of a running program, and the running of one line.

use super::control::TryMode;
use super::namespaces::{DEFAULT, Namespace, Opcode, Scope, Table};
use super::syntax::Line;
use super::value::{Procedure, Value, shared};
use super::{OPERAND_COUNT, Run, UNSUPPORTED, Unwind, fail, or_fail};
use super::{
    arithmetic, arrays, comparison, control, conversion, namespaces, procedures, variables,
};
use crate::files::Modules;
use std::collections::BTreeMap;
use std::rc::Rc;

pub struct Machine<'a> {
    pub output: String,
    pub headers: Modules<'a>,
    pub registers: BTreeMap<String, Value>,
    pub top_level: Table,
    /// The top-level namespace in which the running file's own lines store.
    pub file_namespace: String,
    /// One for each running function and lambda.
    pub scopes: Vec<Scope>,
    pub bodies: Vec<Body>,
    pub running_loops: usize,
}

/// One run of a file or a procedure.
pub struct Body {
    pub kind: BodyKind,
    /// Whether the open IF chain has taken a branch.
    pub chain: Option<bool>,
    pub try_mode: Option<TryMode>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum BodyKind {
    File,
    Subroutine,
    /// A function or a lambda.
    Activation,
}

enum Operand {
    Plain(Value),
    /// `*$A`, with its lambda.
    Application(Rc<Procedure>),
}

type Builtin<'a> = fn(&mut Machine<'a>, &str, &[Value]) -> Run<()>;

impl<'a> Machine<'a> {
    pub fn new(headers: Modules<'a>) -> Self {
        let registers = [("N", Value::Null), ("T", Value::Bool(true)), ("F", Value::Bool(false))];
        Machine {
            output: String::new(),
            headers,
            registers: registers.map(|(name, value)| (name.to_owned(), value)).into(),
            top_level: [(DEFAULT.to_owned(), shared(Namespace::new("$")))].into(),
            file_namespace: DEFAULT.to_owned(),
            scopes: Vec::new(),
            bodies: Vec::new(),
            running_loops: 0,
        }
    }

    pub fn body(&mut self) -> &mut Body {
        self.bodies.last_mut().expect("a body is running")
    }

    pub fn run_body(&mut self, kind: BodyKind, lines: &[Rc<Line>]) -> Run<()> {
        self.bodies.push(Body { kind, chain: None, try_mode: None });
        let ending = lines.iter().try_for_each(|line| {
            match (self.run_line(line), &mut self.body().try_mode) {
                (Err(Unwind::Error(kind)), Some(try_mode)) => try_mode.record(kind),
                (ending, _) => ending?,
            }
            Ok(())
        });
        self.bodies.pop();
        ending
    }

    fn run_line(&mut self, line: &Line) -> Run<()> {
        match &*line.opcode {
            "FUNC" | "SUBR" | "DO" => return self.define(line),
            "ALA" | "DALA" => return self.run_while(line),
            _ => {}
        }
        let operands = self.evaluate(&line.operands)?;
        match self.find_opcode(&line.opcode)? {
            Opcode::Bound(procedure) => self.call(&procedure, &operands).map(drop),
            Opcode::Slice(name) => self.compute(name, &operands, arrays::read),
            Opcode::Builtin(name) => Self::builtin(&name).unwrap()(self, &name, &operands),
        }
    }

    pub fn builtin(name: &str) -> Option<Builtin<'a>> {
        let groups: [(&str, Builtin); 11] = [
            (arithmetic::OPCODES, |it, name, all| it.compute(name, all, arithmetic::compute)),
            (comparison::OPCODES, |it, name, all| it.compute(name, all, comparison::compute)),
            (conversion::OPCODES, |it, name, all| it.compute(name, all, conversion::compute)),
            (arrays::READING_OPCODES, |it, name, all| it.compute(name, all, arrays::read)),
            (arrays::MAP_READING_OPCODES, Self::read_map),
            (arrays::CHANGING_OPCODES, Self::change_array),
            (variables::OPCODES, Self::run_variable_opcode),
            (namespaces::OPCODES, Self::run_namespace_opcode),
            (procedures::OPCODES, Self::run_procedure_opcode),
            (control::OPCODES, Self::run_control_opcode),
            ("PUSH PASS EXIT", Self::run_other_opcode),
        ];
        let has_it = |(names, _): &(&str, _)| names.split_whitespace().any(|it| it == name);
        groups.into_iter().find(has_it).map(|(_, builtin)| builtin)
    }

    /// Runs an opcode that stores a function of its other operands in its last.
    fn compute(
        &mut self,
        opcode: &str,
        operands: &[Value],
        function: fn(&str, &[Value]) -> Run<Value>,
    ) -> Run<()> {
        let (target, inputs) = or_fail(operands.split_last(), OPERAND_COUNT)?;
        self.store(target, function(opcode, inputs)?)
    }

    fn read_map(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        let mut operands = operands.to_vec();
        if let Some(name @ Value::Str(_)) = operands.first_mut() {
            *name = self.load(name)?;
        }
        self.compute(opcode, &operands, arrays::read_map)
    }

    fn change_array(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        let (name, rest) = or_fail(operands.split_first(), OPERAND_COUNT)?;
        let taken = arrays::change(opcode, &self.load(name)?, rest)?;
        taken.map_or(Ok(()), |taken| self.store(&rest[rest.len() - 1], taken))
    }

    fn run_other_opcode(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        match (opcode, operands) {
            ("PUSH", _) => {
                self.output.extend(operands.iter().map(Value::to_string).chain(["\n".into()]));
                Ok(())
            }
            ("PASS", []) => Ok(()),
            ("EXIT", [] | [_]) => {
                let status = operands.first().and_then(|it| it.integer()?.try_into().ok());
                Err(Unwind::Exit(status.unwrap_or(0)))
            }
            _ => fail(OPERAND_COUNT),
        }
    }

    pub fn evaluate(&mut self, operands: &[String]) -> Run<Vec<Value>> {
        let read = |operand: &String| match operand.strip_prefix('*') {
            None | Some("") => self.read(operand).map(Operand::Plain),
            Some(name) => match self.read(name)? {
                Value::Proc(lambda) => Ok(Operand::Application(lambda)),
                _ => fail(UNSUPPORTED),
            },
        };
        let mut rest = operands.iter().map(read).collect::<Run<Vec<_>>>()?.into_iter();
        let mut values = Vec::new();
        while rest.len() > 0 {
            values.push(self.next_value(&mut rest)?);
        }
        Ok(values)
    }

    fn next_value(&mut self, rest: &mut dyn Iterator<Item = Operand>) -> Run<Value> {
        let lambda = match or_fail(rest.next(), "Argument count error")? {
            Operand::Plain(value) => return Ok(value),
            Operand::Application(lambda) => lambda,
        };
        if lambda.catch_all.is_some() {
            return fail("Lambda error");
        }
        let arguments = lambda.parameters.iter().map(|_| self.next_value(rest));
        let arguments = arguments.collect::<Run<Vec<_>>>()?;
        self.call(&Value::Proc(lambda), &arguments)
    }

    pub fn read(&self, operand: &str) -> Run<Value> {
        const SIGILS: [&str; 12] =
            ["##", "#", "!", "^", "<>", "&", ":", "<->", "<-", "->", ">>", ">"];
        let sigil = SIGILS.into_iter().find(|it| operand.starts_with(it)).unwrap_or("");
        match (sigil, &operand[sigil.len()..]) {
            ("##", digits) => conversion::parse_float(digits),
            ("#", digits) => conversion::parse_int(digits),
            ("!", truth) => Ok(Value::Bool(truth != "0")),
            ("^", name) => Ok(Value::Lookback(name.into())),
            ("<>", name) => or_fail(self.registers.get(name).cloned(), "Invalid register error"),
            ("", name) if name != "*" => self.read_variable(name),
            (_, text) => Ok(Value::text(text)),
        }
    }
}
