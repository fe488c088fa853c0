//! What can be proven about a value.

use super::{Constant, DataId, FuncId, ShapeRange};

use tadka_abi::kinds::{self, Kind, Kinds};
use tadka_abi::value::{SMALL_INT_MAX, SMALL_INT_MIN};

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const EMPTY: Range = Range::new(i64::MAX, i64::MIN);
    pub const I32: Range = Range::new(i32::MIN as i64, i32::MAX as i64);
    pub const I64: Range = Range::new(i64::MIN, i64::MAX);
    /// The ints that need no cell.
    pub const SMALL: Range = Range::new(SMALL_INT_MIN, SMALL_INT_MAX);
    /// The ints that a double holds exactly, with none missing between them.
    pub const EXACT: Range = Range::new(-(1 << f64::MANTISSA_DIGITS), 1 << f64::MANTISSA_DIGITS);
    pub const LENGTH: Range = Range::new(0, i32::MAX as i64);

    pub const fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    pub const fn only(number: i64) -> Range {
        Range::new(number, number)
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, number: i64) -> bool {
        self.low <= number && number <= self.high
    }

    pub fn within(self, other: Range) -> bool {
        self.is_empty() || (other.low <= self.low && self.high <= other.high)
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn join(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn meet(self, other: Range) -> Range {
        let both = Range::new(self.low.max(other.low), self.high.min(other.high));
        if both.is_empty() { Range::EMPTY } else { both }
    }
}

/// Which value it is, beyond its kind.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Known {
    Nothing,
    /// Never an int, which its range describes.
    Constant(Constant),
    Closure(FuncId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Type {
    /// Empty for a value that is never computed.
    pub kinds: Kinds,
    /// Holds if the value is an int; empty if it cannot be.
    pub range: Range,
    /// Likewise if it is an object.
    pub shapes: ShapeRange,
    pub known: Known,
}

impl Type {
    pub const ANY: Type = Type::of(kinds::ANY);
    pub const NEVER: Type = Type::of(kinds::NEVER);

    pub const fn of(kinds: Kinds) -> Type {
        let range = if kinds.has(Kind::INT) { Range::I64 } else { Range::EMPTY };
        let shapes = if kinds.has(Kind::OBJECT) { ShapeRange::ANY } else { ShapeRange::EMPTY };
        Type { kinds, range, shapes, known: Known::Nothing }
    }

    pub fn int(range: Range) -> Type {
        if range.is_empty() { Type::NEVER } else { Type { range, ..Type::of(kinds::INT) } }
    }

    pub fn bool(truth: Option<bool>) -> Type {
        let known = truth.map_or(Known::Nothing, |truth| Known::Constant(Constant::Bool(truth)));
        Type { known, ..Type::of(kinds::BOOL) }
    }

    pub fn closure(function: FuncId) -> Type {
        Type { known: Known::Closure(function), ..Type::of(kinds::FUNCTION) }
    }

    pub fn of_constant(constant: Constant, type_of_datum: impl Fn(DataId) -> Type) -> Type {
        let known = Known::Constant(constant);
        let kind = match constant {
            Constant::Unset => return Type::of(kinds::UNSET),
            Constant::Null => return Type::of(kinds::NULL),
            Constant::Undefined => return Type::of(kinds::UNDEFINED),
            Constant::Int(number) => return Type::int(Range::only(number)),
            Constant::Bool(_) => Kind::BOOL,
            Constant::Symbol(_) => Kind::SYMBOL,
            Constant::Float(_) => Kind::FLOAT,
            Constant::EmptyArray => Kind::ARRAY,
            Constant::Function(_) => Kind::FUNCTION,
            Constant::Data(id) => return Type { known, ..type_of_datum(id) },
        };
        Type { known, ..Type::of(kind.only()) }
    }

    pub fn is_never(self) -> bool {
        self.kinds.is_empty()
    }

    /// Whether the value is certainly of one of these kinds.
    pub fn is(self, kinds: Kinds) -> bool {
        self.kinds.within(kinds)
    }

    /// Whether every value of this type is also of the other.
    pub fn within(self, other: Type) -> bool {
        self.is_never() || self.join(other) == other
    }

    pub fn may_be(self, kinds: Kinds) -> bool {
        self.kinds.meets(kinds)
    }

    pub fn constant(self) -> Option<Constant> {
        match (self.kinds, self.known) {
            (_, Known::Constant(constant)) => Some(constant),
            (kinds::INT, _) => self.range.single().map(Constant::Int),
            (kinds::UNSET, _) => Some(Constant::Unset),
            (kinds::NULL, _) => Some(Constant::Null),
            (kinds::UNDEFINED, _) => Some(Constant::Undefined),
            _ => None,
        }
    }

    /// The function that the value is certainly a closure of.
    pub fn function(self) -> Option<FuncId> {
        match self.known {
            Known::Closure(function) | Known::Constant(Constant::Function(function)) => {
                Some(function)
            }
            _ => None,
        }
    }

    /// Whether the value is `true`, if that is certain either way.
    pub fn truth(self) -> Option<bool> {
        match self.known {
            Known::Constant(Constant::Bool(truth)) => Some(truth),
            _ => (!self.may_be(kinds::BOOL)).then_some(false),
        }
    }

    /// The type of a value that is of either type.
    pub fn join(self, other: Type) -> Type {
        if self.is_never() {
            return other;
        }
        if other.is_never() {
            return self;
        }
        let known = match (self.function(), other.function()) {
            _ if self.known == other.known => self.known,
            (Some(one), Some(another)) if one == another => Known::Closure(one),
            _ => Known::Nothing,
        };
        let (range, shapes) = (self.range.join(other.range), self.shapes.join(other.shapes));
        Type { kinds: self.kinds | other.kinds, range, shapes, known }
    }

    /// This type, for a value that turns out to be of one of these kinds.
    pub fn narrowed(self, to: Kinds) -> Type {
        let widest = Type::of(self.kinds & to);
        if widest.is_never() {
            return Type::NEVER;
        }
        let (range, shapes) = (self.range.meet(widest.range), self.shapes.meet(widest.shapes));
        Type { range, shapes, known: self.known, ..widest }
    }

    /// This type, for a value that has one of these shapes if it is an object.
    pub fn shaped(self, to: ShapeRange) -> Type {
        let shapes = self.shapes.meet(to);
        if shapes.is_empty() { self.narrowed(!kinds::OBJECT) } else { Type { shapes, ..self } }
    }

    /// Whether the value is certainly an object of one of these shapes.
    pub fn has_shape(self, shapes: ShapeRange) -> bool {
        self.is(kinds::OBJECT) && self.shapes.within(shapes)
    }

    /// This type, for a value that lies in a range if it is an int.
    pub fn bounded(self, to: Range) -> Type {
        let range = self.range.meet(to);
        if range.is_empty() { self.narrowed(!kinds::INT) } else { Type { range, ..self } }
    }
}

impl Default for Type {
    fn default() -> Type {
        Type::NEVER
    }
}
