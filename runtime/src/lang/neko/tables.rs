//! Hash tables. They are chained and grow in one fixed way, since `$hiter` shows their layout.

use super::arguments::{Argument, Callback, Int31};
use super::compare::{equal, plain_order};
use super::errors::array_size;
use super::hashing::{HASH_BITS, hkey};
use crate::heap::bytes::same_spans;
use crate::{Array, Heap, Result, Value};

use core::cmp::Ordering;
use core::iter::successors;
use tadka_abi::natives::neko::{TABLE_ENTRY_KIND, TABLE_KIND};

const DEFAULT_SIZE: usize = 7;
/// An insertion into a table with this many entries for each chain first doubles it.
const MAX_LOAD: usize = 2;

/// Set in the stamp of a string. Two strings with different stamps need not be looked at.
const STRING_STAMP: i32 = 1 << HASH_BITS;

/// A record of the chains and the number of entries.
#[derive(Clone, Copy)]
pub struct Table(Array);

/// A record of the stamp, the key, the value and the next entry in the chain.
#[derive(Clone, Copy)]
struct Entry(Array);

/// A key with its stamp: its hash, and whether it is a string.
#[derive(Clone, Copy)]
struct Probe {
    key: Value,
    stamp: i32,
}

impl Argument for Table {
    #[inline(always)]
    fn from_value(value: Value) -> Option<Table> {
        value.as_record(TABLE_KIND).map(Table)
    }
}

impl Probe {
    #[inline(always)]
    fn new(key: Value) -> Result<Probe> {
        Ok(Probe::with_hash(key, hkey(key)?))
    }

    #[inline(always)]
    fn with_hash(key: Value, hash: i32) -> Probe {
        Probe { key, stamp: hash | key.as_str().map_or(0, |_| STRING_STAMP) }
    }

    /// Whether an int or a string equals an entry's key.
    #[inline(always)]
    fn matches(self, entry: Entry) -> bool {
        let (key, stamp) = (entry.key(), entry.stamp());
        if self.stamp & stamp & STRING_STAMP != 0 {
            let texts = || self.key.as_str().zip(key.as_str());
            return self.stamp == stamp
                && texts().is_some_and(|(own, other)| same_spans(own.bytes(), other.bytes()));
        }
        match (self.key.as_int32(), key.as_int32()) {
            (Some(own), Some(other)) => own == other,
            _ => plain_order(self.key, key) == Some(Ordering::Equal),
        }
    }
}

#[inline(always)]
fn chain_index(stamp: i32, chains: Array) -> usize {
    ((stamp & !STRING_STAMP) as u32 % chains.len() as u32) as usize
}

impl Entry {
    const STAMP: usize = 0;
    const KEY: usize = 1;
    const VALUE: usize = 2;
    const NEXT: usize = 3;

    #[inline(always)]
    fn at(link: Value) -> Option<Entry> {
        link.as_record(TABLE_ENTRY_KIND).map(Entry)
    }

    #[inline(always)]
    fn stamp(self) -> i32 {
        self.0.at(Self::STAMP).as_int32().unwrap_or_default()
    }

    #[inline(always)]
    fn key(self) -> Value {
        self.0.at(Self::KEY)
    }

    #[inline(always)]
    fn value(self) -> Value {
        self.0.at(Self::VALUE)
    }

    #[inline(always)]
    fn next(self) -> Value {
        self.0.at(Self::NEXT)
    }
}

#[inline(always)]
fn chain(first: Value) -> impl Iterator<Item = Entry> {
    successors(Entry::at(first), |entry| Entry::at(entry.next()))
}

fn empty_chains(size: i32) -> Result<Array> {
    let size = if size > 0 { size as usize } else { DEFAULT_SIZE };
    Ok(Array::filled(array_size(size)?, Value::NULL))
}

impl Table {
    const CHAINS: usize = 0;
    const COUNT: usize = 1;

