//! Reads and writes variables, opcodes and registers, wherever they are kept.

use super::emitter::{Emitter, Home};
use super::facts::{Fact, Group, Need, Owner, Slot};
use super::names::{Class, Name};
use super::operands::Arg;
use crate::front::mlmcr::syntax::{DefinitionId, GLOBAL_PREFIX, LOCAL_PREFIX};
use crate::ir::{Control, Op, Room, Value, Variable};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{INT, OBJECT, VALUE};
use tadka_abi::natives::mlmcr::{self as rt, HEADER, is_variable_name, key};

/// How many variables an object is given room for before it has to grow.
const SPARE_VARIABLES: u16 = 12;

/// What a name is looked up in.
#[derive(Clone, Copy)]
pub enum Holder {
    /// The current scope.
    Scope,
    /// The top-level `_DEFAULT`, which also keeps the registers.
    Top,
    /// `_DEFAULT` as the current scope sees it.
    Default,
    /// Any other namespace.
    Namespace(Name),
    /// Any of these.
    Computed(Value),
}

impl Holder {
    pub fn named(name: Name) -> Holder {
        match name {
            Name::Literal(key::THIS) => Holder::Scope,
            Name::Literal(key::DEFAULT) => Holder::Default,
            Name::Literal(_) => Holder::Namespace(name),
            Name::Computed(key, _) => Holder::Computed(key),
        }
    }
}

/// Where a stored value comes from.
#[derive(Clone, Copy)]
pub enum Origin {
    Unknown,
    Definition(DefinitionId),
    /// It is no procedure, and nothing will try to call it; or its procedures are noted already.
    Accounted,
}

impl Emitter<'_, '_> {
    /// Stores in a variable of the current scope.
    pub fn put(&mut self, target: Arg, value: Value) {
        let name = self.target(target);
        self.store(Holder::Scope, name, value, Origin::Unknown);
    }

