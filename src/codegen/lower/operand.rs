//! Where each value is, and conversions between representations.

use super::Lowering;
use crate::codegen::emitter::Label;
use crate::codegen::signature::{Repr, WORD};
use crate::ir::{Constant, FuncId, Range, ShapeRange, Type, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use tadka_abi::cell::PAYLOAD_OFFSET;
use tadka_abi::entry::Entry;
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::value::{FALSE, FLOAT_OFFSET, INT_BIAS, INT_FLOOR, TRUE};

#[derive(Clone, Copy)]
pub enum Operand {
    Register(clif::Value, Repr),
    /// Made at each use, in the representation that the use needs.
    Constant(Constant),
    /// Tests are made where they are used too, since a branch can take them as control flow.
    KindTest(Value, Kinds),
    ClosureTest(Value, FuncId),
    ShapeTest(Value, ShapeRange),
}

impl Operand {
    pub fn boxed(register: clif::Value) -> Operand {
        Operand::Register(register, Repr::Boxed)
    }

    pub fn int(register: clif::Value) -> Operand {
        Operand::Register(register, Repr::Int)
    }

    pub fn float(register: clif::Value) -> Operand {
        Operand::Register(register, Repr::Float)
    }

    pub fn bool(register: clif::Value) -> Operand {
        Operand::Register(register, Repr::Bool)
    }
}

impl Lowering<'_> {
    /// What is proven about a value, or evident from how it is held.
    pub(super) fn type_of(&self, value: Value) -> Type {
        let proven = self.function.type_of(value);
        let known = match self.operands[value] {
            Operand::Constant(constant) => return self.e.env.program.type_of(constant),
            Operand::Register(_, Repr::Boxed) => proven,
            Operand::Register(_, Repr::Int) => proven.narrowed(kinds::INT),
            Operand::Register(_, Repr::Float) => proven.narrowed(kinds::FLOAT),
            _ => proven.narrowed(kinds::BOOL),
        };
        known.bounded(self.ints.range())
    }

    /// The range of a value that is known to be an int.
    pub(super) fn range_of(&self, value: Value) -> Range {
        let range = self.type_of(value).range;
        if range.is_empty() { self.ints.range() } else { range }
    }

    /// Whether a value of this type may be an int that is kept in a cell.
    pub(super) fn may_be_long(&self, proven: Type) -> bool {
        !proven.range.within(Range::SMALL)
    }

    /// The register that holds a value, if it is boxed already.
    pub(super) fn already_boxed(&self, value: Value) -> Option<clif::Value> {
        match self.operands[value] {
            Operand::Register(register, Repr::Boxed) => Some(register),
            _ => None,
        }
    }

    pub(super) fn int_type(&self) -> clif::Type {
        Repr::Int.machine_type(self.ints)
    }

    pub(super) fn unsigned_int(&mut self, register: clif::Value) -> Operand {
        Operand::int(self.e.resize(register, self.int_type()))
    }

    pub(super) fn boxed(&mut self, value: Value) -> clif::Value {
        self.value_as(value, Repr::Boxed)
    }

    pub(super) fn all_boxed(&mut self, values: &[Value]) -> Vec<clif::Value> {
        values.iter().map(|&value| self.boxed(value)).collect()
    }

    pub(super) fn int(&mut self, value: Value) -> clif::Value {
        self.value_as(value, Repr::Int)
    }

    /// Whether a value is `true`.
    pub(super) fn truth(&mut self, value: Value) -> clif::Value {
        self.value_as(value, Repr::Bool)
    }

    pub(super) fn value_as(&mut self, value: Value, repr: Repr) -> clif::Value {
        self.convert(self.operands[value], self.range_of(value), repr)
    }

    /// Unboxes once, here, rather than at each use.
    pub(super) fn narrow(&mut self, value: Value, result: Value) -> Operand {
        match (self.operands[value], self.repr_for(result)) {
            (operand @ Operand::Register(_, Repr::Boxed), repr) => {
                let range = self.function.type_of(result).range.meet(self.ints.range());
                Operand::Register(self.convert(operand, range, repr), repr)
            }
            (operand, _) => operand,
        }
    }

    /// Converts without checking: the value must fit the representation, and if it is an int, the range.
    pub(super) fn convert(&mut self, operand: Operand, range: Range, to: Repr) -> clif::Value {
        let (register, from) = match (operand, to) {
            (Operand::Register(register, from), _) => (register, from),
            (Operand::Constant(Constant::Int(number)), Repr::Int) => {
                return self.int_constant(number);
            }
            (Operand::Constant(Constant::Int(number)), Repr::Float) => {
                return self.e.ins().f64const(number as f64);
            }
            (Operand::Constant(Constant::Float(bits)), Repr::Float) => {
                return self.e.ins().f64const(f64::from_bits(bits));
            }
            (Operand::Constant(constant), Repr::Bool) => {
                return self.e.ins().iconst(types::I8, i64::from(constant == Constant::Bool(true)));
            }
            (Operand::Constant(constant), _) => {
                (self.e.word(self.e.env.layout.bits(constant)), Repr::Boxed)
            }
            (Operand::KindTest(..) | Operand::ClosureTest(..) | Operand::ShapeTest(..), _) => {
                (self.test_result(operand), Repr::Bool)
            }
        };
        match (from, to) {
            _ if from == to => register,
            (Repr::Int, Repr::Float) => self.e.ins().fcvt_from_sint(types::F64, register),
            _ => {
                let boxed = self.box_register(register, from, range);
                self.unbox(boxed, to, range)
            }
        }
    }

    pub(super) fn int_constant(&mut self, number: i64) -> clif::Value {
        let int_type = self.int_type();
        self.e
            .ins()
            .iconst(int_type, if int_type == WORD { number } else { i64::from(number as u32) })
    }

    fn box_register(&mut self, register: clif::Value, from: Repr, range: Range) -> clif::Value {
        match from {
            Repr::Boxed => register,
            Repr::Bool => {
                let bit = self.e.resize(register, WORD);
                self.e.add(bit, FALSE)
            }
            Repr::Float => {
                let bits = self.e.ins().bitcast(WORD, MemFlagsData::new(), register);
                self.e.add(bits, FLOAT_OFFSET)
            }
            Repr::Int if self.int_type() != WORD => {
                let wide = self.e.ins().sextend(WORD, register);
                self.e.add(wide, INT_BIAS)
            }
            Repr::Int if range.within(Range::SMALL) => self.e.add(register, INT_BIAS),
            Repr::Int => self.box_wide_int(register, range),
        }
    }

    fn box_wide_int(&mut self, int: clif::Value, range: Range) -> clif::Value {
        if self.is_compact() {
            return self.call_entry(Entry::BoxInt, &[int]);
        }
        let (mut long, done) = (Label::cold(), self.e.join(WORD));
        let beyond = self.is_beyond_small(int, range);
        self.e.leave_if(beyond, &mut long);
        let small = self.e.add(int, INT_BIAS);
        self.e.jump(done, &[small]);
        self.e.enter_label(long);
        let cell = self.call_entry_aside(Entry::BoxInt, &[int]);
        self.e.jump(done, &[cell]);
        self.e.enter_join(done)
    }

    /// Whether a 64-bit int, which lies in `range`, is too large for a box.
    pub(super) fn is_beyond_small(&mut self, int: clif::Value, range: Range) -> clif::Value {
        let Range { low, high } = Range::SMALL;
        if range.low >= low {
            return self.e.compare(IntCC::SignedGreaterThan, int, high as u64);
        }
        if range.high <= high {
            return self.e.compare(IntCC::SignedLessThan, int, low as u64);
        }
        let from_least = self.e.add(int, low.unsigned_abs());
        self.e.compare(IntCC::UnsignedGreaterThan, from_least, high.abs_diff(low))
    }

    pub(super) fn is_small_int(&mut self, boxed: clif::Value) -> clif::Value {
        self.e.compare(IntCC::UnsignedGreaterThanOrEqual, boxed, INT_FLOOR)
    }

    pub(super) fn unbox(&mut self, boxed: clif::Value, to: Repr, range: Range) -> clif::Value {
        match to {
            Repr::Boxed => boxed,
            Repr::Bool => self.e.compare(IntCC::Equal, boxed, TRUE),
            Repr::Float => {
                let bits = self.float_bits(boxed);
                self.e.ins().bitcast(types::F64, MemFlagsData::new(), bits)
            }
            Repr::Int if self.int_type() != WORD => self.e.resize(boxed, types::I32),
            Repr::Int if range.within(Range::SMALL) => self.e.add(boxed, INT_BIAS.wrapping_neg()),
            Repr::Int => {
                let (mut long, done) = (Label::cold(), self.e.join(WORD));
                let is_small = self.is_small_int(boxed);
                self.e.leave_unless(is_small, &mut long);
                let small = self.unbox(boxed, Repr::Int, Range::SMALL);
                self.e.jump(done, &[small]);
                self.e.enter_label(long);
                let content = self.e.load(WORD, boxed, PAYLOAD_OFFSET);
                self.e.jump(done, &[content]);
                self.e.enter_join(done)
            }
        }
    }
}
