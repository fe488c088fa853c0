//! A table for analyses of the whole program, which remembers who must look again after a change.

use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::hash::Hash;
use std::ops::Bound::{Excluded, Unbounded};

pub struct Table<Place, Fact, Reader> {
    entries: FxHashMap<Place, (Fact, Vec<Reader>)>,
    /// Those that read something that has changed since.
    pub stale: BTreeSet<Reader>,
}

impl<Place, Fact, Reader> Default for Table<Place, Fact, Reader> {
    fn default() -> Self {
        Table { entries: FxHashMap::default(), stale: BTreeSet::new() }
    }
}

impl<Place: Hash + Eq, Fact: Copy + PartialEq + Default, Reader: Copy + Ord>
    Table<Place, Fact, Reader>
{
    pub fn peek(&self, place: &Place) -> Fact {
        self.entries.get(place).map_or_else(Fact::default, |&(fact, _)| fact)
    }

    pub fn read(&mut self, place: Place, reader: Reader) -> Fact {
        let (fact, readers) = self.entries.entry(place).or_default();
        if readers.last() != Some(&reader) {
            readers.push(reader);
        }
        *fact
    }

    pub fn update(&mut self, place: Place, grow: impl FnOnce(Fact) -> Fact) {
        let (fact, readers) = self.entries.entry(place).or_default();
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
    pub fn iter(&self) -> impl Iterator<Item = (&Place, Fact)> {
        self.entries.iter().map(|(place, &(fact, _))| (place, fact))
    }
}
