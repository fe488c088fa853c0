//! What a guess consists of.

use crate::ir::{FuncId, Id, Type};
use tadka_abi::kinds::{self, Kinds};

/// A hash of where a cell was made. A collision only blurs a guess.
pub(super) type Origin = u32;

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
    const MANY: Few = Few { items: [0; CAPACITY], count: u8::MAX };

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
}

impl Guess {
    pub fn open() -> Guess {
        Guess { is_open: true, ..Guess::default() }
    }

    pub fn of(kinds: Kinds) -> Guess {
        Guess { kinds, ..Guess::default() }
    }

    pub(super) fn closure(function: FuncId) -> Guess {
        Guess { functions: Few::one(function.index() as u32), ..Guess::of(kinds::FUNCTION) }
    }

    pub(super) fn cell(kinds: Kinds, origin: Origin) -> Guess {
        Guess { origins: Few::one(origin), ..Guess::of(kinds) }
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
        }
    }
}
