//! What each instruction does.

use super::{Lowering, Step};
use crate::front::neko::bytecode::instruction::Instruction::{self, *};
use crate::front::neko::bytecode::reader::Global;
use crate::front::neko::common::{Builtin, Fact, Operator, type_constant};
use crate::ir::{Op, Value};
use tadka_abi::entry::ThrowMode;
use tadka_abi::fields::Key;

impl<'m> Lowering<'_, 'm> {
    /// Lowers the next instruction, and says whether its stretch of code goes on.
    pub(super) fn step(&mut self) -> Step<bool> {
        let steps_left = self.linkage.steps_left.checked_sub(1);
        self.linkage.steps_left = steps_left.ok_or("is reached in too many different ways")?;

        let Some(&instruction) = self.linkage.module.code.get(self.next) else {
            return self.leave(0).map(|()| false);
        };
        self.next += 1;

        match instruction {
            Jump(target) => self.go_to(target)?,
            JumpIf(truth, target) => self.jump_if(truth, target)?,
            JumpTable(count) => self.jump_table(count)?,
            Ret(depth) => self.leave(depth)?,
            TailCall { count, depth } => {
                self.check_exit(depth)?;
                let (callee, args) = (self.accumulator(), self.pop_many(count)?);
                self.e.tail_call(callee, &args);
            }
            _ => return self.execute(instruction).and_then(|()| self.carry_on()),
        }
        Ok(false)
    }

    /// Having taken in a call, a builtin may have come to a tail call's end.
    fn carry_on(&mut self) -> Step<bool> {
        if let TailCall { .. } = self.linkage.module.code[self.next - 1] {
            self.leave(self.machine.depth())?;
        } else if self.linkage.survey.is_join[self.next] {
            self.go_to(self.next)?;
        } else {
            return Ok(true);
        }
        Ok(false)
    }

    fn leave(&mut self, depth: usize) -> Step {
        self.check_exit(depth)?;
        let result = self.accumulator();
        self.e.b.ret(result);
        Ok(())
    }

    /// The next few instructions, as far as nothing else leads to them.
    pub(super) fn upcoming(&self, count: usize) -> &'m [Instruction] {
        self.linkage.survey.straight_line(self.linkage.module, self.next, count)
    }

    pub(super) fn accumulator(&mut self) -> Value {
        self.machine.accumulator(&mut self.e)
    }

    fn pop(&mut self) -> Step<Value> {
        self.machine.pop(&mut self.e)
    }

    fn pop_many(&mut self, count: usize) -> Step<Vec<Value>> {
        self.machine.pop_many(&mut self.e, count)
    }

    pub(super) fn execute(&mut self, instruction: Instruction) -> Step {
        let result = match instruction {
            Nothing => return Ok(()),
            Pop(count) => return self.machine.discard(count),
            Trap(handler) => return self.trap(handler),
            EndTrap => return self.end_trap(),
            AccNull => self.e.null(),
            AccBool(truth) => self.e.b.bool(truth),
            AccInt(number) => self.e.int(number),
            AccThis => self.e.this(),
            AccStack(from_top) => self.machine.get(&mut self.e, from_top)?,
            AccGlobal(global) => self.read_global(global)?,
            AccEnv(index) if index < self.captures => self.e.b.capture(index),
            AccEnv(_) => self.throw("Reading Outside Env"),
            AccBuiltin(id) => self.builtin(id)?,
            _ => {
                let accumulator = self.accumulator();
                match self.consume(instruction, accumulator)? {
                    Some(result) => result,
                    None => return Ok(()),
                }
            }
        };
        self.machine.set_accumulator(result);
        Ok(())
    }

    /// An instruction that reads the accumulator. Gives its new value, if it changes.
    fn consume(&mut self, instruction: Instruction, value: Value) -> Step<Option<Value>> {
        match instruction {
            Push => self.machine.push(value)?,
            SetStack(from_top) => self.machine.set(&mut self.e, from_top, value)?,
            SetGlobal(global) => self.write_global(global, value),
            SetEnv(index) if index < self.captures => {
                let b = &mut self.e.b;
                b.emit(Op::SetCapture(b.id(), index as u32), &[b.closure(), value]);
            }
            SetEnv(_) => _ = self.throw("Writing Outside Env"),
            SetThis => self.e.b.set(self.e.this, value),
            SetField(key) => {
                let object = self.pop()?;
                self.e.set_field(object, key, value);
                self.note_field(object, key, value);
            }
            SetArray => {
                let (container, index) = (self.pop()?, self.pop()?);
                self.e.set_index(container, index, value);
            }
            SetIndex(index) => {
                let (container, index) = (self.pop()?, self.e.int(index));
                self.e.set_index(container, index, value);
            }
            _ => return self.compute(instruction, value).map(Some),
        }
        Ok(None)
    }

    fn compute(&mut self, instruction: Instruction, value: Value) -> Step<Value> {
        Ok(match instruction {
            AccField(key) => self.read_field(value, key),
            AccArray => {
                let container = self.pop()?;
                self.e.index(container, value)
            }
            AccIndex(index) => {
                let index = self.e.int(index);
                self.e.index(value, index)
            }
            Call(count) => {
                let args = self.pop_many(count)?;
                self.e.call(value, &args)
            }
            ObjCall(count) => {
                let (receiver, args) = (self.pop()?, self.pop_many(count)?);
                match self.linkage.module.code[..self.next - 1].last() {
                    Some(&AccField(key)) => self.e.call_method(value, key, receiver, &args),
                    _ => self.e.call_with(value, receiver, &args),
                }
            }
            Apply(count) => {
                let operands = [vec![value], self.pop_many(count)?].concat();
                self.e.call_builtin(Builtin::known("apply"), &operands)
            }
            MakeArray { pushed, accumulator_last } => {
                let mut items = self.pop_many(pushed)?;
                items.insert(if accumulator_last { pushed } else { 0 }, value);
                self.array(&items)?
            }
            New => self.e.call_builtin(Builtin::known("new"), &[value]),
            TestNull(relation) => {
                let null = self.e.null();
                self.e.binary(Operator::Compare(relation), value, null)
            }
            Binary(operator) => {
                let left = self.pop()?;
                self.e.binary(operator, left, value)
            }
            Builtin1(name) => self.e.call_builtin(Builtin::known(name), &[value]),
            Builtin2(name) => {
                let first = self.pop()?;
                self.e.call_builtin(Builtin::known(name), &[first, value])
            }
            _ => return Err("does not follow the function that it gives captures to"),
        })
    }

    fn throw(&mut self, message: &str) -> Value {
        let message = self.e.linked.program.string(message);
        let message = self.e.b.constant(message);
        self.e.b.throw(message, ThrowMode::Fresh);
        message
    }

    fn read_global(&mut self, global: usize) -> Step<Value> {
        let (slot, linkage) = (self.linkage.slots[global], &self.linkage);
        if let Some(variable) = slot.variable {
            let guess = linkage.survey.globals[global].function.and_then(|it| linkage.function(it));
            let value = self.e.b.load_global(variable);
            self.note_global(global, value);
            return Ok(self.e.noting(value, guess.map(Fact::Function)));
        }

        if let Some(function) = linkage.function(global) {
            let &[MakeEnv(count)] = self.upcoming(1) else {
                return Ok(self.closure(function, &[]));
            };
            self.next += 1;
            let captures = self.pop_many(count)?;
            let used = self.linkage.survey.globals[global].captures.unwrap_or(0);
            return Ok(self.closure(function, &captures[..used]));
        }

        match &linkage.module.globals[global] {
            Global::String(text) => Ok(self.e.string(slot.initial, text)),
            _ if linkage.survey.templates.contains_key(&global) => self.object_literal(global),
            _ => Ok(self.e.b.constant(slot.initial)),
        }
    }

    fn write_global(&mut self, global: usize, value: Value) {
        if let Some(variable) = self.linkage.slots[global].variable {
            self.e.b.store_global(variable, value);
            self.note_global(global, value);
        }
    }

    /// A builtin that is called at once never becomes a value.
    fn builtin(&mut self, id: Key) -> Step<Value> {
        let (name, environment) = (self.linkage.module.builtins[&id], self.linkage.environment);
        let Some(builtin) = Builtin::named(name) else {
            return Ok(match type_constant(name) {
                Some(code) => self.e.int(code),
                None if name == "loader" => self.e.b.load_global(environment.loader),
                None => self.e.b.load_global(environment.exports),
            });
        };

        let &[Call(count) | TailCall { count, .. }] = self.upcoming(1) else {
            return Ok(self.e.builtin_value(builtin));
        };
        self.next += 1;
        let args = self.pop_many(count)?;

        if name == "array" {
            return self.array(&args);
        }

        Ok(self.e.call_builtin(builtin, &args))
    }

    /// An array that goes straight to `$call` or `$objcall` is never made.
    fn array(&mut self, items: &[Value]) -> Step<Value> {
        if !matches!(self.linkage.module.code[self.next - 1], TailCall { .. })
            && let [Push, AccBuiltin(id), Call(3) | TailCall { count: 3, .. }] = self.upcoming(3)
            && let Some(builtin) = Builtin::named(self.linkage.module.builtins[id])
            && builtin.spreads_array()
        {
            self.next += 3;
            self.e.b.at(self.linkage.module.position(self.next - 1));
            let (second, first) = (self.pop()?, self.pop()?);
            return Ok(self.e.call_spread(builtin, [first, second], items));
        }
        Ok(self.e.b.array(items))
    }
}
