//! The constants and globals that stand for a program's literals, code and names.

use super::facts::Entry;
use super::library::{Definition, Library};
use super::syntax::Name;
use super::types::{Atom, Type};
use super::world::{Function, FunctionId, GlobalKey, Partial, Run, World};
use crate::ir::{Constant, Datum, GlobalId, Id};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{self, Kind};
use tadka_abi::natives::sof::{BLOCK, INTERNAL, PROCEDURE, block, procedure, signature, stack};

pub fn number(count: usize) -> Constant {
    Constant::Int(count as i64)
}

impl World<'_> {
    /// Nothing can tell equal constants apart, so they are one cell.
    fn datum(&mut self, datum: Datum) -> Constant {
        *self.data.entry(datum).or_insert_with_key(|datum| self.program.datum(datum.clone()))
    }

    pub fn record(&mut self, kind: Kind, slots: Vec<Constant>) -> Constant {
        self.datum(Datum::Values(kind, slots))
    }

    pub fn text(&mut self, text: &str) -> Constant {
        self.datum(Datum::Bytes(Kind::STRING, text.into()))
    }

    pub fn value_stack(&mut self) -> Constant {
        const { assert!(stack::VALUES == 0 && stack::HEIGHT == 1) };
        self.record(INTERNAL, vec![Constant::EmptyArray, Constant::Int(0)])
    }

    /// The key of a field, which is also the number of its name's symbol.
    pub fn key(&mut self, name: Name) -> Key {
        let key = name.index() as Key;
        self.program.names.entry(key).or_insert_with(|| self.code.names[name].clone().into());
        key
    }

    /// The key of an entry in the globals of a repeated run.
    pub fn entry_key(&mut self, entry: Entry) -> Key {
        match entry {
            Entry::Defined(name) => self.key(name),
            Entry::Exported(name) => (self.code.names.len() + name.index()) as Key,
        }
    }

    /// Whether there is just one value of the atom.
    pub fn is_constant(&self, atom: Atom) -> bool {
        match atom {
            Atom::Name(_) | Atom::Block(_) => true,
            Atom::Function(id) => {
                let Partial { function, stored } = self.partials[id];
                stored.is_none() && self.has_constant_signature(function)
            }
            Atom::List(_) => false,
        }
    }

    pub fn has_constant_signature(&self, id: FunctionId) -> bool {
        self.functions[id].arity.is_some() && !self.is_repeated(self.functions[id].run)
    }

    /// The value of an atom that [is constant](Self::is_constant).
    pub fn constant(&mut self, atom: Atom) -> Constant {
        const { assert!(block::NUMBER == 0 && block::SPELLING == 1) };
        const { assert!(procedure::NUMBER == 0 && procedure::SIGNATURE == 1) };
        let (kind, detail) = match atom {
            Atom::Name(name) => return Constant::Symbol(self.key(name) as u32),
            Atom::Block(id) => (BLOCK, number(self.code.blocks[id].spelling.index())),
            Atom::Function(id) => (PROCEDURE, self.constant_signature(self.partials[id].function)),
            Atom::List(_) => unreachable!("a list is never just its atom"),
        };
        self.record(kind, vec![number(atom.number()), detail])
    }

    pub fn constant_signature(&mut self, id: FunctionId) -> Constant {
        self.record(INTERNAL, self.signature(id))
    }

    /// With null for what is known only at run time.
    pub fn signature(&self, id: FunctionId) -> Vec<Constant> {
        let function = self.functions[id];
        let spelling = self.code.blocks[function.body].spelling;
        let mut slots = vec![Constant::Null; signature::GLOBALS as usize + 1];
        slots[signature::SPELLING as usize] = number(spelling.index());
        slots[signature::ARITY as usize] = function.arity.map_or(Constant::Null, number);
        slots[signature::IS_CONSTRUCTOR as usize] = Constant::Bool(function.is_constructor);
        slots
    }

    pub fn function_atom(&mut self, function: FunctionId, stored: Option<usize>) -> Atom {
        Atom::Function(self.partials.intern(Partial { function, stored }))
    }

    pub fn built_in(&mut self, definition: Definition) -> (Constant, Type) {
        let atom = match definition {
            Definition::Decimal(value) => return (Constant::float(value), Type::of(kinds::FLOAT)),
            Definition::Block(block) => Atom::Block(block),
            Definition::Function(body, arity) => {
                let run = self.runs.intern(Run::Libraries);
                let function = Function { body, arity: Some(arity), is_constructor: false, run };
                let function = self.functions.intern(function);
                self.function_atom(function, None)
            }
        };
        (self.constant(atom), atom.into())
    }

    /// What a name means in a module that has not defined it.
    pub fn preamble(&mut self, name: Name) -> Option<(Constant, Type)> {
        let definition = *self.libraries.definitions(Library::Preamble).get(&name)?;
        Some(self.built_in(definition))
    }

    pub fn global(&mut self, key: GlobalKey) -> GlobalId {
        let names = &self.code.names;
        *self.globals.entry(key).or_insert_with(|| {
            let (title, initial) = match key {
                GlobalKey::Entry(_, Entry::Defined(name)) => (names[name].clone(), Constant::Unset),
                GlobalKey::Entry(_, Entry::Exported(name)) => {
                    (format!("export.{}", names[name]), Constant::Unset)
                }
                GlobalKey::Cell(name) => (format!("cell.{}", names[name]), Constant::Unset),
                GlobalKey::Left(index) => (format!("sof.left{index}"), Constant::Unset),
                GlobalKey::Callers => ("sof.callers".into(), Constant::Null),
                GlobalKey::IsRunning(file) => (
                    format!("running.{}", self.sources[file].name),
                    Constant::Bool(file == self.main),
                ),
            };
            self.program.global(title, initial)
        })
    }
}
