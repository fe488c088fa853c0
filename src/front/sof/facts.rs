//! What lowering has learnt about the whole program, and which bodies relied on each part of it.
//!
//! Facts start empty and only grow, and none can grow for ever, so lowering comes to rest.

use super::syntax::{CodeId, Name};
use super::types::{Atom, Family, Occurrence, Shape, Type};
use super::world::{FunctionId, RunId, VariantId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::hash::Hash;

/// A type with more atoms of one family than this stands for that family's whole pool.
const MOST_ATOMS: usize = 32;
/// See [`Claim::SeeksMany`].
const MOST_SOUGHT: usize = 32;

/// An entry of a module's table.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Entry {
    Defined(Name),
    Exported(Name),
}

/// Somewhere that values flow to.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Holder {
    Local(VariantId, Name),
    /// Where a frame leaves a variable for its callees to find.
    Cell(Name),
    Field(Name),
    Global(RunId, Entry),
    Items(Occurrence),
    /// The items of every list in the pool.
    PooledItems,
    /// Counted from the top of the stack.
    Argument(FunctionId, usize),
    /// Includes unset for `return:0`, and null for a block that reaches its end.
    Result(VariantId),
    /// Of a routine or a balanced block, from the bottom up.
    Operand(VariantId, usize),
    StackBefore(VariantId),
    StackAfter(VariantId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Names {
    /// Those that the variant, or what it calls, may seek in its callers' frames.
    Sought(VariantId),
    SoughtAnywhere,
    /// Those that a function keeps in registers.
    Local(VariantId),
    /// Those that the variant, or a block that it calls, defines in their cells.
    Defined(VariantId),
    /// Those that a pass of a loop may define for the next.
    Carried(Occurrence),
    Exported(RunId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Claim {
    /// Some frame defines the name.
    Framed(Name),
    IsSought(Name),
    /// The variant seeks too many names to list, so it counts as seeking all that any variant does.
    SeeksMany(VariantId),
    /// The variant, or what it calls, may seek a global in the modules that called its own.
    LooksOutward(VariantId),
    /// Something besides a module's top level defines the global, so that a call may change it.
    Volatile(RunId, Name),
    /// Blocks may define so many names in the function that its variables stay in their cells.
    LivesInCells(VariantId),
    Pooled(Occurrence),
}

/// Somewhere that the stack has the same shape whenever control gets there.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Point {
    LoopHead(Occurrence),
    BalancedEnd(VariantId),
}

#[derive(Default)]
struct Fact<V> {
    value: V,
    readers: Vec<VariantId>,
}

struct Table<K, V>(FxHashMap<K, Fact<V>>);

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Table(FxHashMap::default())
    }
}

impl<K: Eq + Hash, V: Default> Table<K, V> {
    fn read(&mut self, key: K, reader: Option<VariantId>) -> &V {
        let fact = self.0.entry(key).or_default();
        if fact.readers.last().copied() != reader {
            fact.readers.extend(reader);
        }
        &fact.value
    }

    /// Makes a change, which says whether it was one.
    fn update(&mut self, key: K, stale: &mut Stale, change: impl FnOnce(&mut V) -> bool) -> bool {
        let fact = self.0.entry(key).or_default();
        let has_changed = change(&mut fact.value);
        if has_changed {
            stale.extend(fact.readers.drain(..));
        }
        has_changed
    }
}

type Stale = BTreeSet<VariantId>;

#[derive(Default)]
pub struct Facts {
    /// The variant that is being lowered.
    pub reader: Option<VariantId>,
    /// The variants that must be lowered, for the first time or again.
    pub stale: Stale,
    types: Table<Holder, Type>,
    names: Table<Names, BTreeSet<Name>>,
    claims: Table<Claim, bool>,
    pools: Table<Family, BTreeSet<Atom>>,
    callers: Table<RunId, BTreeSet<RunId>>,
    shapes: Table<Point, Option<Shape>>,
    reaches: Table<CodeId, usize>,
    /// Lists that have joined the pool, and whose items have yet to.
    newly_pooled: Vec<Occurrence>,
}

impl Facts {
    pub fn type_in(&mut self, holder: Holder) -> Type {
        self.pool_items();
        self.types.read(holder, self.reader).clone()
    }

    pub fn flow(&mut self, ty: &Type, to: Holder) {
        let known = self.types.read(to, None).clone();
        let joined = self.join(&known, ty);
        if joined != known {
            self.types.update(to, &mut self.stale, |value| replace(value, joined));
            if let Holder::Items(list) = to
                && *self.claims.read(Claim::Pooled(list), None)
            {
                self.newly_pooled.push(list);
            }
        }
    }

    pub fn names(&mut self, names: Names) -> Vec<Name> {
        self.names.read(names, self.reader).iter().copied().collect()
    }

    pub fn add_name(&mut self, name: Name, to: Names) {
        self.names.update(to, &mut self.stale, |names| names.insert(name));
    }

    /// Notes that a variant may seek a name in its callers' frames.
    pub fn seek(&mut self, name: Name, variant: VariantId) {
        if self.establish(Claim::IsSought(name)) {
            self.add_name(name, Names::SoughtAnywhere);
        }

        let sought = self.names.read(Names::Sought(variant), None);
        if sought.len() < MOST_SOUGHT || sought.contains(&name) {
            self.add_name(name, Names::Sought(variant));
        } else {
            self.establish(Claim::SeeksMany(variant));
        }
    }

