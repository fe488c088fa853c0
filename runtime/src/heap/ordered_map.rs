//! A hash map that keeps the order of insertion, and leaves hashing and equality to its caller.

use super::{Trace, Tracer};
use alloc::vec::Vec;
use hashbrown::HashTable;

#[derive(Clone)]
struct Entry<K, V> {
    hash: u32,
    key: K,
    value: V,
}

/// Each entry has a position, which changes only when another key is inserted.
#[derive(Clone)]
pub struct OrderedMap<K, V> {
    /// Removal leaves a hole, but never at the end.
    entries: Vec<Option<Entry<K, V>>>,
    positions: HashTable<u32>,
    /// Only holes lie before this position.
    first: usize,
}

/// 2^64 divided by the golden ratio: multiplying by it spreads any bit over the upper half.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// Mixes the caller's hash, which may be as plain as an integer or the bits of a double.
#[inline(always)]
fn narrow(hash: u64) -> u32 {
    ((hash ^ hash >> u32::BITS).wrapping_mul(SPREAD) >> u32::BITS) as u32
}

/// The table looks at both ends of a hash.
#[inline(always)]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << u32::BITS | u64::from(hash)
}

impl<K, V> OrderedMap<K, V> {
    pub const fn new() -> Self {
        OrderedMap { entries: Vec::new(), positions: HashTable::new(), first: 0 }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    #[inline]
    pub fn position(&self, hash: u64, mut is_key: impl FnMut(&K) -> bool) -> Option<usize> {
        let hash = narrow(hash);
        let found = self.positions.find(widen(hash), |&position| {
            let entry = self.entries[position as usize].as_ref();
            entry.is_some_and(|entry| entry.hash == hash && is_key(&entry.key))
        });
        found.map(|&position| position as usize)
    }

    #[inline]
    pub fn get(&self, hash: u64, is_key: impl FnMut(&K) -> bool) -> Option<&V> {
        self.entries[self.position(hash, is_key)?].as_ref().map(|entry| &entry.value)
    }

    #[inline]
    pub fn get_mut(&mut self, hash: u64, is_key: impl FnMut(&K) -> bool) -> Option<&mut V> {
        self.value_at_mut(self.position(hash, is_key)?)
    }

    #[inline]
    pub fn value_at_mut(&mut self, position: usize) -> Option<&mut V> {
        Some(&mut self.entries.get_mut(position)?.as_mut()?.value)
    }

    /// Returns the value that it replaces. A key that was there keeps its place.
    #[inline]
    pub fn insert(
        &mut self,
        hash: u64,
        key: K,
        value: V,
        mut equal: impl FnMut(&K, &K) -> bool,
    ) -> Option<V> {
        if let Some(old) = self.get_mut(hash, |other| equal(other, &key)) {
            return Some(core::mem::replace(old, value));
        }
        self.push(hash, key, value);
        None
    }

    /// Adds a key that is known to be absent.
    pub fn push(&mut self, hash: u64, key: K, value: V) {
        if self.entries.len() > 2 * self.len() || self.len() == self.positions.capacity() {
            self.rebuild();
        }
        let hash = narrow(hash);
        self.entries.push(Some(Entry { hash, key, value }));
        self.index(self.entries.len() - 1);
    }

    #[inline]
    fn index(&mut self, position: usize) {
        let entries = &self.entries;
        let hash_at = |&at: &u32| entries[at as usize].as_ref().map_or(0, |e| widen(e.hash));
        let position = super::cell::checked_length(position);
        self.positions.insert_unique(hash_at(&position), position, hash_at);
    }

    /// Closes the holes and makes room. Indexing anew reads the entries in order, unlike a rehash.
    fn rebuild(&mut self) {
        self.entries.retain(Option::is_some);
        self.first = 0;
        self.positions = HashTable::with_capacity(self.entries.len() * 3 / 2 + 1);
        (0..self.entries.len()).for_each(|position| self.index(position));
    }

    pub fn remove(&mut self, hash: u64, is_key: impl FnMut(&K) -> bool) -> Option<(K, V)> {
        self.remove_at(self.position(hash, is_key)?)
    }

    pub fn remove_at(&mut self, position: usize) -> Option<(K, V)> {
        let entry = self.entries.get_mut(position)?.take()?;
        let indexed = self.positions.find_entry(widen(entry.hash), |&at| at as usize == position);
        indexed.ok()?.remove();
        while self.entries.pop_if(|last| last.is_none()).is_some() {}
        self.first = self.next_from(0).map_or(0, |(position, ..)| position);
        Some((entry.key, entry.value))
    }

    pub fn retain(&mut self, mut is_wanted: impl FnMut(&K) -> bool) {
        self.entries.retain(|entry| entry.as_ref().is_some_and(|entry| is_wanted(&entry.key)));
        self.rebuild();
    }

    /// Removes the newest entry.
    pub fn pop(&mut self) -> Option<(K, V)> {
        self.remove_at(self.entries.len().checked_sub(1)?)
    }

    pub fn clear(&mut self) {
        *self = OrderedMap::new();
    }

    /// The first entry at or after a position, for a walk that cannot keep the map borrowed.
    #[inline]
    pub fn next_from(&self, position: usize) -> Option<(usize, &K, &V)> {
        (position.max(self.first)..self.entries.len())
            .find_map(|at| self.entries[at].as_ref().map(|entry| (at, &entry.key, &entry.value)))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> + Clone {
        self.entries[self.first..].iter().flatten().map(|entry| (&entry.key, &entry.value))
    }
}

impl<K, V> Default for OrderedMap<K, V> {
    fn default() -> Self {
        OrderedMap::new()
    }
}

impl<K: Trace, V: Trace> Trace for OrderedMap<K, V> {
    fn trace(&self, tracer: &mut Tracer) {
        for (key, value) in self.iter() {
            key.trace(tracer);
            value.trace(tracer);
        }
    }

    #[inline]
    fn external_bytes(&self) -> usize {
        // The index is in proportion to the entries, and small beside them.
        self.entries.capacity() * (size_of::<Option<Entry<K, V>>>() + size_of::<u32>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn behaves_like_a_list_of_pairs_even_when_hashes_collide() {
        let (mut map, mut model) = (OrderedMap::new(), Vec::<(u64, u64)>::new());
        let mut seed = 1_u64;
        for step in 0..5000 {
            seed = seed.wrapping_mul(SPREAD).wrapping_add(1);
            let key = (seed >> 40) % 60;
            let (hash, place) = (key % 7, model.iter().position(|pair| pair.0 == key));
            assert_eq!(map.get(hash, |&k| k == key), place.map(|place| &model[place].1));
            match ((seed >> 30) % 8, place) {
                (0, _) => assert_eq!(map.pop(), model.pop()),
                (1..4, _) => {
                    assert_eq!(map.remove(hash, |&k| k == key), place.map(|p| model.remove(p)))
                }
                (_, Some(place)) => {
                    let old = core::mem::replace(&mut model[place].1, step);
                    assert_eq!(map.insert(hash, key, step, u64::eq), Some(old));
                }
                (_, None) => {
                    assert_eq!(map.insert(hash, key, step, u64::eq), None);
                    model.push((key, step));
                }
            }
            assert!(map.iter().map(|(&k, &v)| (k, v)).eq(model.iter().copied()));
            assert_eq!(map.len(), model.len());
        }
    }

    #[test]
    fn a_queue_does_not_grow() {
        let mut map = OrderedMap::new();
        for key in 0..10_000_u64 {
            map.push(key, key, ());
            map.remove(key.wrapping_sub(5), |&k| k + 5 == key);
        }
        assert_eq!(map.next_from(0).map(|entry| *entry.1), Some(9995));
        assert!(map.entries.capacity() < 50);
    }
}
