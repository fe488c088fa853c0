//! What lowering has found out about a program. It only ever grows.

use super::names::Class;
use super::routines::Routine;
use crate::front::mlmcr::syntax::DefinitionId;
use rustc_hash::{FxHashMap, FxHashSet};
use tadka_abi::fields::Key;

/// The function or lambda whose scope alone has a variable, or none for all other variables.
pub type Owner = Option<DefinitionId>;

/// All the variables that lowering does not tell apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Slot {
    pub owner: Owner,
    pub key: Key,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    /// It may hold something besides its [`Group::Definitions`].
    Assigned(Slot),
    /// Something is stored under a computed name.
    AssignedByName(Owner, Class),
    /// Its value is copied, so the procedures in it escape.
    Copied(Slot),
    /// A value is copied from under a computed name.
    CopiedByName(Owner),
    /// It is in a [`Group::Escaped`].
    Escapes(DefinitionId),
    /// DEL or KILL removes a variable of this name, or of a computed one.
    Deleted(Option<Key>),
    /// BIND, WRAP or USE makes an opcode of this name, or of a computed one.
    Bound(Option<Key>),
    /// Text that could be the name of a variable is used as a value.
    NamesAreValues,

    /// All the variables of its scope are in an object, where computed names can find them.
    Exposed(DefinitionId),
    /// It passes its scope to a subroutine that is not expanded in place.
    Lends(DefinitionId),
    /// Such a subroutine uses a variable of this name, or of a computed one.
    Borrowed(Option<Key>),
    /// Its scope has a table of namespaces.
    HasTable(DefinitionId),
    /// DUMP, REN or CLONE may run in a lambda, so two tables may hold the same namespace.
    LambdasRearrange,
    /// A scope may hold a namespace of this name, or of a computed one.
    Held(Option<Key>),
    /// A namespace of this name, or of a computed one, has no known layout: it may be replaced,
    /// or get members in other ways than under literal names.
    Irregular(Option<Key>),
    /// A scope's own `_DEFAULT` may have a change under this name, or under a computed one.
    Changed(Option<Key>),

    /// `main` must start by making the top-level table or the like.
    HasSingletons,

    Needs(Routine, Need),
}

/// What a routine needs of its callers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    /// The object that holds their variables.
    Variables,
    /// Their table of namespaces.
    Table,
    /// A table that they share with no caller of theirs, for SYNC.
    OwnTable,
    /// To know whether a loop is running, and to have SKIP and NEXT caught.
    Loop,
    /// To know its depth, and to have a HAND caught that ends at least so many activations.
    Levels(usize),
}

/// How many arguments a procedure takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fit {
    Exactly(usize),
    CatchAll,
    Subroutine,
}

/// A set of numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Group {
    /// The definitions that are stored there by name.
    Definitions(Slot),
    /// The definitions that have been used as values, and so could be anywhere.
    Escaped(Fit),
    /// The arities of the lambdas among them.
    EscapedArities,
    /// The lines that may be added to a lambda, or to any that has escaped.
    Additions(Option<DefinitionId>),
    /// The built-in opcodes that may have this other name, or a computed one.
    Wrapped(Option<Key>),
    /// The keys that are stored by name in a namespace; for `_DEFAULT`, in a scope's own.
    Members(Key),
    /// The keys of the prefixes that MAKE gives a namespace.
    Prefixes(Key),
    /// The keys of the lookbacks that are used as values.
    Lookbacks,
}

#[derive(Default)]
pub struct Facts {
    known: FxHashSet<Fact>,
    groups: FxHashMap<Group, Vec<usize>>,
    members: FxHashSet<(Group, usize)>,
    /// What this round of lowering has relied on not to change.
    denied: FxHashSet<Fact>,
    listed: FxHashSet<Group>,
    is_refuted: bool,
}

impl Facts {
    pub fn holds(&mut self, fact: Fact) -> bool {
        let holds = self.known.contains(&fact);
        if !holds {
            self.denied.insert(fact);
        }
        holds
    }

    /// Whether a fact holds for a key, or for keys that are computed.
    pub fn holds_for(&mut self, fact: fn(Option<Key>) -> Fact, key: Key) -> bool {
        self.holds(fact(None)) || self.holds(fact(Some(key)))
    }

    /// Tells whether the fact is news.
    pub fn learn(&mut self, fact: Fact) -> bool {
        let is_news = self.known.insert(fact);
        self.is_refuted |= is_news && self.denied.contains(&fact);
        is_news
    }

    pub fn note(&mut self, fact: Fact) {
        self.learn(fact);
    }

    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    pub fn list(&mut self, group: Group) -> &[usize] {
        self.listed.insert(group);
        self.groups.get(&group).map_or(&[], Vec::as_slice)
    }

    pub fn add(&mut self, group: Group, member: usize) {
        if self.members.insert((group, member)) {
            self.groups.entry(group).or_default().push(member);
            self.is_refuted |= self.listed.contains(&group);
        }
    }

    /// Ends a round, and tells whether all that it assumed was right.
    pub fn settle(&mut self) -> bool {
        self.denied.clear();
        self.listed.clear();
        !std::mem::take(&mut self.is_refuted)
    }
}
