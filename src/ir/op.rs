//! The operations of the IR.

use super::{
    Arith, Callee, Compare, DataId, FuncId, GlobalId, IntOp, Range, Relation, ShapeId, ShapeRange,
};
use std::sync::Arc;
use tadka_abi::entry::Math;
use tadka_abi::fields::Key;
use tadka_abi::kinds::{Kind, Kinds};
use tadka_abi::natives::Native;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Constant {
    Unset,
    Null,
    Undefined,
    Bool(bool),
    Symbol(u32),
    /// Within the range of the program's integers.
    Int(i64),
    /// The bits of a double.
    Float(u64),
    /// The one array of no values.
    EmptyArray,
    Data(DataId),
    /// The one closure of a function that captures nothing.
    Function(FuncId),
}

impl Constant {
    pub fn float(number: f64) -> Constant {
        Constant::Float(number.to_bits())
    }

    /// The nearest double, for an int or a float.
    pub fn as_number(self) -> Option<f64> {
        match self {
            Constant::Int(number) => Some(number as f64),
            Constant::Float(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }
}

/// A cell whose elements are found by number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Sequence {
    /// An array or a record.
    Values,
    List,
    /// A string or a blob, as ints from 0 to 255. A store keeps the low bits.
    Bytes,
    /// A string or a blob, as ints from 0 to 65535. Its length is half its bytes.
    Units,
}

/// An operation on one number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Unary {
    /// A number as a float.
    ToFloat,
    /// A float as an int, rounded towards zero. NaN gives 0; the rest saturates at the range of
    /// the program's integers.
    ToInt,
    /// The low 32 bits of an int, with their sign.
    WrapInt32,
    // The rest take a number and give a float.
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Truncate,
}

/// What a value probably is.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Hint {
    Kinds(Kinds),
    /// If it is an object.
    Shapes(ShapeRange),
    /// A closure of one of these.
    Closure(Arc<[FuncId]>),
}

/// Where a new object puts the fields that it gains.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Room {
    /// Its shape grows with it, and it has room for so many more.
    Spare(u16),
    /// It has this shape for life, which holds each of its first keys.
    Fixed(ShapeId),
}

