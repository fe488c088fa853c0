//! Operators as data: what a language's `+` or `<` does to numbers, and who handles the rest.

use super::{FuncId, Range};
use tadka_abi::kinds::Kinds;
use tadka_abi::natives::Native;

/// What a program's integers are.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum IntModel {
    /// 32 bits that wrap. Shift counts are taken modulo 32.
    Wrap32,
    /// 64 bits that wrap. A shift count outside `0..64` goes to the fallback.
    Wrap64,
    /// 64 bits; a result that does not fit goes to the fallback.
    Checked64,
    /// The language has only doubles, and a small integer stands for the double of its value.
    /// The program cannot tell the two apart, so the optimiser may turn an int into a float.
    /// A result that is not a small integer, negative zero included, goes to the fallback.
    Doubles,
}

impl IntModel {
    pub fn range(self) -> Range {
        match self {
            IntModel::Wrap32 => Range::I32,
            IntModel::Wrap64 | IntModel::Checked64 => Range::I64,
            IntModel::Doubles => Range::SMALL,
        }
    }

    pub fn wraps(self) -> bool {
        matches!(self, IntModel::Wrap32 | IntModel::Wrap64)
    }
}

/// Every division sends a zero divisor to the fallback.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum IntOp {
    Add,
    Sub,
    Mul,
    /// Rounds towards zero.
    Quotient,
    /// Has the sign of the dividend.
    Remainder,
    /// Rounds down.
    FloorQuotient,
    /// Has the sign of the divisor.
    Modulo,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    /// Shifts zeros in at the width of the program's integers.
    ShiftRightUnsigned,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    /// As C's `fmod`.
    Remainder,
    /// Sends a zero divisor to the fallback.
    CheckedDiv,
    /// Sends a zero divisor to the fallback.
    CheckedRemainder,
}

impl FloatOp {
    pub fn rejects_zero(self) -> bool {
        matches!(self, FloatOp::CheckedDiv | FloatOp::CheckedRemainder)
    }
}

/// Something that can be called with plain values, and needs no closure or context.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Callee {
    Native(&'static Native),
    Function(FuncId),
}

/// A binary arithmetic operator.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Arith {
    /// For two ints. Without it, ints that a double holds exactly are treated as floats.
    pub ints: Option<IntOp>,
    /// For two numbers of which one is a float.
    pub floats: Option<FloatOp>,
    /// Gives the right answer for *any* two operands, since code that runs once calls it for all.
    /// On two numbers it may throw, but does nothing else that a program could notice.
    pub fallback: Callee,
    /// What the fallback can return for two numbers that `ints` and `floats` pass on to it.
    /// Empty if it always throws then.
    pub rare: Kinds,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Relation {
    pub fn is_equality(self) -> bool {
        matches!(self, Relation::Equal | Relation::NotEqual)
    }

    /// The relation that holds between two ints when this one does not.
    pub fn negated(self) -> Relation {
        match self {
            Relation::Equal => Relation::NotEqual,
            Relation::NotEqual => Relation::Equal,
            Relation::Less => Relation::GreaterOrEqual,
            Relation::LessOrEqual => Relation::Greater,
            Relation::Greater => Relation::LessOrEqual,
            Relation::GreaterOrEqual => Relation::Less,
        }
    }

    /// The same relation with its operands exchanged.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Equal | Relation::NotEqual => self,
            Relation::Less => Relation::Greater,
            Relation::LessOrEqual => Relation::GreaterOrEqual,
            Relation::Greater => Relation::Less,
            Relation::GreaterOrEqual => Relation::LessOrEqual,
        }
    }
}

/// A comparison, which gives a bool. Numbers compare by their exact values, NaN as in IEEE 754.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Compare {
    pub relation: Relation,
    /// Gives the right bool for *any* two operands.
    pub fallback: Callee,
    /// For equality: a value of one of these kinds equals itself and nothing else.
    pub by_identity: Kinds,
}
