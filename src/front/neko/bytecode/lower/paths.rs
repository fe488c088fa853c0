//! Follows where the top level stores things, such as in `haxe.io.Bytes.alloc`.
//!
//! That names the functions. Nothing here needs to be right.

use super::Lowering;
use crate::front::neko::bytecode::reader::Global;
use crate::front::neko::common::Fact;
use crate::ir::{FuncId, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::iter::successors;
use tadka_abi::fields::Key;

/// Longer chains of fields or of nested functions are not followed.
const MAX_CHAIN: usize = 16;
const LONGEST_NAME: usize = 100;

/// An index into [`Paths::links`].
pub type Path = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Link {
    Global(usize),
    Field(Path, Key),
}

#[derive(Default)]
pub struct Paths {
    links: Vec<Link>,
    by_link: FxHashMap<Link, Path>,
    /// Where each value of the top level was read from, or first stored.
    values: FxHashMap<Value, Path>,
    is_past_top_level: bool,
    named: FxHashSet<FuncId>,
}

impl Paths {
    pub fn leave_top_level(&mut self) {
        self.is_past_top_level = true;
        self.values.clear();
    }

    fn note(&mut self, value: Value, link: Link) {
        if !self.is_past_top_level {
            let path = *self.by_link.entry(link).or_insert_with(|| {
                self.links.push(link);
                self.links.len() - 1
            });
            self.values.entry(value).or_insert(path);
        }
    }
}

impl Lowering<'_, '_> {
    fn path_of(&self, value: Value) -> Option<Path> {
        self.linkage.paths.values.get(&value).copied()
    }

    pub(super) fn note_global(&mut self, global: usize, value: Value) {
        self.linkage.paths.note(value, Link::Global(global));
        self.name_after(value, |this| this.spell(Link::Global(global)));
    }

    pub(super) fn read_field(&mut self, object: Value, key: Key) -> Value {
        let value = self.e.get_field(object, key);
        if let Some(path) = self.path_of(object) {
            self.linkage.paths.note(value, Link::Field(path, key));
        }
        value
    }

    pub(super) fn note_field(&mut self, object: Value, key: Key, value: Value) {
        let path = self.path_of(object);
        self.name_function(value, path, key);

        if let Some(path) = path.filter(|_| self.e.fact(value) != Some(Fact::Null)) {
            self.linkage.paths.note(value, Link::Field(path, key));
        }
    }

    /// A function made inside another is named after it, unless it is stored somewhere.
    pub(super) fn closure(&mut self, function: FuncId, captures: &[Value]) -> Value {
        let functions = &mut self.e.linked.program.functions;
        let (outer, own) = (&functions[self.e.b.id()].name, &functions[function].name);
        if self.linkage.paths.is_past_top_level && outer.len() + own.len() < LONGEST_NAME {
            functions[function].name = format!("{outer}.{own}");
        }
        self.e.closure(function, captures)
    }

    /// Names a value after the field that it is stored in, if it is a function.
    pub(super) fn name_function(&mut self, value: Value, object: Option<Path>, key: Key) {
        self.name_after(value, |this| match object {
            Some(path) => this.spell(Link::Field(path, key)),
            None => this.field_name(key),
        });
    }

    fn name_after(&mut self, value: Value, name: impl FnOnce(&Self) -> String) {
        if let Some(Fact::Function(function)) = self.e.fact(value)
            && self.linkage.paths.named.insert(function)
        {
            self.e.linked.program.functions[function].name = name(self);
        }
    }

    fn field_name(&self, key: Key) -> String {
        let name = self.e.linked.program.names.get(&key);
        name.map_or_else(|| key.to_string(), |name| String::from_utf8_lossy(name).into())
    }

    /// Haxe marks a class's prototype with `@`, which is left out.
    fn spell(&self, link: Link) -> String {
        let outer = |link: &Link| match *link {
            Link::Field(path, _) => Some(self.linkage.paths.links[path]),
            Link::Global(_) => None,
        };
        let part = |link| match link {
            Link::Field(_, key) => self.field_name(key),
            Link::Global(global) => match &self.linkage.module.globals[global] {
                Global::Variable(name) if !name.is_empty() => name.clone(),
                _ => format!("global{global}"),
            },
        };

        let mut parts: Vec<_> = successors(Some(link), outer).take(MAX_CHAIN).map(part).collect();
        parts.reverse();
        parts.join(".").replace('@', "")
    }
}
