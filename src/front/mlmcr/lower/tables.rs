//! The namespaces that each scope sees.
//!
//! A function's table has the top-level one as its prototype, and a lambda's has its caller's.
//! Neither exists unless something could tell. A function's `_DEFAULT` holds only its changes to
//! the top-level one, which nothing else can write while the function runs.
//!
//! A prototype cannot hide a name. So in a program whose lambdas remove names, a lambda's table
//! is a copy of its caller's instead.

use super::emitter::{Emitter, Home};
use super::facts::{Fact, Need};
use super::names::Name;
use crate::front::mlmcr::syntax::{DefinitionId, Sort};
use crate::ir::{Control, Op, Room, Value};
use tadka_abi::kinds::OBJECT;
use tadka_abi::natives::mlmcr::{self as rt, key};

/// How many namespaces a table is given room for before it has to grow.
const SPARE_NAMESPACES: u16 = 2;

impl Emitter<'_, '_> {
    /// The table for a new activation, if it needs one.
    pub fn new_table(&mut self, id: DefinitionId) -> Option<Value> {
        if !self.round.facts.holds(Fact::HasTable(id)) {
            return None;
        }

        let (keys, parts) = match self.round.script[id].sort {
            Sort::Lambda if self.round.facts.holds(Fact::LambdasRearrange) => {
                let tables = [self.table(self.here()), self.top_table()];
                return Some(self.b.native(&rt::copy_table, &tables));
            }
            Sort::Lambda => (Vec::new(), vec![self.table(self.here())]),
            _ => {
                let ext = self.new_namespace(key::EXT, None).unwrap_or_else(|| self.empty_ext());
                let changes =
                    self.new_namespace(key::DEFAULT, None).unwrap_or_else(|| self.no_changes());
                let parts = [self.top_table(), ext, changes, self.b.bool(true)];
                (vec![key::EXT, key::DEFAULT, key::IN_FUNCTION], parts.into())
            }
        };
        Some(
            self.b.emit(
                Op::NewObject { keys: keys.into(), room: Room::Spare(SPARE_NAMESPACES) },
                &parts,
            ),
        )
    }

    /// The innermost scope, from this one outwards, that is not a lambda without a table.
    pub fn table_owner(&self, scope: usize) -> usize {
        let shares = |index: usize| match self.scopes[index].home {
            Home::Activation(id) => {
                self.round.script[id].sort == Sort::Lambda && self.scopes[index].table.is_none()
            }
            _ => false,
        };
        (0..=scope).rfind(|&index| !shares(index)).unwrap_or_default()
    }

    pub fn has_top_table(&self) -> bool {
        matches!(self.scopes[self.table_owner(self.here())].home, Home::Top | Home::Header)
    }

    pub fn has_functions_table(&self) -> bool {
        let home = self.scopes[self.table_owner(self.here())].home;
        matches!(home, Home::Activation(id) if self.round.script[id].sort == Sort::Function)
    }

    /// A table with all the namespaces that a scope sees.
    pub fn table(&mut self, scope: usize) -> Value {
        let scope = self.table_owner(scope);
        match self.scopes[scope].home {
            Home::Top | Home::Header => self.top_table(),
            Home::Caller => {
                self.need(Need::Table);
                self.b.assume(self.b.context(), OBJECT)
            }
            Home::Activation(id) => {
                self.round.facts.note(Fact::HasTable(id));
                // It is missing only in a round of lowering that is refuted.
                self.scopes[scope].table.unwrap_or_else(|| self.b.null())
            }
        }
    }

    /// Like [`Self::table`], but what is added to it stays out of the caller's sight.
    pub fn own_table(&mut self, scope: usize) -> Value {
        match self.scopes[scope].home {
            Home::Top | Home::Header => {}
            Home::Caller => self.need(Need::OwnTable),
            Home::Activation(id) => self.round.facts.note(Fact::HasTable(id)),
        }
        self.table(scope)
    }

    /// The current table, unless it is sure to differ from the top-level one only in being empty.
    fn table_in_use(&mut self) -> Option<Value> {
        let owner = &self.scopes[self.table_owner(self.here())];
        match owner.home {
            Home::Caller => Some(self.table(self.here())),
            _ => owner.table,
        }
    }

    /// A table that leads to the right namespace of this name.
    pub fn table_for(&mut self, scope: usize, name: Name) -> Value {
        let owner = &self.scopes[self.table_owner(scope)];
        let may_hold_others = owner.home == Home::Caller || owner.table.is_some();
        match name {
            Name::Literal(key)
                if key > key::THIS
                    && !(may_hold_others && self.round.facts.holds_for(Fact::Held, key)) =>
            {
                self.top_table()
            }
            _ => self.table(scope),
        }
    }

    /// A namespace that must exist.
    pub fn namespace_in(&mut self, table: Value, name: Name) -> Value {
        let namespace = self.field(table, name);
        let exists = self.b.is(namespace, OBJECT);
        self.ensure(exists, |e| {
            let key = e.key(name);
            e.b.raise(&rt::missing_namespace, &[key]);
        });
        namespace
    }

    pub fn namespace(&mut self, name: Name) -> Value {
        let table = self.table_for(self.here(), name);
        self.namespace_in(table, name)
    }

    pub fn load_default(&mut self, name: Name) -> Value {
        let may_differ =
            name.literal().is_none_or(|key| self.round.facts.holds_for(Fact::Changed, key));
        let Some(table) = may_differ.then(|| self.table_in_use()).flatten() else {
            return self.load_top(name);
        };

        let changes = self.field(table, Name::Literal(key::DEFAULT));
        let has_changes = self.b.is(changes, OBJECT);
        let changed = self.choose(has_changes, |e| e.field(changes, name), Self::unset);
        self.or_else(changed, |e| e.load_top(name))
    }

    pub fn store_default(&mut self, name: Name, value: Value) {
        if self.has_top_table() {
            return self.store_top(name, value);
        }

        self.round.facts.note(Fact::Changed(name.literal()));
        let (table, default) = (self.table(self.here()), Name::Literal(key::DEFAULT));
        let change = |e: &mut Self| e.store_member(default, name, value);
        if self.has_functions_table() {
            return change(self);
        }

        // Only the running program knows whether a function is among the callers.
        let changes = self.field(table, default);
        let is_private = self.b.is(changes, OBJECT);
        self.if_else(is_private, change, |e| e.store_top(name, value));
    }
}
