//! The kinds of value, and sets of them.

use core::fmt;
use core::ops::{BitAnd, BitOr, BitOrAssign, Not, Sub};

/// What a value is. A cell carries its kind in its header.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(transparent)]
pub struct Kind(pub u8);

impl Kind {
    pub const UNSET: Kind = Kind(0);
    pub const NULL: Kind = Kind(1);
    pub const UNDEFINED: Kind = Kind(2);
    pub const BOOL: Kind = Kind(3);
    pub const SYMBOL: Kind = Kind(4);
    pub const FLOAT: Kind = Kind(5);
    pub const INT: Kind = Kind(6);
    /// Mutable bytes of a fixed length.
    pub const STRING: Kind = Kind(7);
    /// Mutable values of a fixed length.
    pub const ARRAY: Kind = Kind(8);
    /// Mutable values of a changing length.
    pub const LIST: Kind = Kind(9);
    pub const OBJECT: Kind = Kind(10);
    pub const FUNCTION: Kind = Kind(11);
    /// A Rust value that the collector owns.
    pub const FOREIGN: Kind = Kind(12);

    pub const FIRST_BLOB: u8 = 13;
    pub const FIRST_RECORD: u8 = 16;
    pub const COUNT: u8 = 32;

    /// One of three kinds laid out like a string, whose meaning a language chooses.
    pub const fn blob(number: u8) -> Kind {
        assert!(Self::FIRST_BLOB + number < Self::FIRST_RECORD);
        Kind(Self::FIRST_BLOB + number)
    }

    /// One of sixteen kinds laid out like an array, whose meaning a language chooses.
    pub const fn record(number: u8) -> Kind {
        assert!(Self::FIRST_RECORD + number < Self::COUNT);
        Kind(Self::FIRST_RECORD + number)
    }

    /// The set of this kind alone.
    pub const fn only(self) -> Kinds {
        Kinds(1 << self.0)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; Kind::FIRST_BLOB as usize] = [
            "unset",
            "null",
            "undefined",
            "bool",
            "symbol",
            "float",
            "int",
            "string",
            "array",
            "list",
            "object",
            "function",
            "foreign",
        ];
        match NAMES.get(usize::from(self.0)) {
            Some(name) => f.write_str(name),
            None if self.0 < Self::FIRST_RECORD => write!(f, "blob{}", self.0 - Self::FIRST_BLOB),
            None => write!(f, "record{}", self.0 - Self::FIRST_RECORD),
        }
    }
}

/// A set of kinds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
#[repr(transparent)]
pub struct Kinds(pub u32);

pub const NEVER: Kinds = Kinds(0);
pub const ANY: Kinds = Kinds(u32::MAX);
pub const UNSET: Kinds = Kind::UNSET.only();
pub const NULL: Kinds = Kind::NULL.only();
pub const UNDEFINED: Kinds = Kind::UNDEFINED.only();
pub const BOOL: Kinds = Kind::BOOL.only();
pub const SYMBOL: Kinds = Kind::SYMBOL.only();
pub const FLOAT: Kinds = Kind::FLOAT.only();
pub const INT: Kinds = Kind::INT.only();
pub const STRING: Kinds = Kind::STRING.only();
pub const ARRAY: Kinds = Kind::ARRAY.only();
pub const LIST: Kinds = Kind::LIST.only();
pub const OBJECT: Kinds = Kind::OBJECT.only();
pub const FUNCTION: Kinds = Kind::FUNCTION.only();
pub const FOREIGN: Kinds = Kind::FOREIGN.only();
pub const NUMBER: Kinds = INT.with(FLOAT);
/// Any value that a program can hold.
pub const VALUE: Kinds = ANY.without(UNSET);
/// The kinds that are always a pointer.
pub const CELL: Kinds = Kinds(u32::MAX << Kind::STRING.0);

pub const RECORD: Kinds = Kinds(u32::MAX << Kind::FIRST_RECORD);

/// The kinds of cell whose values compiled code reads by field or by index.
pub const HOLDER: Kinds = ARRAY.with(LIST).with(OBJECT).with(RECORD);

/// The kinds of cell that only a language's runtime understands: blobs, and Rust's values.
pub const OPAQUE: Kinds = CELL.without(HOLDER).without(STRING).without(FUNCTION);

impl Kinds {
    pub const fn with(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub const fn without(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn has(self, kind: Kind) -> bool {
        self.meets(kind.only())
    }

    /// Whether the two sets have a kind in common.
    pub const fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether every kind here is also in `other`.
    pub const fn within(self, other: Kinds) -> bool {
        self.0 & !other.0 == 0
    }

    /// The kind, if there is exactly one.
    pub const fn single(self) -> Option<Kind> {
        if self.0.is_power_of_two() { Some(Kind(self.0.trailing_zeros() as u8)) } else { None }
    }

    pub fn iter(self) -> impl Iterator<Item = Kind> {
        (0..Kind::COUNT).map(Kind).filter(move |&kind| self.has(kind))
    }
}

impl From<Kind> for Kinds {
    fn from(kind: Kind) -> Kinds {
        kind.only()
    }
}

impl BitOr for Kinds {
    type Output = Kinds;
    fn bitor(self, other: Kinds) -> Kinds {
        self.with(other)
    }
}

impl BitOrAssign for Kinds {
    fn bitor_assign(&mut self, other: Kinds) {
        *self = self.with(other);
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;
    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Kinds;
    fn sub(self, other: Kinds) -> Kinds {
        self.without(other)
    }
}

impl Not for Kinds {
    type Output = Kinds;
    fn not(self) -> Kinds {
        ANY.without(self)
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            NEVER => f.write_str("never"),
            ANY => f.write_str("any"),
            _ if self.0.count_ones() > 16 => write!(f, "not {}", !*self),
            _ => self.iter().enumerate().try_for_each(|(index, kind)| {
                write!(f, "{}{kind}", if index == 0 { "" } else { "|" })
            }),
        }
    }
}
