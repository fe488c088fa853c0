//! Variables, registers and the kill list.

use super::arithmetic::binary;
use super::machine::Machine;
use super::namespaces::{DEFAULT, split_name};
use super::value::{Value, shared};
use super::{OPERAND_COUNT, Run, fail, or_fail};

pub const OPCODES: &str = "PUT BAKE DEL SWAP NULL FLAG UNFLAG FLIP SEQ PSEQ PACK MAP \
    INC DEC IMUL IDIV KILL WAKE KGET SIGN POKE PEEK REVOKE";

impl Machine<'_> {
    pub fn read_variable(&self, full_name: &str) -> Run<Value> {
        let (space, name) = split_name(full_name);
        let is_local = space == DEFAULT && !self.scopes.is_empty() && name.starts_with('@');
        let namespace = if is_local { self.current() } else { self.find_namespace(space)? };
        or_fail(namespace.borrow().variables.get(name).cloned(), "Name error")
    }

    /// From the current scope alone.
    pub fn load(&self, name: &Value) -> Run<Value> {
        or_fail(self.current().borrow().variables.get(&name.name()?).cloned(), "Name error")
    }

    pub fn store(&mut self, name: &Value, value: Value) -> Run<()> {
        self.current().borrow_mut().set(&name.name()?, value)
    }

    fn remove(&mut self, name: &Value) -> Run<Value> {
        or_fail(self.current().borrow_mut().variables.remove(&name.name()?), "Name error")
    }

    pub fn run_variable_opcode(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        match (opcode, operands) {
            ("PUT", [value, name]) => self.store(name, value.clone()),
            ("BAKE", [value, full_name]) => {
                let full_name = full_name.name()?;
                let (space, name) = split_name(&full_name);
                self.find_namespace(space)?.borrow_mut().set(name, value.clone())
            }
            ("DEL", [name]) => self.remove(name).map(drop),
            ("SWAP", [a, b]) => {
                let (in_a, in_b) = (self.load(a)?, self.load(b)?);
                self.store(a, in_b)?;
                self.store(b, in_a)
            }
            ("NULL", [name]) => self.store(name, Value::Null),
            ("FLAG" | "UNFLAG", [name]) => self.store(name, Value::Bool(opcode == "FLAG")),
            ("FLIP", [name]) => self.store(name, Value::Bool(!self.load(name)?.is_true())),
            ("SEQ", [name, items @ ..]) => self.store(name, Value::Seq(shared(items.into()))),
            ("PSEQ", [name, items @ ..]) => self.store(name, Value::Pseq(shared(items.into()))),
            ("PACK", [name, items @ ..]) => self.store(name, Value::Pack(items.into())),
            ("MAP", [name]) => self.store(name, Value::Map(shared(Vec::new()))),
            ("INC" | "DEC" | "IMUL" | "IDIV", _) => self.update(opcode, operands),
            ("KILL" | "WAKE" | "KGET", _) => self.use_kill_list(opcode, operands),
            _ => self.use_register(opcode, operands),
        }
    }

    fn update(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        let (name, step) = match operands {
            [name] => (name, &Value::Int(1.into())),
            [name, step] => (name, step),
            _ => return fail(OPERAND_COUNT),
        };
        let operation = match opcode {
            "INC" => "ADD",
            "DEC" => "SUB",
            "IMUL" => "MUL",
            _ => "DIV",
        };
        self.store(name, binary(operation, &self.load(name)?, step)?)
    }

    fn use_kill_list(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        let scope = self.current();
        let length = scope.borrow().kill_list.len();
        match (opcode, operands) {
            ("KILL", [name] | [name, _]) => {
                let value = self.remove(name)?;
                let is_free = |ticket: &usize| !scope.borrow().kill_list.contains_key(ticket);
                let ticket = (length..).find(is_free).unwrap();
                scope.borrow_mut().kill_list.insert(ticket, value);
                operands.get(1).map_or(Ok(()), |name| self.store(name, Value::Int(ticket.into())))
            }
            ("WAKE", [ticket, name]) => {
                let ticket = usize::try_from(or_fail(ticket.integer(), "Type error")?).ok();
                let value = ticket.and_then(|it| scope.borrow_mut().kill_list.remove(&it));
                self.store(name, or_fail(value, "Ticket error")?)
            }
            ("KGET", [name]) => self.store(name, Value::Int(length.into())),
            _ => fail(OPERAND_COUNT),
        }
    }

    fn use_register(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        const MISSING: &str = "Invalid register error";
        match (opcode, operands) {
            ("SIGN", [name]) => {
                let name = name.name()?;
                let lengths: Vec<_> = name.split('.').map(str::len).collect();
                if !matches!(lengths[..], [0..=3] | [0..=8, 0..=3]) {
                    return fail("Invalid register name error");
                }
                self.registers.insert(name, Value::Null);
            }
            ("POKE", [name, value]) => {
                *or_fail(self.registers.get_mut(&name.name()?), MISSING)? = value.clone();
            }
            ("PEEK", [name, target]) => {
                self.store(target, or_fail(self.registers.get(&name.name()?).cloned(), MISSING)?)?;
            }
            ("REVOKE", [name]) => _ = or_fail(self.registers.remove(&name.name()?), MISSING)?,
            _ => return fail(OPERAND_COUNT),
        }
        Ok(())
    }
}
