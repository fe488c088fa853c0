//! Namespaces: where names are found, and the opcodes that make, copy and fill them.

use super::machine::{BodyKind, Machine};
use super::value::{Shared, Value, shared};
use super::{OPERAND_COUNT, Run, arrays, fail, or_fail, syntax};
use std::collections::BTreeMap;
use std::mem;

pub const OPCODES: &str = "MAKE DUMP REN CLONE TAKE SYNC BIND WRAP USE NAME";
pub const DEFAULT: &str = "_DEFAULT";
const NAMESPACE_ERROR: &str = "Namespace error";

pub type Table = BTreeMap<String, Shared<Namespace>>;

#[derive(Clone, Default)]
pub struct Namespace {
    prefix: String,
    pub variables: BTreeMap<String, Value>,
    opcodes: BTreeMap<String, Opcode>,
    pub kill_list: BTreeMap<usize, Value>,
}

#[derive(Clone)]
pub enum Opcode {
    Builtin(String),
    Slice(&'static str),
    Bound(Value),
}

/// What a running function or lambda holds.
pub struct Scope {
    pub locals: Shared<Namespace>,
    pub namespaces: Table,
}

impl Namespace {
    pub fn new(prefix: &str) -> Namespace {
        Namespace { prefix: prefix.into(), ..Namespace::default() }
    }

    pub fn shallow_copy(&self) -> Shared<Namespace> {
        shared(Namespace { kill_list: BTreeMap::new(), ..self.clone() })
    }

    pub fn set(&mut self, name: &str, value: Value) -> Run<()> {
        let digits = name.strip_prefix(&self.prefix).unwrap_or_default();
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_ascii_hexdigit()) {
            return fail("Format error");
        }
        self.variables.insert(name.into(), value);
        Ok(())
    }
}

/// Gives the namespace of `NS.x`, and the name in it.
pub fn split_name(full_name: &str) -> (&str, &str) {
    full_name.split_once('.').unwrap_or((DEFAULT, full_name))
}