/// What an instruction does. Each comment starts with the operands.
///
/// Where it names their kinds, those must be proven, since nothing tests them again. The verifier
/// holds every pass to that, and [`Builder`](super::Builder) writes a front end's promises down as
/// [`Op::Narrow`].
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    Const(Constant),
    /// `value`. Only a function that is not yet in SSA form has these.
    Copy,
    /// `value`: the same value, known here to be of one of these kinds.
    Narrow(Kinds),
    /// `int`: the same value, known here to lie in this range.
    Bound(Range),
    /// `object`: the same value, known here to have one of these shapes.
    NarrowShape(ShapeRange),
    /// `value`: the same value, of which something is likely.
    Expect(Hint),
    /// Either bool will do, since the code on both ways does the same. The way for `true` is
    /// meant for the fast version of a function, and the other for its general version.
    Speculating,
    /// What was thrown. The first instruction of a handler.
    Caught,
    /// Lets other threads run, if it is their turn.
    Poll,

    /// `value`: notes in the profile, under this site, what it is.
    Probe(u64),
    /// `value`: whether it is of one of these kinds.
    Is(Kinds),
    /// `value`: whether it is a closure of this function.
    IsClosure(FuncId),
    /// `value`: whether it is an object of one of these fixed shapes.
    HasShape(ShapeRange),
    /// `a, b`: whether they are one cell or one immediate. Unspecified for two numbers.
    Same,
    /// `value`: whether it is anything but `true`.
    Not,
    /// `a, b`.
    Arith(Arith),
    /// `a, b`.
    Compare(Compare),
    /// `int, int`: for operands that would never go to a fallback, such as lengths and indexes;
    /// or else last in a block that ends in [`Terminator::Checked`](super::Terminator::Checked).
    Int(IntOp),
    /// `int, int`.
    CompareInts(Relation),
    /// `number`.
    Unary(Unary),
    /// `number` or `number, number`.
    Math(Math),
    /// `symbol`: its number.
    SymbolNumber,
    /// `int` that is not negative: the symbol of that number.
    Symbol,

    LoadGlobal(GlobalId),
    /// `value`.
    StoreGlobal(GlobalId),

    /// `value...`: an array, a record or a list. An array of nothing is [`Constant::EmptyArray`].
    New(Kind),
    /// `record`: the value at an index that it is known to have.
    Slot(Kind, u32),
    /// `record, value`.
    SetSlot(Kind, u32),
    /// `sequence`.
    Length(Sequence),
    /// `int, int`: whether the first is at least 0 and less than the second, a length.
    InBounds,
    /// `sequence, int`, in bounds.
    Element(Sequence),
    /// `sequence, int, value`, in bounds.
    SetElement(Sequence),
    /// `list, value`.
    Push,
    /// `list`, not empty: drops its last item.
    Pop,

    /// `prototype, value...`: an object with these distinct keys. The prototype is an object or null.
    NewObject {
        keys: Arc<[Key]>,
        room: Room,
    },
    /// `value`: a field of an object or of its prototypes. The language throws for a non-object.
    GetField(Key),
    /// `value, value`: sets or adds an object's own field. The language throws for a non-object.
    SetField(Key),
    /// `object` whose shapes keep the key in one slot: what that holds, which is unset for a hole.
    OwnField(Key),
    /// `object`: where a read goes on if the object's slots lack the field. That is its prototype
    /// or null, unless it has gained a key that it had no room for.
    Link,
    /// `object, object or null`.
    SetPrototype,

    /// `capture...`.
    NewClosure(FuncId),
    /// `closure` of that function.
    Capture(FuncId, u32),
    /// `closure, value`.
    SetCapture(FuncId, u32),

    /// `callee, context, argument...`. The language decides what calling a non-function, or a
    /// function of another arity, does. A tail call whose result is returned at once, from a
    /// block without a handler, takes no stack, with two exceptions. One is a call of an unknown
    /// function with more arguments than fit in registers. The other is a result that caller and
    /// callee hold in different forms, which cannot happen all the way round a cycle of calls.
    Call {
        tail: bool,
    },
    /// `closure, context, argument...`: as many arguments as the function has parameters. The
    /// closure may be any value if the function does not look at it.
    CallDirect {
        function: FuncId,
        tail: bool,
    },
    /// `argument...`.
    Native(&'static Native),
}

impl Op {
    pub fn is_tail_call(&self) -> bool {
        matches!(self, Op::Call { tail: true } | Op::CallDirect { tail: true, .. })
    }

    /// The function that the operation names, other than as a constant or in a hint.
    pub fn function_mut(&mut self) -> Option<&mut FuncId> {
        match self {
            Op::IsClosure(id)
            | Op::NewClosure(id)
            | Op::Capture(id, _)
            | Op::SetCapture(id, _)
            | Op::CallDirect { function: id, .. }
            | Op::Arith(Arith { fallback: Callee::Function(id), .. })
            | Op::Compare(Compare { fallback: Callee::Function(id), .. }) => Some(id),
            _ => None,
        }
    }

    /// Whether the result is the operand, with more known about it.
    pub fn is_alias(&self) -> bool {
        matches!(self, Op::Narrow(_) | Op::Bound(_) | Op::NarrowShape(_) | Op::Expect(_))
    }

    /// Whether it is safe whatever its operands turn out to be.
    pub fn never_throws(&self) -> bool {
        use Op::*;
        !matches!(
            self,
            Poll | Arith(_)
                | Compare(_)
                | GetField(_)
                | SetField(_)
                | Call { .. }
                | CallDirect { .. }
                | Native(_)
        )
    }

    /// Whether the instruction is there for its effect alone. Its result is then null.
    pub fn is_statement(&self) -> bool {
        matches!(
            self,
            Op::Poll
                | Op::Probe(_)
                | Op::StoreGlobal(_)
                | Op::SetSlot(..)
                | Op::SetElement(_)
                | Op::Push
                | Op::Pop
                | Op::SetField(_)
                | Op::SetPrototype
                | Op::SetCapture(..)
        )
    }
}
