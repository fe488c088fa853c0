//! IF chains, loops and try mode.

use super::machine::Machine;
use super::syntax::Line;
use super::value::Value;
use super::{OPERAND_COUNT, Run, UNSUPPORTED, Unwind, fail, or_fail};
use std::rc::Rc;

pub const OPCODES: &str = "IF ELIF ELSE FOR FORI SKIP NEXT TRY WHEN ACE THEN STOP CAST";
const MISMATCH: &str = "Mismatch error";

#[derive(Default)]
pub struct TryMode {
    pending: Option<Rc<str>>,
    /// Since the last TRY.
    has_failed: bool,
}

impl TryMode {
    pub fn record(&mut self, kind: Rc<str>) {
        self.pending.get_or_insert(kind);
        self.has_failed = true;
    }
}

/// The operands `call, [args..., return]`.
struct Call<'a> {
    callee: &'a Value,
    arguments: &'a [Value],
    target: Option<&'a Value>,
}

impl<'a> Call<'a> {
    fn of(operands: &'a [Value]) -> Run<Call<'a>> {
        match operands {
            [] => fail(OPERAND_COUNT),
            [callee] => Ok(Call { callee, arguments: &[], target: None }),
            [callee, arguments @ .., target] => {
                Ok(Call { callee, arguments, target: Some(target) })
            }
        }
    }
}

impl Machine<'_> {
    pub fn run_control_opcode(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        match (opcode, operands) {
            ("IF" | "ELIF", [condition, call @ ..]) => {
                self.branch(opcode, condition.is_true(), &Call::of(call)?)
            }
            ("ELSE", call) => self.branch(opcode, true, &Call::of(call)?),

            ("FOR", [item, array, call @ ..]) => self.run_for(None, item, array, &Call::of(call)?),
            ("FORI", [index, item, array, call @ ..]) => {
                self.run_for(Some(index), item, array, &Call::of(call)?)
            }
            ("SKIP" | "NEXT", []) if self.running_loops == 0 => fail("Control flow error"),
            ("SKIP", []) => Err(Unwind::Skip),
            ("NEXT", []) => Err(Unwind::Next),

            ("TRY", call) => self.attempt(&Call::of(call)?),
            ("WHEN", [wanted, call @ ..]) => {
                let (call, wanted) = (Call::of(call)?, wanted.to_string());
                let caught = self.try_mode()?.pending.take_if(|it| wanted == "*" || wanted == **it);
                self.call_if(caught.is_some(), &call)
            }
            ("ACE" | "THEN", call) => {
                let (call, has_failed) = (Call::of(call)?, self.try_mode()?.has_failed);
                self.call_if(opcode == "THEN" || !has_failed, &call)
            }
            ("STOP", []) => or_fail(self.body().try_mode.take(), MISMATCH).map(drop),
            ("CAST", [kind] | [kind, _]) => fail(&kind.to_string()),
            _ => fail(OPERAND_COUNT),
        }
    }

    /// Stores None if it does not call.
    fn call_if(&mut self, condition: bool, call: &Call) -> Run<()> {
        let result = if condition { self.call(call.callee, call.arguments)? } else { Value::Null };
        call.target.map_or(Ok(()), |target| self.store(target, result))
    }

    fn branch(&mut self, opcode: &str, condition: bool, call: &Call) -> Run<()> {
        let chain = &mut self.body().chain;
        let was_taken = opcode != "IF" && or_fail(*chain, MISMATCH)?;
        *chain = (opcode != "ELSE").then_some(was_taken || condition);
        if was_taken { Ok(()) } else { self.call_if(condition, call) }
    }

    fn try_mode(&mut self) -> Run<&mut TryMode> {
        or_fail(self.body().try_mode.as_mut(), MISMATCH)
    }

    fn attempt(&mut self, call: &Call) -> Run<()> {
        self.body().try_mode.get_or_insert_default().has_failed = false;
        match self.call_if(true, call) {
            Err(Unwind::Error(kind)) => {
                self.try_mode()?.record(kind);
                self.call_if(false, call)
            }
            ending => ending,
        }
    }

    fn run_for(
        &mut self,
        index: Option<&Value>,
        item: &Value,
        array: &Value,
        call: &Call,
    ) -> Run<()> {
        let first_length = array.items_or(UNSUPPORTED)?.len();
        for position in 0usize.. {
            let items = array.items_or(UNSUPPORTED)?;
            if matches!(array, Value::Map(_)) && items.len() != first_length {
                return fail(UNSUPPORTED);
            }
            let Some(next) = items.into_iter().nth(position) else { break };
            if let Some(index) = index {
                self.store(index, Value::Int(position.into()))?;
            }
            self.store(item, next)?;

            let look_back = |argument: &Value| match argument {
                Value::Lookback(name) => self.load(&Value::text(name)),
                _ => Ok(argument.clone()),
            };
            let arguments = call.arguments.iter().map(look_back).collect::<Run<Vec<_>>>()?;
            if !self.run_round(&Call { arguments: &arguments, ..*call })? {
                break;
            }
        }
        Ok(())
    }

    /// Runs an ALA or DALA.
    pub fn run_while(&mut self, line: &Line) -> Run<()> {
        let (condition, rest) = or_fail(line.operands.split_first(), OPERAND_COUNT)?;
        let mut goes_on = line.opcode == "DALA" || self.read(condition)?.is_true();
        let operands = self.evaluate(rest)?;
        let call = Call::of(&operands)?;
        while goes_on {
            goes_on = self.run_round(&call)? && self.read(condition)?.is_true();
        }
        Ok(())
    }

    /// Gives whether the loop may go on.
    fn run_round(&mut self, call: &Call) -> Run<bool> {
        self.running_loops += 1;
        let ending = self.call_if(true, call);
        self.running_loops -= 1;
        match ending {
            Ok(()) | Err(Unwind::Next) => Ok(true),
            Err(Unwind::Skip) => Ok(false),
            Err(other) => Err(other),
        }
    }
}
