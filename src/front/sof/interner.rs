//! Gives each distinct item a number, in the order that they are first met.

use crate::ir::{Id, IdVec};
use rustc_hash::FxHashMap;
use std::borrow::Borrow;
use std::hash::Hash;
use std::ops::Deref;

pub struct Interner<I, T> {
    items: IdVec<I, T>,
    ids: FxHashMap<T, I>,
}

impl<I: Id, T: Clone + Eq + Hash> Interner<I, T> {
    pub fn intern(&mut self, item: T) -> I {
        *self.ids.entry(item).or_insert_with_key(|item| self.items.push(item.clone()))
    }

    pub fn find<Q: Eq + Hash + ?Sized>(&self, item: &Q) -> Option<I>
    where
        T: Borrow<Q>,
    {
        self.ids.get(item).copied()
    }
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Interner { items: IdVec::default(), ids: FxHashMap::default() }
    }
}

impl<I, T> Deref for Interner<I, T> {
    type Target = IdVec<I, T>;

    fn deref(&self) -> &IdVec<I, T> {
        &self.items
    }
}