impl Machine<'_> {
    /// Where `->X` stores.
    pub fn current(&self) -> Shared<Namespace> {
        let locals = self.scopes.last().map(|scope| &scope.locals);
        locals.unwrap_or_else(|| &self.top_level[&self.file_namespace]).clone()
    }

    /// The namespaces of the scope that is `depth` calls deep; at 0, the top-level ones.
    pub fn table(&mut self, depth: usize) -> &mut Table {
        if depth == 0 { &mut self.top_level } else { &mut self.scopes[depth - 1].namespaces }
    }

    pub fn find_namespace(&self, name: &str) -> Run<Shared<Namespace>> {
        if name == "THIS" {
            return Ok(self.current());
        }
        let held = self.scopes.last().and_then(|scope| scope.namespaces.get(name));
        or_fail(held.or(self.top_level.get(name)).cloned(), NAMESPACE_ERROR)
    }

    /// The table that has `name`: that at `depth`, or else the top-level one.
    fn holder(&mut self, depth: usize, name: &str) -> Run<&mut Table> {
        let found = [depth, 0].into_iter().find(|&depth| self.table(depth).contains_key(name));
        Ok(self.table(or_fail(found, NAMESPACE_ERROR)?))
    }

    pub fn find_opcode(&self, full_name: &str) -> Run<Opcode> {
        let (space, name) = split_name(full_name);
        let added = self.find_namespace(space)?.borrow().opcodes.get(name).cloned();
        let is_builtin = space == DEFAULT && Self::builtin(name).is_some();
        or_fail(added.or(is_builtin.then(|| Opcode::Builtin(name.into()))), "Opcode error")
    }

    pub fn run_namespace_opcode(&mut self, opcode: &str, operands: &[Value]) -> Run<()> {
        if let ("BIND", [procedure, name]) = (opcode, operands) {
            return self.bind(procedure, &name.name()?);
        }

        let names = operands.iter().map(Value::name).collect::<Run<Vec<_>>>()?;
        let depth = self.scopes.len();
        match (opcode, &names[..]) {
            ("MAKE", [name] | [name, _]) => {
                let namespace = Namespace::new(names.get(1).map_or("$", String::as_str));
                self.top_level.entry(name.clone()).or_insert(shared(namespace));
            }
            ("DUMP", [name]) | ("REN", [name, _]) | ("REN" | "CLONE", [_, name])
                if name == DEFAULT =>
            {
                return fail(NAMESPACE_ERROR);
            }
            ("DUMP", [name]) => _ = self.holder(depth, name)?.remove(name),
            ("REN", [old, new]) => {
                let table = self.holder(depth, old)?;
                let namespace = table.remove(old).unwrap();
                table.insert(new.clone(), namespace);
            }
            ("CLONE", [old, new]) => {
                let table = self.holder(depth, old)?;
                let copy = table[old].borrow().shallow_copy();
                table.insert(new.clone(), copy);
            }
            ("TAKE" | "SYNC", [_, ..]) => {
                if self.body().kind != BodyKind::Activation {
                    return fail("Context error");
                }
                let copy = if opcode == "TAKE" { Self::take } else { Self::sync };
                names.iter().try_for_each(|name| copy(self, name))?;
            }
            ("WRAP", [old, new]) => self.add_opcode(new, self.find_opcode(old)?)?,
            ("USE", [path]) => self.use_header(path)?,
            ("NAME", [name]) => self.rename_header(name)?,
            _ => return fail(OPERAND_COUNT),
        }
        Ok(())
    }

    fn take(&mut self, name: &str) -> Run<()> {
        let depth = self.scopes.len();
        let copy = self.holder(depth - 1, name)?[name].borrow().shallow_copy();
        self.table(depth).insert(name.into(), copy);
        Ok(())
    }

    fn sync(&mut self, name: &str) -> Run<()> {
        let depth = self.scopes.len();
        let copy = or_fail(self.table(depth).get(name), NAMESPACE_ERROR)?.borrow().shallow_copy();
        self.table(depth - 1).insert(name.into(), copy);
        Ok(())
    }

    fn bind(&mut self, procedure: &Value, name: &str) -> Run<()> {
        let (Value::Func(_) | Value::Proc(_)) = procedure else { return fail("Type error") };
        let full_name = if name.contains('.') { name.into() } else { format!("THIS.{name}") };
        self.add_opcode(&full_name, Opcode::Bound(procedure.clone()))
    }

    fn add_opcode(&mut self, full_name: &str, opcode: Opcode) -> Run<()> {
        let (space, name) = split_name(full_name);
        self.find_namespace(space)?.borrow_mut().opcodes.insert(name.into(), opcode);
        Ok(())
    }

    fn use_header(&mut self, path: &str) -> Run<()> {
        if !self.scopes.is_empty() {
            return fail("Context error");
        }
        let source = self.headers.get(&*format!("{}.mlmch", path.to_lowercase())).copied();
        if source.is_none() && path != "SLICE" {
            return fail("Inexistent header file");
        }

        let name = path.rsplit('/').next().unwrap_or(path);
        let namespace = self.top_level.entry(name.into()).or_insert(shared(Namespace::new("$")));
        let Some(source) = source else {
            let opcodes = arrays::SLICE_OPCODES.map(|name| (name.to_owned(), Opcode::Slice(name)));
            namespace.borrow_mut().opcodes.extend(opcodes);
            return Ok(());
        };
        let user = mem::replace(&mut self.file_namespace, name.into());
        let ending = self.run_body(BodyKind::File, &syntax::parse(source));
        self.file_namespace = user;
        ending
    }

    fn rename_header(&mut self, name: &str) -> Run<()> {
        if self.file_namespace == DEFAULT || !self.scopes.is_empty() {
            return fail("Context error");
        }
        let old_name = mem::replace(&mut self.file_namespace, name.into());
        let old = self.top_level.remove(&old_name).unwrap().take();
        let merged = self.top_level.entry(name.into()).or_insert(shared(Namespace::new("$")));
        merged.borrow_mut().variables.extend(old.variables);
        merged.borrow_mut().opcodes.extend(old.opcodes);
        Ok(())
    }
}