    pub fn holds(&mut self, claim: Claim) -> bool {
        *self.claims.read(claim, self.reader)
    }

    /// Whether this is news.
    pub fn establish(&mut self, claim: Claim) -> bool {
        self.claims.update(claim, &mut self.stale, |holds| replace(holds, true))
    }

    /// The modules whose code may be running beneath that of one.
    pub fn callers(&mut self, run: RunId) -> Vec<RunId> {
        self.callers.read(run, self.reader).iter().copied().collect()
    }

    pub fn add_caller(&mut self, caller: RunId, callee: RunId) {
        for run in self.callers(caller).into_iter().chain([caller]) {
            self.callers.update(callee, &mut self.stale, |callers| callers.insert(run));
        }
    }

    /// Every atom of a family that a value may be, in order.
    pub fn atoms(&mut self, ty: &Type, family: Family) -> Vec<Atom> {
        match ty.is_pooled(family) {
            true => self.pools.read(family, self.reader).iter().copied().collect(),
            false => ty.atoms.iter().copied().filter(|atom| atom.family() == family).collect(),
        }
    }

    /// Where the items of a list of this type are recorded.
    pub fn item_holders(list: &Type) -> Vec<Holder> {
        let listed = list.atoms.iter().filter_map(|atom| match *atom {
            Atom::List(occurrence) => Some(Holder::Items(occurrence)),
            _ => None,
        });
        listed.chain(list.is_pooled(Family::List).then_some(Holder::PooledItems)).collect()
    }

    /// The type of a value from any of these.
    pub fn type_in_any(&mut self, holders: impl IntoIterator<Item = Holder>) -> Type {
        holders.into_iter().fold(Type::default(), |all, holder| {
            let ty = self.type_in(holder);
            self.join(&all, &ty)
        })
    }

    pub fn join(&mut self, one: &Type, other: &Type) -> Type {
        let (kinds, mut pooled) = (one.kinds | other.kinds, one.pooled | other.pooled);
        let mut atoms = one.atoms.clone();
        atoms.extend_from_slice(&other.atoms);
        atoms.sort_unstable();
        atoms.dedup();

        // A family with too many atoms goes to its pool, which bounds how often a type can grow.
        for members in atoms.chunk_by(|a, b| a.family() == b.family()) {
            let family = members[0].family().kinds();
            if members.len() > MOST_ATOMS || pooled.meets(family) {
                pooled |= family;
                members.iter().for_each(|&atom| self.pool(atom));
            }
        }

        atoms.retain(|atom| !pooled.meets(atom.family().kinds()));
        Type { kinds, atoms, pooled }
    }

    fn pool(&mut self, atom: Atom) {
        match atom {
            Atom::List(list) if self.establish(Claim::Pooled(list)) => self.newly_pooled.push(list),
            Atom::List(_) => {}
            _ => _ = self.pools.update(atom.family(), &mut self.stale, |pool| pool.insert(atom)),
        }
    }

    /// Brings [`Holder::PooledItems`] up to date.
    pub fn pool_items(&mut self) {
        while let Some(list) = self.newly_pooled.pop() {
            let items = self.types.read(Holder::Items(list), None).clone();
            self.flow(&items, Holder::PooledItems);
        }
    }

    /// A shape that both can take. Registers hold nothing unless they hold alike in both.
    pub fn merge(&mut self, one: &Shape, other: &Shape) -> Shape {
        let pairs = || one.held.iter().zip(&other.held);
        let mut beneath: Vec<&Type> = one.spilled.iter().chain(&other.spilled).collect();
        let mut held = Vec::new();
        if one.held.len() == other.held.len() && pairs().all(|(a, b)| a.marker() == b.marker()) {
            held = pairs().map(|(a, b)| self.join(a, b)).collect();
        } else {
            beneath.extend(one.held.iter().chain(&other.held));
        }
        Shape { held, spilled: beneath.into_iter().cloned().reduce(|a, b| self.join(&a, &b)) }
    }

    pub fn shape_at(&mut self, point: Point) -> Option<Shape> {
        self.shapes.read(point, self.reader).clone()
    }

    /// Makes the shape at a point cover another, and gives it.
    pub fn widen(&mut self, point: Point, arriving: Shape) -> Shape {
        let merged = match self.shapes.read(point, None).clone() {
            Some(known) => self.merge(&known, &arriving),
            None => arriving,
        };
        self.shapes.update(point, &mut self.stale, |shape| replace(shape, Some(merged.clone())));
        self.shapes.read(point, self.reader);
        merged
    }

    /// How far down its caller's stack a block is known to reach.
    pub fn reach(&mut self, block: CodeId) -> usize {
        *self.reaches.read(block, self.reader)
    }

    pub fn extend_reach(&mut self, block: CodeId, to: usize) {
        self.reaches.update(block, &mut self.stale, |reach| replace(reach, to.max(*reach)));
    }
}

/// Whether that changed it.
fn replace<T: PartialEq>(place: &mut T, value: T) -> bool {
    std::mem::replace(place, value) != *place
}
