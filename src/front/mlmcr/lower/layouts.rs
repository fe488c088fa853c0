//! Writes to namespaces.
//!
//! Most namespaces have a known *layout*: one prefix, and a few members with literal names. The
//! copy that a write may need is then made in place, where the optimiser can take it apart.

use super::emitter::Emitter;
use super::facts::{Fact, Group};
use super::names::Name;
use crate::front::mlmcr::syntax::{GLOBAL_PREFIX, LOCAL_PREFIX};
use crate::ir::{Control, Op, Room, Value};
use tadka_abi::fields::Key;
use tadka_abi::natives::mlmcr::{self as rt, key};

/// A namespace with more members than this is left to the runtime to copy.
const MOST_INLINE_MEMBERS: usize = 12;

struct Layout {
    prefix: String,
    members: Vec<Key>,
}

/// Stands for a namespace among the variables that are sure to be assigned.
fn taken(name: Key) -> Key {
    !name
}

impl Emitter<'_, '_> {
    pub fn members(&mut self, namespace: Key) -> Vec<Key> {
        self.round.facts.list(Group::Members(namespace)).iter().map(|&key| key as Key).collect()
    }

    fn is_regular(&mut self, name: Key) -> bool {
        match name {
            key::DEFAULT => !self.round.facts.holds(Fact::Changed(None)),
            _ => !self.round.facts.holds_for(Fact::Irregular, name),
        }
    }

    fn layout(&mut self, name: Key) -> Option<Layout> {
        let prefix = match (name, self.round.facts.list(Group::Prefixes(name))) {
            (key::DEFAULT, _) => GLOBAL_PREFIX.to_owned(),
            (key::EXT, []) => LOCAL_PREFIX.to_owned(),
            (_, &[only]) if name != key::EXT => self.round.keys.text(only as Key).to_owned(),
            _ => return None,
        };

        let count = self.round.facts.list(Group::Members(name)).len();
        ((1..=MOST_INLINE_MEMBERS).contains(&count) && self.is_regular(name)).then(|| {
            let mut members = self.members(name);
            members.retain(|&member| self.is_well_formed(Name::Literal(member), &prefix));
            Layout { prefix, members }
        })
    }

    /// A namespace with a known layout: an empty one, or a copy.
    pub fn new_namespace(&mut self, name: Key, original: Option<Value>) -> Option<Value> {
        let Layout { prefix, members } = self.layout(name)?;
        let mut parts = vec![self.b.null(), self.b.bool(false), self.text(&prefix)];
        parts.extend(members.iter().map(|&member| match original {
            Some(original) => self.field(original, Name::Literal(member)),
            None => self.unset(),
        }));

        let keys = [key::SHARED, key::PREFIX].into_iter().chain(members).collect();
        Some(self.b.emit(Op::NewObject { keys, room: Room::Spare(0) }, &parts))
    }

    pub fn note_taken(&mut self, name: Name) {
        if let Name::Literal(name) = name {
            self.assigned.insert(self.here(), taken(name));
        }
    }

    /// Whether a namespace is in the current table itself, if it exists at all.
    pub fn is_sure_to_hold(&mut self, name: Key) -> bool {
        let is_given = matches!(name, key::EXT | key::DEFAULT) && self.has_functions_table();
        let is_taken = self.assigned.contains(self.table_owner(self.here()), taken(name));
        self.has_top_table() || ((is_given || is_taken) && self.is_regular(name))
    }

    pub fn store_member(&mut self, namespace: Name, member: Name, value: Value) {
        self.round.top.note_member(member);
        let table = self.table_for(self.here(), namespace);

        match (namespace, member) {
            (Name::Literal(name), Name::Literal(key)) => {
                self.round.facts.add(Group::Members(name), key as usize);
                let is_in_layout = self.layout(name).is_some_and(|it| it.members.contains(&key));
                if is_in_layout && self.is_sure_to_hold(name) {
                    let namespace = self.private_namespace(table, name);
                    return self.set_field(namespace, member, value);
                }
            }
            (Name::Literal(name), _) => self.round.facts.note(Fact::Irregular(Some(name))),
            // Whatever computed the name has noted that.
            (Name::Computed(..), _) => {}
        }

        self.bake(table, namespace, member, value);
    }

    /// A namespace of a known layout that the table itself holds, copied if it was shared.
    fn private_namespace(&mut self, table: Value, name: Key) -> Value {
        let namespace = self.namespace_in(table, Name::Literal(name));
        let copy = |e: &mut Self| {
            let copy = e.new_namespace(name, Some(namespace)).expect("the layout is known");
            e.set_field(table, Name::Literal(name), copy);
            copy
        };

        let is_shared = self.field(namespace, Name::Literal(key::SHARED));
        self.choose(is_shared, copy, |_| namespace)
    }

    fn bake(&mut self, table: Value, namespace: Name, member: Name, value: Value) {
        let (general, done) = (self.b.block(), self.b.block());

        // A member that exists already, in a namespace that no other table shares, is set in place.
        if let (Name::Literal(_), Name::Literal(_)) = (namespace, member) {
            let object = self.namespace_in(table, namespace);
            let old = self.field(object, member);
            let has_member = self.is_set(old);
            self.b.require(has_member, general);

            let is_shared = self.field(object, Name::Literal(key::SHARED));
            self.b.jump_if(is_shared, general);
            self.set_field(object, member, value);
            self.b.jump(done);
        } else {
            self.b.jump(general);
        }

        self.arm(general, done, |e| {
            let args = [table, e.key(namespace), e.key(member), value];
            e.b.native(&rt::bake, &args);
        });
        self.b.enter(done);
    }
}
