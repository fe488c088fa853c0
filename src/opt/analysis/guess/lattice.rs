//! What a guess consists of.

use crate::ir::{DataId, FuncId, Id, ShapeId, ShapeRange, Type};
use tadka_abi::kinds::{self, Kinds};

/// Where a cell was made, by which cells are told apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Origin {
    /// Anywhere that makes objects of this shape.
    Shape(ShapeId),
    Datum(DataId),
    /// A hash of the place. A collision only blurs a guess.
    Place(u32),
}

impl Origin {
    const TAG_BITS: u32 = 2;

    fn pack(self) -> u32 {
        match self {
            Origin::Shape(id) => (id.index() as u32) << Origin::TAG_BITS,
            Origin::Datum(id) => (id.index() as u32) << Origin::TAG_BITS | 1,
            Origin::Place(hash) => hash << Origin::TAG_BITS | 2,
        }
    }

    fn unpack(packed: u32) -> Origin {
        let number = packed >> Origin::TAG_BITS;
        match packed % (1 << Origin::TAG_BITS) {
            0 => Origin::Shape(ShapeId::new(number as usize)),
            1 => Origin::Datum(DataId::new(number as usize)),
            _ => Origin::Place(number),
        }
    }
}

/// The kinds that stand for no value. They are seen everywhere, and seldom arrive.
pub const ABSENT: Kinds = kinds::NULL.with(kinds::UNDEFINED).with(kinds::UNSET);

/// More targets or origins than this tell no pass anything, and a guess must be cheap to copy.
const CAPACITY: usize = 6;

/// A few numbers in order, or too many to tell.
#[derive(Clone, Copy, PartialEq, Default, Debug)]
pub struct Few {
    items: [u32; CAPACITY],
    count: u8,
}

impl Few {
    pub(super) const MANY: Few = Few { items: [0; CAPACITY], count: u8::MAX };

    fn one(item: u32) -> Few {
        let mut few = Few { count: 1, ..Few::default() };
        few.items[0] = item;
        few
    }

    pub fn is_many(&self) -> bool {
        self.count == Few::MANY.count
    }

    /// None if there are too many.
    pub fn items(&self) -> &[u32] {
        self.items.get(..usize::from(self.count)).unwrap_or_default()
    }

    fn join(mut self, other: Few) -> Few {
        if self.is_many() || other.is_many() {
            return Few::MANY;
        }
        for &item in other.items() {
            if let Err(place) = self.items().binary_search(&item) {
                if usize::from(self.count) == CAPACITY {
                    return Few::MANY;
                }
                self.items.copy_within(place..usize::from(self.count), place + 1);
                self.items[place] = item;
                self.count += 1;
            }
        }
        self
    }
}

/// The default is that nothing is known to arrive.
#[derive(Clone, Copy, PartialEq, Default, Debug)]
pub struct Guess {
    /// The kinds that were seen to arrive.
    pub kinds: Kinds,
    /// Whether something of which nothing is known arrives too.
    pub is_open: bool,
    /// Whether a test turned away all but the absent kinds. Otherwise, to have seen only those says nothing.
    pub(super) is_filtered: bool,
    pub functions: Few,
    pub(super) origins: Few,
    /// Covers the objects that were seen to arrive, however many.
    pub shapes: ShapeRange,
}

impl Guess {
    pub fn open() -> Guess {
        Guess { is_open: true, ..Guess::default() }
    }

    pub fn of(kinds: Kinds) -> Guess {
        Guess { kinds, shapes: Type::of(kinds).shapes, ..Guess::default() }
    }

    pub fn closure(function: FuncId) -> Guess {
        Guess { functions: Few::one(function.index() as u32), ..Guess::of(kinds::FUNCTION) }
    }

    pub(super) fn cell(kinds: Kinds, origin: Origin) -> Guess {
        Guess { origins: Few::one(origin.pack()), ..Guess::of(kinds) }
    }

    pub(super) fn instance(shape: ShapeId) -> Guess {
        Guess {
            shapes: ShapeRange::only(shape),
            ..Guess::cell(kinds::OBJECT, Origin::Shape(shape))
        }
    }

    /// None if there are too many.
    pub fn origins(&self) -> impl Iterator<Item = Origin> + Clone + use<> {
        let Few { items, count } = self.origins;
        items
            .into_iter()
            .take(if self.origins.is_many() { 0 } else { count.into() })
            .map(Origin::unpack)
    }

    pub fn callees(&self) -> impl Iterator<Item = FuncId> {
        self.functions.items().iter().map(|&index| FuncId::new(index as usize))
    }

    pub fn join(self, other: Guess) -> Guess {
        Guess {
            kinds: self.kinds | other.kinds,
            is_open: self.is_open || other.is_open,
            is_filtered: self.is_filtered || other.is_filtered,
            functions: self.functions.join(other.functions),
            origins: self.origins.join(other.origins),
            shapes: self.shapes.join(other.shapes),
        }
    }

    /// Whether the value is unlikely to be of these kinds.
    pub fn rules_out(self, kinds: Kinds) -> bool {
        // Whatever else comes, a cell is seldom of another kind than those seen.
        let is_sure = !self.is_open || (self.kinds.meets(kinds::CELL) && kinds.within(kinds::CELL));
        // A test for absence is there for a reason, such as a new array, that guesses do not see.
        is_sure && !kinds.within(ABSENT) && self.is_telling() && !self.kinds.meets(kinds)
    }

    /// Whether an operator would probably send this operand, of that type, to its fallback.
    pub fn is_no_number(self, proven: Type) -> bool {
        !proven.may_be(kinds::NUMBER) || self.rules_out(kinds::NUMBER)
    }

    pub(super) fn is_filtered_out(self) -> bool {
        self.is_filtered && self.kinds.within(ABSENT) && !self.is_open
    }

    fn is_telling(self) -> bool {
        self.is_filtered || !self.kinds.within(ABSENT)
    }

    /// The part of the guess that is of these kinds.
    pub fn narrowed(self, to: Kinds) -> Guess {
        let kinds = self.kinds & to;
        Guess {
            kinds,
            is_open: self.is_open,
            is_filtered: self.is_telling() && kinds.within(ABSENT),
            functions: if kinds.meets(kinds::FUNCTION) { self.functions } else { Few::default() },
            origins: if kinds.meets(kinds::HOLDER) { self.origins } else { Few::default() },
            shapes: self.shapes.meet(Type::of(kinds).shapes),
        }
    }
}