    /// Loads what must exist.
    pub fn read(&mut self, holder: Holder, name: Name) -> Arg<'static> {
        let value = self.load(holder, name);
        if !self.is_assigned(holder, name) {
            let is_set = self.is_set(value);
            self.ensure(is_set, |e| {
                let key = e.key(name);
                e.b.raise(&rt::missing, &[key]);
            });
        }
        Arg::Value(self.b.assume(value, VALUE), name.literal().map(|key| self.slot(holder, key)))
    }

    fn is_assigned(&mut self, holder: Holder, name: Name) -> bool {
        let scope = match holder {
            Holder::Scope => self.here(),
            Holder::Default if self.scopes[0].home == Home::Top => 0,
            _ => return false,
        };
        name.literal().is_some_and(|key| {
            self.assigned.contains(scope, key) && !self.round.facts.holds_for(Fact::Deleted, key)
        })
    }

    /// Gives unset for what does not exist.
    pub fn load(&mut self, holder: Holder, name: Name) -> Value {
        match (holder, self.home()) {
            (Holder::Top, _) | (Holder::Scope, Home::Top) => self.load_top(name),
            (Holder::Default, _) => self.load_default(name),
            (Holder::Namespace(namespace), _) => {
                let namespace = self.namespace(namespace);
                self.field(namespace, name)
            }
            (Holder::Computed(_), _) | (Holder::Scope, Home::Header) => {
                let result = self.b.variable();
                self.resolve(holder, &mut |e, holder| e.set_to(result, |e| e.load(holder, name)));
                self.b.get(result)
            }
            (Holder::Scope, _) => match self.local(name) {
                Local::Variable(variable) => self.b.get(variable),
                Local::Field(object) => self.field(object, name),
            },
        }
    }

    pub fn store(&mut self, holder: Holder, name: Name, value: Value, origin: Origin) {
        self.note_store(holder, name, origin);
        self.write(holder, name, value);
        if let (Holder::Scope, Name::Literal(key), false) =
            (holder, name, self.home() == Home::Header)
        {
            self.assigned.insert(self.here(), key);
        }
    }

    fn write(&mut self, holder: Holder, name: Name, value: Value) {
        match (holder, self.home()) {
            (Holder::Top, _) => self.store_top(name, value),
            (Holder::Scope, Home::Top) => {
                self.check_format(name, GLOBAL_PREFIX);
                self.store_top(name, value);
            }
            (Holder::Default, _) => {
                self.check_format(name, GLOBAL_PREFIX);
                self.store_default(name, value);
            }
            (Holder::Namespace(namespace), _) => self.store_member(namespace, name, value),
            (Holder::Computed(_), _) | (Holder::Scope, Home::Header) => {
                if let Holder::Computed(_) = holder {
                    self.round.facts.note(Fact::Irregular(None));
                }
                self.resolve(holder, &mut |e, holder| e.write(holder, name, value));
            }
            (Holder::Scope, _) => {
                self.check_format(name, LOCAL_PREFIX);
                match self.local(name) {
                    Local::Variable(variable) => self.b.set(variable, value),
                    Local::Field(object) => self.set_field(object, name, value),
                }
            }
        }
    }

    /// Emits code for each holder that a computed one, or a header's scope, may turn out to be.
    fn resolve(&mut self, holder: Holder, emit: &mut dyn FnMut(&mut Self, Holder)) {
        let (key, cases): (_, &[_]) = match holder {
            Holder::Computed(key) => (key, &[key::DEFAULT as usize, key::THIS as usize]),
            _ => (self.header_namespace(), &[key::DEFAULT as usize]),
        };
        self.select(key, cases, |e, case| match case {
            Some(case) => emit(e, Holder::named(Name::Literal(case as Key))),
            None => emit(e, Holder::Namespace(Name::Computed(key, Class::Namespace))),
        });
    }

    /// The key of the namespace that the header is running in.
    pub fn header_namespace(&mut self) -> Value {
        let header = self.lend_variables();
        self.b.typed_slot(header, HEADER, 0, INT)
    }

    /// Whether a namespace with this prefix is sure to accept a name.
    pub fn is_well_formed(&self, name: Name, prefix: &str) -> bool {
        let keys = &self.round.keys;
        match name {
            Name::Literal(key) if keys.class(key) == Class::Variable => {
                is_variable_name(keys.text(key).as_bytes(), prefix.as_bytes())
            }
            Name::Literal(key) => keys.class(key) == Class::Opcode || key == key::KILL_LIST,
            Name::Computed(_, class) => class == Class::Opcode,
        }
    }

    fn check_format(&mut self, name: Name, prefix: &str) {
        if !self.is_well_formed(name, prefix) {
            let args = [self.key(name), self.text(prefix)];
            self.b.native(&rt::check_format, &args);
        }
    }

    pub fn field(&mut self, object: Value, name: Name) -> Value {
        match name {
            Name::Literal(key) => self.b.emit(Op::GetField(key), &[object]),
            Name::Computed(key, _) => self.b.native(&rt::field, &[object, key]),
        }
    }

    pub fn set_field(&mut self, object: Value, name: Name, value: Value) {
        match name {
            Name::Literal(key) => self.b.emit(Op::SetField(key), &[object, value]),
            Name::Computed(key, _) => self.b.native(&rt::set_field, &[object, key, value]),
        };
    }
}

/// Where a function or lambda keeps a variable.
enum Local {
    Variable(Variable),
    Field(Value),
}

/// The variables of functions and lambdas.
impl Emitter<'_, '_> {
    fn local(&mut self, name: Name) -> Local {
        let Home::Activation(id) = self.home() else {
            self.round.facts.note(Fact::Borrowed(name.literal()));
            return Local::Field(self.lend_variables());
        };
        let Name::Literal(key) = name else {
            self.round.facts.note(Fact::Exposed(id));
            return Local::Field(self.own_variables());
        };
        if self.round.facts.holds(Fact::Exposed(id)) || self.is_lent(id, key) {
            return Local::Field(self.own_variables());
        }

        let here = self.here();
        Local::Variable(*self.scopes[here].locals.entry(key).or_insert_with(|| self.b.variable()))
    }

