//! The opcodes that move whole namespaces, and headers.

use super::emitter::{Emitter, Home};
use super::facts::{Fact, Group};
use super::names::{Class, Name};
use super::operands::Arg;
use super::routines::{Routine, Setting};
use super::top_level::Service;
use crate::front::mlmcr::opcodes::Opcode;
use crate::front::mlmcr::syntax::{DefinitionId, GLOBAL_PREFIX};
use crate::ir::{Control, Op, Relation, Value};
use tadka_abi::kinds::OBJECT;
use tadka_abi::natives::mlmcr::{self as rt, HEADER, error, key};

const DEFAULT: Name = Name::Literal(key::DEFAULT);

impl Emitter<'_, '_> {
    /// Emits `default` if a name is `_DEFAULT`, and `other` if it is not.
    fn by_default(
        &mut self,
        name: Name,
        default: impl FnOnce(&mut Self),
        other: impl FnOnce(&mut Self),
    ) {
        match name {
            Name::Literal(key::DEFAULT) => default(self),
            Name::Literal(_) => other(self),
            Name::Computed(key, _) => {
                let is_default = self.b.compare_int(key, Relation::Equal, key::DEFAULT.into());
                self.if_else(is_default, default, other);
            }
        }
    }

    /// Puts a namespace in a second table, to be copied by whoever writes to it first.
    fn share(&mut self, namespace: Value, table: Value, name: Name) {
        // A writer replaces the namespace in one table only, which would part it from its aliases.
        if self.round.facts.holds(Fact::LambdasRearrange) {
            let copy = self.b.native(&rt::copy_namespace, &[namespace]);
            return self.set_field(table, name, copy);
        }

        let yes = self.b.bool(true);
        self.set_field(namespace, Name::Literal(key::SHARED), yes);
        self.set_field(table, name, namespace);
    }

    /// The changes that a table has to the top-level `_DEFAULT`.
    fn changes_in(&mut self, table: Value) -> Value {
        let changes = self.field(table, DEFAULT);
        let changes = self.or_else(changes, Self::no_changes);
        self.b.assume(changes, OBJECT)
    }

    pub fn take(&mut self, operand: Arg) {
        let (name, parent) = (self.namespace_name(operand), self.here() - 1);
        self.round.facts.note(Fact::Held(name.literal()));
        let table = self.own_table(self.here());

        let take_default = |e: &mut Self| {
            let parents = e.table(parent);
            let changes = e.changes_in(parents);
            e.share(changes, table, DEFAULT);
        };
        self.by_default(name, take_default, |e| {
            let parents = e.table_for(parent, name);
            let namespace = e.namespace_in(parents, name);
            e.share(namespace, table, name);
        });

        self.note_taken(name);
    }

    pub fn sync(&mut self, operand: Arg) {
        let (name, parent) = (self.namespace_name(operand), self.here() - 1);
        self.round.facts.note(Fact::Held(name.literal()));
        let (table, parents) = (self.table(self.here()), self.own_table(parent));

        self.by_default(
            name,
            |e| e.sync_default(table, parents),
            |e| {
                let namespace = if name.literal().is_some_and(|name| e.is_sure_to_hold(name)) {
                    e.namespace_in(table, name)
                } else {
                    let key = e.key(name);
                    e.b.native(&rt::held_namespace, &[table, key])
                };
                e.share(namespace, parents, name);
            },
        );
    }

    fn sync_default(&mut self, table: Value, parents: Value) {
        let changes = self.changes_in(table);
        let commit = |e: &mut Self| _ = e.service(Service::Commit, &[changes]);
        let pass_up = |e: &mut Self| e.share(changes, parents, DEFAULT);
        match self.scopes[self.here() - 1].home {
            Home::Top | Home::Header => commit(self),
            Home::Activation(_) => pass_up(self),
            Home::Caller => {
                let top = self.top_table();
                let is_top = self.b.same(parents, top);
                self.if_else(is_top, commit, pass_up);
            }
        }
    }

    fn note_irregular(&mut self, name: Name) {
        self.round.facts.note(Fact::Irregular(name.literal()));
    }

    pub fn make_namespace(&mut self, name: Name, prefix: Option<Arg>) {
        let prefix = prefix.unwrap_or(Arg::Text(GLOBAL_PREFIX));
        if let (Name::Literal(name), Arg::Text(prefix)) = (name, prefix) {
            let prefix = self.round.keys.of(&prefix.to_uppercase());
            self.round.facts.add(Group::Prefixes(name), prefix as usize);
        } else {
            self.note_irregular(name);
        }

        let args = [self.top_table(), self.key(name), self.unnoted_value(prefix)];
        self.b.native(&rt::make_namespace, &args);
    }

    /// DUMP, REN and CLONE.
    pub fn rearrange(&mut self, opcode: Opcode, operands: &[Arg]) {
        let names: Vec<_> = operands.iter().map(|&operand| self.namespace_name(operand)).collect();
        let mut args = vec![self.own_table(self.here())];
        if !self.has_top_table() && !self.has_functions_table() {
            self.round.facts.note(Fact::LambdasRearrange);
            self.round.facts.note(Fact::Held(None));
        }

        args.extend(names.iter().map(|&name| self.key(name)));

        names.iter().for_each(|&name| self.note_irregular(name));
        if let Some(new) = names.get(1) {
            self.round.facts.note(Fact::Held(new.literal()));
        }

        let clone = |e: &mut Self, content| {
            _ = e.b.native(&rt::clone_namespace, &[&args, &[content][..]].concat())
        };
        match opcode {
            Opcode::Dump => _ = self.b.native(&rt::dump_namespace, &args),
            Opcode::Ren => _ = self.b.native(&rt::rename_namespace, &args),
            _ => {
                let nothing = self.b.null();
                let clone_default = |e: &mut Self| {
                    let content = e.service(Service::Snapshot, &[]);
                    clone(e, content);
                };
                self.by_default(names[0], clone_default, |e| clone(e, nothing));
            }
        }
    }

    /// USE.
    pub fn run_header(&mut self, id: DefinitionId) {
        let name = self.literal_name(&self.round.script[id].name);
        self.note_irregular(name);
        self.make_namespace(name, None);

        let key = self.key(name);
        let header = self.b.emit(Op::New(HEADER), &[key]);
        self.call_routine(Routine::Body(id, Setting::Header), Some(header), &[]);
    }

    /// NAME.
    pub fn rename_header(&mut self, operand: Arg) {
        let new = self.namespace_name(operand);
        self.note_irregular(new);
        let refuse = |e: &mut Self| e.fail(error::CONTEXT, "NAME needs a header's own namespace");
        if self.home() != Home::Header {
            return refuse(self);
        }

        let (top, old_key, new_key) = (self.top_table(), self.header_namespace(), self.key(new));
        let old = Name::Computed(old_key, Class::Namespace);
        self.by_default(old, refuse, |_| {});

        let merge_into_default = |e: &mut Self| {
            let namespace = e.namespace_in(top, old);
            e.service(Service::Merge, &[namespace]);
            e.b.native(&rt::dump_namespace, &[top, old_key]);
        };
        let merge = |e: &mut Self| _ = e.b.native(&rt::merge_namespace, &[top, old_key, new_key]);
        self.by_default(new, merge_into_default, merge);

        // The header's later lines run in the new namespace.
        let header = self.lend_variables();
        self.b.emit(Op::SetSlot(HEADER, 0), &[header, new_key]);
    }
}
