//! The program that modules are linked into, with what is made once for them all.

use super::{Emitter, Mentions};
use crate::ir::{Arity, Constant, FuncId, IntModel, Program};
use crate::source::{Diagnostic, Result};
use rustc_hash::FxHashMap;
use tadka_abi::fields::Key;
use tadka_abi::natives::neko::field_id;

pub struct LinkedProgram {
    pub program: Program,
    pub(super) mentions: Mentions,
    /// Whether loops must let other threads run.
    pub(super) has_resolver: bool,
    /// The primitives with compiled bodies, by each string that names them.
    pub(super) primitives: FxHashMap<Vec<u8>, FuncId>,
    generated: FxHashMap<String, FuncId>,
}

impl LinkedProgram {
    pub(super) fn new(mentions: Mentions) -> LinkedProgram {
        let mut program = Program::new("neko", IntModel::Wrap32);
        program.absent_field = Some(Constant::Null);
        // Programs see fields in the order of their ids.
        program.has_unordered_fields = true;
        program.has_threads = mentions.has_builtin("loader") && mentions.can_start_threads();
        LinkedProgram {
            program,

            has_resolver: mentions.has_builtin("setresolver"),
            mentions,
            primitives: FxHashMap::default(),
            generated: FxHashMap::default(),
        }
    }

    /// Registers the name of a field.
    pub fn key(&mut self, name: &[u8]) -> Result<Key> {
        let key = field_id(name);
        let known = self.program.names.entry(key).or_insert_with(|| name.to_vec());
        if known == name {
            return Ok(key);
        }

        let [known, name] = [known, name].map(String::from_utf8_lossy);
        Err(Diagnostic::unplaced(format!("the fields `{known}` and `{name}` have the same id"))
            .note("Neko knows a field by a hash of its name. Rename one of them."))
    }

    /// The key of an overloading method that the program names. The runtime calls any other.
    pub(super) fn overload(&self, name: &str) -> Option<Key> {
        self.mentions.has_name(name).then(|| field_id(name.as_bytes()))
    }

    /// The function of this name, which `body` writes when it is first asked for.
    pub(super) fn generate(
        &mut self,
        name: &str,
        arity: Arity,
        body: impl FnOnce(&mut Emitter),
    ) -> FuncId {
        self.write_once(name, |program| program.declare(name, arity), body)
    }

    /// Like [`LinkedProgram::generate`], for a function that spells out an operation.
    pub(super) fn helper(
        &mut self,
        name: &str,
        arity: usize,
        body: impl FnOnce(&mut Emitter),
    ) -> FuncId {
        self.write_once(name, |program| program.declare_helper(name, arity), body)
    }

    fn write_once(
        &mut self,
        name: &str,
        declare: impl FnOnce(&mut Program) -> FuncId,
        body: impl FnOnce(&mut Emitter),
    ) -> FuncId {
        if let Some(&id) = self.generated.get(name) {
            return id;
        }

        let id = declare(&mut self.program);
        self.generated.insert(name.into(), id);

        let mut emitter = Emitter::new(self, id);
        body(&mut emitter);
        emitter.finish();
        id
    }
}