    pub fn new(size: i32) -> Result<Table> {
        Ok(Table(Array::record(TABLE_KIND, &[empty_chains(size)?.into(), 0.into()])))
    }

    #[inline(always)]
    fn chains(self) -> Array {
        self.0.at(Self::CHAINS).as_array().expect("a table has chains")
    }

    #[inline(always)]
    pub fn count(self) -> i32 {
        self.0.at(Self::COUNT).as_int32().unwrap_or_default()
    }

    #[inline(always)]
    fn candidates(self, probe: Probe) -> impl Iterator<Item = Entry> {
        let chains = self.chains();
        chain(chains.at(chain_index(probe.stamp, chains)))
    }

    #[inline(always)]
    fn find_plain(self, probe: Probe) -> Option<Entry> {
        let mut entry = self.candidates(probe).next()?;
        while !probe.matches(entry) {
            entry = Entry::at(entry.next())?;
        }
        Some(entry)
    }

    fn find(
        self,
        heap: &mut Heap,
        this: Value,
        probe: Probe,
        comparator: Option<Callback<2>>,
    ) -> Result<Option<Entry>> {
        for entry in self.candidates(probe) {
            let matches = match comparator {
                Some(comparator) => {
                    comparator.call(heap, this, [probe.key, entry.key()])? == 0.into()
                }
                None => equal(heap, probe.key, entry.key())?,
            };
            if matches {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// Gives the entry that was found a value, or else adds one. Says whether it added.
    #[inline(always)]
    fn put(
        self,
        heap: &mut Heap,
        found: Option<Entry>,
        probe: Probe,
        value: Value,
    ) -> Result<bool> {
        match found {
            Some(entry) => entry.0.set(heap, Entry::VALUE, value),
            None => self.insert(heap, probe, value)?,
        }
        Ok(found.is_none())
    }

    fn insert(self, heap: &mut Heap, probe: Probe, value: Value) -> Result<()> {
        let size = self.chains().len();
        if self.count() as usize >= MAX_LOAD * size {
            self.resize(heap, 2 * size as i32)?;
        }
        self.link(heap, probe, value);
        Ok(())
    }

    /// Adds an entry that [`Table::entries`] gave, at the front of its chain. The table never grows.
    pub fn restore(self, heap: &mut Heap, hash: i32, key: Value, value: Value) {
        self.link(heap, Probe::with_hash(key, hash & (STRING_STAMP - 1)), value);
    }

    #[inline(always)]
    fn link(self, heap: &mut Heap, probe: Probe, value: Value) {
        let (chains, index) = (self.chains(), chain_index(probe.stamp, self.chains()));
        let fields = [probe.stamp.into(), probe.key, value, chains.at(index)];
        chains.set(heap, index, Array::record(TABLE_ENTRY_KIND, &fields).into());
        self.0.set(heap, Self::COUNT, (self.count() + 1).into());
    }

    /// Moves each chain oldest first, so that entries which stay together keep their order.
    fn resize(self, heap: &mut Heap, size: i32) -> Result<()> {
        let chains = empty_chains(size)?;
        for first in self.chains().iter() {
            let mut oldest = Value::NULL;
            relink(heap, first, |_, entry| core::mem::replace(&mut oldest, entry.0.into()));
            relink(heap, oldest, |heap, entry| {
                let index = chain_index(entry.stamp(), chains);
                let next = chains.at(index);
                chains.set(heap, index, entry.0.into());
                next
            });
        }
        self.0.set(heap, Self::CHAINS, chains.into());
        Ok(())
    }

    /// A comparator may have removed the entry already.
    fn unlink(self, heap: &mut Heap, entry: Entry) {
        let (chains, index) = (self.chains(), chain_index(entry.stamp(), self.chains()));
        let (first, link) = (chains.at(index), entry.0.value());
        match chain(first).find(|earlier| earlier.next() == link) {
            Some(earlier) => earlier.0.set(heap, Entry::NEXT, entry.next()),
            None if first == link => chains.set(heap, index, entry.next()),
            None => return,
        }
        self.0.set(heap, Self::COUNT, (self.count() - 1).into());
    }

    pub fn size(self) -> usize {
        self.chains().len()
    }

    /// Each hash, key and value in the order of `$hiter`. The table must not change meanwhile.
    pub fn entries(self) -> impl Iterator<Item = (i32, Value, Value)> {
        let entries = self.chains().iter().flat_map(chain);
        entries.map(|entry| (entry.stamp() & !STRING_STAMP, entry.key(), entry.value()))
    }

    /// Visits each key and value in the order of `$hiter`. The table may change meanwhile.
    pub fn try_for_each<E>(
        self,
        mut visit: impl FnMut(Value, Value) -> Result<(), E>,
    ) -> Result<(), E> {
        for mut link in (0..).map_while(|index| self.chains().get(index)) {
            while let Some(entry) = Entry::at(link) {
                visit(entry.key(), entry.value())?;
                link = entry.next();
            }
        }
        Ok(())
    }
}

/// Walks a chain, and gives each entry a new successor.
fn relink(heap: &mut Heap, mut link: Value, mut successor: impl FnMut(&mut Heap, Entry) -> Value) {
    while let Some(entry) = Entry::at(link) {
        link = entry.next();
        let next = successor(heap, entry);
        entry.0.set(heap, Entry::NEXT, next);
    }
}

impl From<Table> for Value {
    fn from(table: Table) -> Value {
        table.0.into()
    }
}

pub fn hnew(Int31(size): Int31) -> Result<Table> {
    Table::new(size)
}

pub fn hget(
    heap: &mut Heap,
    this: Value,
    table: Table,
    key: Value,
    comparator: Option<Callback<2>>,
) -> Result<Value> {
    Ok(table.find(heap, this, Probe::new(key)?, comparator)?.map(Entry::value).into())
}

pub fn plain_hget(table: Table, key: Value) -> Result<Value> {
    Ok(table.find_plain(Probe::new(key)?).map(Entry::value).into())
}

pub fn hmem(
    heap: &mut Heap,
    this: Value,
    table: Table,
    key: Value,
    comparator: Option<Callback<2>>,
) -> Result<bool> {
    Ok(table.find(heap, this, Probe::new(key)?, comparator)?.is_some())
}

pub fn plain_hmem(table: Table, key: Value) -> Result<bool> {
    Ok(table.find_plain(Probe::new(key)?).is_some())
}

pub fn hset(
    heap: &mut Heap,
    this: Value,
    table: Table,
    key: Value,
    value: Value,
    comparator: Option<Callback<2>>,
) -> Result<bool> {
    let probe = Probe::new(key)?;
    let found = table.find(heap, this, probe, comparator)?;
    table.put(heap, found, probe, value)
}

pub fn plain_hset(heap: &mut Heap, table: Table, key: Value, value: Value) -> Result<bool> {
    let probe = Probe::new(key)?;
    table.put(heap, table.find_plain(probe), probe, value)
}

pub fn hadd(heap: &mut Heap, table: Table, key: Value, value: Value) -> Result<()> {
    table.insert(heap, Probe::new(key)?, value)
}

pub fn hremove(
    heap: &mut Heap,
    this: Value,
    table: Table,
    key: Value,
    comparator: Option<Callback<2>>,
) -> Result<bool> {
    let found = table.find(heap, this, Probe::new(key)?, comparator)?;
    Ok(found.inspect(|&entry| table.unlink(heap, entry)).is_some())
}

pub fn hresize(heap: &mut Heap, table: Table, Int31(size): Int31) -> Result<()> {
    table.resize(heap, size)
}

pub fn hiter(heap: &mut Heap, this: Value, table: Table, function: Callback<2>) -> Result<()> {
    table.try_for_each(|key, value| function.call(heap, this, [key, value]).map(drop))
}

pub fn hcount(table: Table) -> i32 {
    table.count()
}

pub fn hsize(table: Table) -> usize {
    table.size()
}