    fn is_lent(&mut self, id: DefinitionId, key: Key) -> bool {
        self.round.facts.holds(Fact::Lends(id)) && self.round.facts.holds_for(Fact::Borrowed, key)
    }

    /// The object is missing only in a round of lowering that is refuted.
    fn own_variables(&mut self) -> Value {
        self.scopes[self.here()].object.unwrap_or_else(|| self.b.null())
    }

    /// What a subroutine that is not expanded in place gets to find the current scope by.
    pub fn lend_variables(&mut self) -> Value {
        if let Home::Activation(id) = self.home() {
            self.round.facts.note(Fact::Lends(id));
            return self.own_variables();
        }

        self.need(Need::Variables);
        let kinds = if self.home() == Home::Header { HEADER.only() } else { OBJECT };
        self.b.assume(self.b.closure(), kinds)
    }

    /// The object for the variables of a new activation, if it needs one.
    pub fn new_variables(&mut self, id: DefinitionId) -> Option<Value> {
        let facts = &mut self.round.facts;
        (facts.holds(Fact::Exposed(id)) || facts.holds(Fact::Lends(id))).then(|| {
            let null = self.b.null();
            self.b.emit(
                Op::NewObject { keys: [].into(), room: Room::Spare(SPARE_VARIABLES) },
                &[null],
            )
        })
    }
}

/// Which procedures get where.
impl Emitter<'_, '_> {
    pub fn slot(&mut self, holder: Holder, key: Key) -> Slot {
        let owner = match (holder, self.home()) {
            (Holder::Scope, Home::Activation(id)) if !self.is_lent(id, key) => Some(id),
            _ => None,
        };
        Slot { owner, key }
    }

    /// The owners of the slots that a computed name may stand for.
    fn owners(&mut self, holder: Holder) -> Vec<Owner> {
        match (holder, self.home()) {
            (Holder::Scope, Home::Activation(id)) if !self.round.facts.holds(Fact::Lends(id)) => {
                vec![Some(id)]
            }
            (Holder::Scope | Holder::Computed(_), Home::Activation(id)) => vec![Some(id), None],
            _ => vec![None],
        }
    }

    fn note_store(&mut self, holder: Holder, name: Name, origin: Origin) {
        let key = match name {
            Name::Literal(key) => key,
            Name::Computed(_, class) => {
                if let Origin::Definition(id) = origin {
                    self.round.escape(id);
                }
                let owners = self.owners(holder).into_iter();
                return owners
                    .for_each(|owner| self.round.facts.note(Fact::AssignedByName(owner, class)));
            }
        };

        let slot = self.slot(holder, key);
        match origin {
            Origin::Unknown => self.round.facts.note(Fact::Assigned(slot)),
            Origin::Definition(id) => self.note_definition(slot, id),
            Origin::Accounted => {}
        }
    }

    pub fn note_definition(&mut self, slot: Slot, id: DefinitionId) {
        let facts = &mut self.round.facts;
        facts.add(Group::Definitions(slot), id);
        if facts.holds(Fact::Copied(slot)) || facts.holds(Fact::CopiedByName(slot.owner)) {
            self.round.escape(id);
        }
    }

    pub fn note_copied(&mut self, slot: Slot) {
        if self.round.facts.learn(Fact::Copied(slot)) {
            let definitions = self.round.facts.list(Group::Definitions(slot)).to_vec();
            definitions.into_iter().for_each(|id| self.round.escape(id));
        }
    }

    /// Notes that a value is taken from a variable of the current scope whose name is computed.
    pub fn note_copied_by_name(&mut self) {
        for owner in self.owners(Holder::Scope) {
            self.round.facts.note(Fact::CopiedByName(owner));
        }
    }

    /// Reads a variable of the current scope in order to put its value elsewhere.
    pub fn copy_out(&mut self, name: Name) -> Value {
        if name.literal().is_none() {
            self.note_copied_by_name();
        }
        let variable = self.read(Holder::Scope, name);
        self.value(variable)
    }
}
