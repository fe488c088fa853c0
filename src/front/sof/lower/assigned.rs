//! Definite assignment: the names that every way to here has defined in a variant's own table.

use crate::front::sof::facts::Facts;
use crate::front::sof::syntax::Name;
use crate::front::sof::types::Type;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// What a name was last defined as, if more is known than that it is one of all its definitions.
pub type Latest = Option<Type>;

pub type Changes = BTreeMap<Name, Latest>;

/// Changes can be undone, so that a branch costs no more than the definitions in it.
#[derive(Default)]
pub struct Assigned {
    names: FxHashMap<Name, Latest>,
    replaced: Vec<(Name, Option<Latest>)>,
}

/// A moment to go back to.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Assigned {
    pub fn has(&self, name: Name) -> bool {
        self.names.contains_key(&name)
    }

    pub fn latest(&self, name: Name) -> Latest {
        self.names.get(&name)?.clone()
    }

    pub fn define(&mut self, name: Name, latest: Latest) {
        self.replaced.push((name, self.names.insert(name, latest)));
    }

    /// Notes that a name may have been defined again.
    pub fn forget_type(&mut self, name: Name) {
        if self.has(name) {
            self.define(name, None);
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.replaced.len())
    }

    pub fn since(&self, mark: Mark) -> Changes {
        self.replaced[mark.0..].iter().map(|&(name, _)| (name, self.latest(name))).collect()
    }

    pub fn go_back(&mut self, mark: Mark) {
        for (name, earlier) in self.replaced.drain(mark.0..).rev() {
            match earlier {
                Some(latest) => self.names.insert(name, latest),
                None => self.names.remove(&name),
            };
        }
    }

    /// Goes on from here with what holds after any one of several ways.
    pub fn meet(&mut self, ways: &[Changes], facts: &mut Facts) {
        for &name in ways.iter().flat_map(Changes::keys).collect::<BTreeSet<_>>() {
            let after = ways.iter().map(|way| way.get(&name).or(self.names.get(&name)).cloned());
            if let Some(each) = after.collect::<Option<Vec<Latest>>>() {
                let joined = each.into_iter().reduce(|a, b| Some(facts.join(&a?, &b?)));
                self.define(name, joined.flatten());
            }
        }
    }
}
