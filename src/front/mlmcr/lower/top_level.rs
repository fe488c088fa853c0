//! The top-level `_DEFAULT` and the registers: a global for each name that is written out.
//!
//! What must find them by a key goes through a [`Service`], which is written when all are known.

use super::emitter::{Emitter, Home};
use super::facts::{Fact, Slot};
use super::names::{Class, Name};
use super::round::Round;
use super::routines::Routine;
use crate::front::mlmcr::syntax::{GLOBAL_PREFIX, LOCAL_PREFIX};
use crate::ir::{
    Arity, Builder, Constant, Control, Datum, FuncId, GlobalId, Op, Room, Sequence, Value,
};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use tadka_abi::fields::Key;
use tadka_abi::kinds::{INT, Kind, OBJECT};
use tadka_abi::natives::mlmcr::{self as rt, key};

const VERSION: [i64; 2] = [3, 0];
const TEXT_REGISTERS: [(&str, &str); 4] = [
    ("MLMCR.HUMANVER", "3.0"),
    ("MLMCR.AUTHOR", "Made with love (and hate) by BarbeMCR <3"),
    ("MLMCR.COPYRIGHT", "Copyright (C) 2023  BarbeMCR"),
    ("MLMCR.PYVER", "3.11.0"),
];
const SIMPLE_REGISTERS: [(&str, Constant); 3] =
    [("N", Constant::Null), ("T", Constant::Bool(true)), ("F", Constant::Bool(false))];
const VERSION_REGISTER: &str = "MLMCR.VER";

/// Each may call those after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Service {
    /// `(changes)`: applies a function's changes to `_DEFAULT`.
    Commit,
    /// `(namespace)`: copies in all its members.
    Merge,
    /// `() -> namespace`: a copy of `_DEFAULT`.
    Snapshot,
    /// `(key) -> value`, or unset.
    Get,
    /// `(key, value)`.
    Set,
    /// `()`: makes the [`Singleton`]s.
    Start,
}

/// An object that exists from the start, if the program needs it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
enum Singleton {
    Table,
    EmptyExt,
    NoChanges,
    /// What `_DEFAULT` has under computed names that are never written out.
    Overflow,
}

#[derive(Default)]
pub struct TopLevel {
    globals: BTreeMap<Key, GlobalId>,
    singletons: BTreeMap<Singleton, GlobalId>,
    services: BTreeMap<Service, FuncId>,
    /// The classes of which any name may be looked up by its key.
    computed: FxHashSet<Class>,
    /// The names that are stored in other namespaces, or in a function's `_DEFAULT`.
    members: FxHashSet<Key>,
    computed_members: FxHashSet<Class>,
}

impl TopLevel {
    pub fn note_member(&mut self, name: Name) {
        match name {
            Name::Literal(key) => self.members.insert(key),
            Name::Computed(_, class) => self.computed_members.insert(class),
        };
    }

    fn may_be_found(&self, key: Key, class: Class) -> bool {
        let may_be_merged = self.members.contains(&key) || self.computed_members.contains(&class);
        self.computed.contains(&class)
            || (may_be_merged && self.services.contains_key(&Service::Merge))
    }
}

impl Round<'_> {
    fn preset(&mut self, key: Key) -> Option<Constant> {
        if key == key::HAS_BUILT_INS {
            return Some(Constant::Bool(true));
        }

        let name = self.keys.text(key).strip_prefix(key::REGISTER)?;
        if name == VERSION_REGISTER {
            let version = VERSION.map(Constant::Int).into();
            return Some(self.program.datum(Datum::Values(Kind::ARRAY, version)));
        }

        let simple = SIMPLE_REGISTERS.into_iter().find(|register| register.0 == name);
        let text = TEXT_REGISTERS.into_iter().find(|register| register.0 == name);
        simple.map(|(_, value)| value).or_else(|| text.map(|(_, text)| self.text(text)))
    }

    fn global(&mut self, key: Key) -> GlobalId {
        self.top.globals.get(&key).copied().unwrap_or_else(|| {
            let initial = self.preset(key).unwrap_or(Constant::Unset);
            let global = self.program.global(self.keys.text(key), initial);
            self.top.globals.insert(key, global);
            global
        })
    }

    pub fn define_top_level(&mut self) {
        // A computed name can find a preset register that the program never writes out.
        if self.top.computed.contains(&Class::Register) {
            let simple = SIMPLE_REGISTERS.map(|register| register.0).into_iter();
            let texts = TEXT_REGISTERS.map(|register| register.0);
            for name in simple.chain(texts).chain([VERSION_REGISTER]) {
                let key = self.keys.of_register(name);
                self.global(key);
            }
        }

        use Service::*;
        for service in [Commit, Merge, Snapshot, Get, Set, Start] {
            let Some(&id) = self.top.services.get(&service) else { continue };
            let b = Builder::new(&self.program, id);
            let mut emitter = Emitter::new(self, b, Routine::Main, Home::Top);
            emitter.define_service(service);
            let Emitter { b, .. } = emitter;
            self.bodies.push(b);
        }
    }
}

impl Emitter<'_, '_> {
    pub fn load_top(&mut self, name: Name) -> Value {
        let key = match name {
            Name::Literal(key) => key,
            Name::Computed(key, class) => {
                self.round.top.computed.insert(class);
                return self.service(Service::Get, &[key]);
            }
        };

        let global = self.round.global(key);
        let initial = self.round.program.globals[global].initial;
        let is_constant = initial != Constant::Unset
            && !self.round.facts.holds(Fact::Assigned(Slot { owner: None, key }))
            && !self.round.facts.holds(Fact::AssignedByName(None, Class::Register));
        if is_constant { self.b.constant(initial) } else { self.b.load_global(global) }
    }

