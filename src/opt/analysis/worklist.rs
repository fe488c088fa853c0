//! The worklist of the analyses of the whole program: a table of what is known so far, which
//! remembers who must look again after a change.

use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::hash::Hash;
use std::ops::Bound::{Excluded, Unbounded};

pub struct Worklist<Key, Fact, Reader> {
    entries: FxHashMap<Key, (Fact, Vec<Reader>)>,
    /// Those that read something that has changed since.
    pub stale: BTreeSet<Reader>,
}

impl<Key, Fact, Reader> Default for Worklist<Key, Fact, Reader> {
    fn default() -> Self {
        Worklist { entries: FxHashMap::default(), stale: BTreeSet::new() }
    }
}

impl<Key: Hash + Eq, Fact: Copy + PartialEq + Default, Reader: Copy + Ord>
    Worklist<Key, Fact, Reader>
{
    pub fn peek(&self, key: &Key) -> Fact {
        self.entries.get(key).map_or_else(Fact::default, |&(fact, _)| fact)
    }

    pub fn read(&mut self, key: Key, reader: Reader) -> Fact {
        let (fact, readers) = self.entries.entry(key).or_default();
        if readers.last() != Some(&reader) {
            readers.push(reader);
        }
        *fact
    }

    pub fn update(&mut self, key: Key, grow: impl FnOnce(Fact) -> Fact) {
        let (fact, readers) = self.entries.entry(key).or_default();
        let grown = grow(*fact);
        if std::mem::replace(fact, grown) != grown {
            self.stale.extend(readers.drain(..));
        }
    }

    /// Going round in order, rather than always to the first, comes back to a large reader seldom.
    pub fn take_stale_after(&mut self, last: Reader) -> Option<Reader> {
        let next = *self.stale.range((Excluded(last), Unbounded)).next().or(self.stale.first())?;
        self.stale.take(&next)
    }

    /// In no particular order.
    pub fn iter(&self) -> impl Iterator<Item = (&Key, Fact)> {
        self.entries.iter().map(|(key, &(fact, _))| (key, fact))
    }
}
