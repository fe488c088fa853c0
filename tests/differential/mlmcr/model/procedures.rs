//! Defining, calling and leaving functions, lambdas and subroutines.

use super::machine::{BodyKind, Machine};
use super::namespaces::{DEFAULT, Namespace, Scope, Table};
use super::syntax::{self, Line};
use super::value::{Procedure, Value, shared};
use super::{OPERAND_COUNT, Run, UNSUPPORTED, Unwind, fail, or_fail};
use num_bigint::BigInt;
use std::rc::Rc;

pub const OPCODES: &str = "CALL JUMP GIVE HAND SNAG COOK";

impl Machine<'_> {
    /// Runs a FUNC, SUBR or DO.
    pub fn define(&mut self, line: &Line) -> Run<()> {
        let (name, rest) = or_fail(line.operands.split_first(), OPERAND_COUNT)?;
        let (mut parameters, mut catch_all, mut lines) = (Vec::new(), None, line.body.clone());
        for operand in rest {
            match operand.split_at(1) {
                (":", text) => lines.push(Rc::new(syntax::line(text))),
                _ if catch_all.is_some() => return fail("Definition error"),
                ("?", name) => catch_all = Some(name.to_owned()),
                _ => parameters.push(self.read(operand)?.name()?),
            }
        }

        let procedure = Rc::new(Procedure { parameters, catch_all, lines: lines.into() });
        let value = match &*line.opcode {
            "FUNC" => Value::Func(procedure),
            "SUBR" => Value::Subr(procedure),
            _ => Value::Proc(procedure),
        };
        self.store(&self.read(name)?, value)
    }

    pub fn call(&mut self, callee: &Value, arguments: &[Value]) -> Run<Value> {
        match callee {
            Value::Subr(subroutine) => {
                self.run_body(BodyKind::Subroutine, &subroutine.lines.borrow())?;
                Ok(Value::Null)
            }
            Value::Func(function) => {
                let default = self.top_level[DEFAULT].borrow().shallow_copy();
                let ext = shared(Namespace::new("@"));
                self.activate(
                    function,
                    arguments,
                    [(DEFAULT.into(), default), ("EXT".into(), ext)].into(),
                )
            }
            Value::Proc(lambda) => {
                let callers = self.table(self.scopes.len()).clone();
                self.activate(lambda, arguments, callers)
            }
            _ => fail(UNSUPPORTED),
        }
    }

    fn activate(
        &mut self,
        callee: &Procedure,
        arguments: &[Value],
        namespaces: Table,
    ) -> Run<Value> {
        let split = arguments.split_at_checked(callee.parameters.len());
        let split = split.filter(|(_, extra)| extra.is_empty() || callee.catch_all.is_some());
        let (named, extra) = or_fail(split, "Argument count error")?;
        let mut locals = Namespace::new("@");
        for (name, argument) in callee.parameters.iter().zip(named) {
            locals.set(name, argument.clone())?;
        }
        if let Some(name) = &callee.catch_all {
            locals.set(name, Value::Pack(extra.into()))?;
        }

        let lines = callee.lines.borrow().clone();
        self.scopes.push(Scope { locals: shared(locals), namespaces });
        let ending = self.run_body(BodyKind::Activation, &lines);
        self.scopes.pop();
        match ending {
            Ok(()) => Ok(Value::Null),
            Err(Unwind::Return { outer_levels: 0, value }) => Ok(value),
            Err(Unwind::Return { outer_levels, value }) => {
                Err(Unwind::Return { outer_levels: outer_levels - 1, value })
            }
            Err(other) => Err(other),
        }
    }

    pub fn run_procedure_opcode(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        match (opcode, operands) {
            ("CALL", [Value::Subr(_), _, ..]) => fail(UNSUPPORTED),
            ("CALL", [callee, arguments @ .., target]) => {
                let result = self.call(callee, arguments)?;
                self.store(target, result)
            }
            ("JUMP", [callee]) => self.call(callee, &[]).map(drop),
            ("GIVE", _) if self.body().kind != BodyKind::Activation => fail("Context error"),
            ("GIVE", values) => self.hand(0.into(), values),
            ("HAND", [_, ..]) if self.scopes.is_empty() => fail("Context error"),
            ("HAND", [depth, values @ ..]) => {
                self.hand(or_fail(depth.integer(), "Type error")?, values)
            }
            ("SNAG", [lambda, values @ ..]) => {
                let values: Vec<_> = values.iter().map(Value::to_string).collect();
                self.extend_lambda(lambda, &format!("GIVE {}", values.join(",")))
            }
            ("COOK", [lambda, value, name]) => {
                self.extend_lambda(lambda, &format!("BAKE {value}, >>{name}"))
            }
            _ => fail(OPERAND_COUNT),
        }
    }

    fn hand(&self, depth: BigInt, values: &[Value]) -> Run<()> {
        let depth = usize::try_from(depth.max(0.into())).ok();
        let outer_levels = or_fail(depth.filter(|&it| it < self.scopes.len()), "Stack error")?;
        let value = match values {
            [] => Value::Null,
            [value] => value.clone(),
            _ => Value::Pack(values.into()),
        };
        Err(Unwind::Return { outer_levels, value })
    }

    fn extend_lambda(&mut self, name: &Value, line: &str) -> Run<()> {
        let Value::Proc(lambda) = self.load(name)? else { return fail(UNSUPPORTED) };
        lambda.lines.borrow_mut().push(Rc::new(syntax::line(line)));
        Ok(())
    }
}