    pub fn store_top(&mut self, name: Name, value: Value) {
        match name {
            Name::Literal(key) => {
                let global = self.round.global(key);
                self.b.store_global(global, value);
            }
            Name::Computed(key, class) => {
                self.round.top.computed.insert(class);
                self.service(Service::Set, &[key, value]);
            }
        }
    }

    fn singleton(&mut self, singleton: Singleton) -> Value {
        self.round.facts.note(Fact::HasSingletons);
        let Round { top, program, .. } = &mut *self.round;
        let new = || program.global(format!("{singleton:?}"), Constant::Unset);
        let object = self.b.load_global(*top.singletons.entry(singleton).or_insert_with(new));
        self.b.assume(object, OBJECT)
    }

    pub fn top_table(&mut self) -> Value {
        self.singleton(Singleton::Table)
    }

    pub fn empty_ext(&mut self) -> Value {
        self.singleton(Singleton::EmptyExt)
    }

    pub fn no_changes(&mut self) -> Value {
        self.singleton(Singleton::NoChanges)
    }

    pub fn start_top_level(&mut self) {
        if self.round.facts.holds(Fact::HasSingletons) {
            self.service(Service::Start, &[]);
        }
    }

    pub fn service(&mut self, service: Service, args: &[Value]) -> Value {
        let Round { top, program, .. } = &mut *self.round;
        let name = || format!("default.{service:?}").to_lowercase();
        let declare = || program.declare(name(), Arity::Exactly(args.len()));
        self.b.call_helper(*top.services.entry(service).or_insert_with(declare), args)
    }

    fn define_service(&mut self, service: Service) {
        let params = self.b.params();
        match service {
            Service::Commit if self.round.facts.holds(Fact::Changed(None)) => {
                self.service(Service::Merge, &params);
            }
            Service::Commit => self.commit(params[0]),
            Service::Merge => self.merge(params[0]),
            Service::Snapshot => self.snapshot(),
            Service::Get | Service::Set => self.access(params[0], params.get(1).copied()),
            Service::Start => {
                for (singleton, global) in self.round.top.singletons.clone() {
                    let object = self.new_singleton(singleton);
                    self.b.store_global(global, object);
                }
            }
        }

        let nothing = self.b.null();
        self.b.ret(nothing);
    }

    fn new_singleton(&mut self, singleton: Singleton) -> Value {
        const SPARE_FIELDS: u16 = 8;
        match singleton {
            Singleton::EmptyExt => self.new_shared_namespace(LOCAL_PREFIX),
            Singleton::NoChanges => self.new_shared_namespace(GLOBAL_PREFIX),
            Singleton::Table | Singleton::Overflow => {
                let null = self.b.null();
                self.b.emit(
                    Op::NewObject { keys: [].into(), room: Room::Spare(SPARE_FIELDS) },
                    &[null],
                )
            }
        }
    }

    fn new_shared_namespace(&mut self, prefix: &str) -> Value {
        let parts = [self.b.null(), self.b.bool(true), self.text(prefix)];
        self.b.emit(
            Op::NewObject { keys: [key::SHARED, key::PREFIX].into(), room: Room::Spare(0) },
            &parts,
        )
    }

    fn commit(&mut self, changes: Value) {
        let changes = self.b.assume(changes, OBJECT);
        for name in self.members(key::DEFAULT).into_iter().map(Name::Literal) {
            let value = self.field(changes, name);
            let is_changed = self.is_set(value);
            self.if_then(is_changed, |e| e.store_top(name, value));
        }
    }

    fn for_each_member(&mut self, namespace: Value, emit: impl FnOnce(&mut Self, Value, Value)) {
        // Keys and values alternate.
        let members = self.b.native(&rt::members, &[namespace]);
        self.for_each_index(Sequence::Values, members, 2, |e, index| {
            let indexes = [index, e.b.offset(index, 1)];
            let [key, value] = indexes.map(|at| e.b.element(Sequence::Values, members, at));
            emit(e, key, value);
        });
    }

    fn merge(&mut self, namespace: Value) {
        self.for_each_member(namespace, |e, key, value| _ = e.service(Service::Set, &[key, value]));
    }

    fn snapshot(&mut self) {
        let (copy, overflow) =
            (self.new_shared_namespace(GLOBAL_PREFIX), self.singleton(Singleton::Overflow));
        self.for_each_member(overflow, |e, key, value| {
            _ = e.b.native(&rt::set_field, &[copy, key, value])
        });

        self.round.global(key::HAS_BUILT_INS);
        for (key, global) in self.round.top.globals.clone() {
            if key != key::KILL_LIST && self.round.keys.class(key) != Class::Register {
                let args = [copy, self.b.int(key.into()), self.b.load_global(global)];
                self.b.native(&rt::set_field, &args);
            }
        }
        self.b.ret(copy);
    }

    /// Gets what a key has, or with a value sets it.
    fn access(&mut self, key: Value, value: Option<Value>) {
        let Round { top, keys, .. } = &*self.round;
        let found = top.globals.keys().filter(|&&key| top.may_be_found(key, keys.class(key)));
        let cases: Vec<_> = found.map(|&key| key as usize).collect();

        let key = self.b.assume(key, INT);
        self.select(key, &cases, |e, case| {
            let global = case.map(|case| e.round.global(case as Key));
            let overflow = e.singleton(Singleton::Overflow);
            let result = match (global, value) {
                (Some(global), None) => e.b.load_global(global),
                (Some(global), Some(value)) => e.b.emit(Op::StoreGlobal(global), &[value]),
                (None, None) => e.b.native(&rt::field, &[overflow, key]),
                (None, Some(value)) => e.b.native(&rt::set_field, &[overflow, key, value]),
            };
            e.b.ret(result);
        });
    }
}
