//! Fixed shapes: the layouts that objects can be given for life.
//!
//! They are numbered in the order of their lists of keys. So those that start with the same keys,
//! as a class and its subclasses do, form a range, and one test of the range finds those fields.

use super::{DataId, Id, IdVec, ShapeId};
use std::sync::Arc;
use tadka_abi::fields::Key;
use tadka_abi::profile::Fingerprint;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Shape {
    /// In the order of their slots.
    pub keys: Arc<[Key]>,
    /// What such an object probably has for its prototype. Nothing holds it to that.
    pub prototype: Option<DataId>,
}

pub type Shapes = IdVec<ShapeId, Shape>;

/// The shapes from `first` to `last`, both included.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ShapeRange {
    first: u16,
    last: u16,
}

impl ShapeRange {
    /// Any object, of a fixed shape or not.
    pub const ANY: ShapeRange = ShapeRange { first: 0, last: u16::MAX };
    pub const EMPTY: ShapeRange = ShapeRange { first: u16::MAX, last: 0 };

    pub fn only(shape: ShapeId) -> ShapeRange {
        ShapeRange { first: shape.index() as u16, last: shape.index() as u16 }
    }

    pub fn is_empty(self) -> bool {
        self.first > self.last
    }

    /// The first and the last, if it holds some fixed shapes and no other.
    pub fn ends(self) -> Option<[ShapeId; 2]> {
        let ends = [self.first, self.last].map(|number| ShapeId::new(number.into()));
        (!self.is_empty() && self != ShapeRange::ANY).then_some(ends)
    }

    /// None of [`ShapeRange::ANY`].
    pub fn iter(self) -> impl Iterator<Item = ShapeId> + Clone {
        let numbers = self.ends().map(|[first, last]| first.index()..=last.index());
        numbers.into_iter().flatten().map(ShapeId::new)
    }

    pub fn within(self, other: ShapeRange) -> bool {
        self.join(other) == other
    }

    pub fn join(self, other: ShapeRange) -> ShapeRange {
        ShapeRange { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    pub fn meet(self, other: ShapeRange) -> ShapeRange {
        let both =
            ShapeRange { first: self.first.max(other.first), last: self.last.min(other.last) };
        if both.is_empty() { ShapeRange::EMPTY } else { both }
    }
}

impl Default for ShapeRange {
    fn default() -> ShapeRange {
        ShapeRange::EMPTY
    }
}

impl FromIterator<ShapeId> for ShapeRange {
    fn from_iter<I: IntoIterator<Item = ShapeId>>(shapes: I) -> ShapeRange {
        shapes.into_iter().map(ShapeRange::only).fold(ShapeRange::EMPTY, ShapeRange::join)
    }
}

impl Shapes {
    /// The keys that every shape of a range starts with.
    pub fn common_keys(&self, range: ShapeRange) -> &[Key] {
        let Some([first, last]) = range.ends().map(|ends| ends.map(|id| &self[id].keys)) else {
            return &[];
        };
        &first[..first.iter().zip(last.iter()).take_while(|(one, other)| one == other).count()]
    }

    /// Where all objects of these shapes keep a field.
    pub fn slot(&self, range: ShapeRange, key: Key) -> Option<usize> {
        self.common_keys(range).iter().position(|&own| own == key)
    }

    /// What a profile knows each shape by.
    pub fn fingerprints(&self) -> IdVec<ShapeId, u32> {
        let alike = self.items().chunk_by(|one, other| one.keys == other.keys);
        let fingerprint = |(ordinal, shape): (u64, &Shape)| {
            let keys: Vec<u8> = shape.keys.iter().flat_map(|key| key.to_le_bytes()).collect();
            Fingerprint::default().add(&keys).add_number(ordinal).finish() as u32
        };
        alike.flat_map(|shapes| (0..).zip(shapes)).map(fingerprint).collect()
    }

    /// The shapes that start with these keys.
    pub fn starting_with(&self, keys: &[Key]) -> ShapeRange {
        let first = self.items().partition_point(|shape| *shape.keys < *keys);
        let count = self.items()[first..].partition_point(|shape| shape.keys.starts_with(keys));
        (first..first + count).map(ShapeId::new).collect()
    }
}
