//! Tests of what a value is, as control flow.

use super::Lowering;
use super::operand::Operand;
use crate::codegen::emitter::Label;
use crate::codegen::policy::Style;
use crate::codegen::shapes::number_of_fixed;
use crate::codegen::signature::closure_code;
use crate::codegen::stubs::code_of;
use crate::ir::cfg::Point;
use crate::ir::{FuncId, ShapeRange, Type, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, Block, InstBuilder, types};
use std::mem::offset_of;
use tadka_abi::cell::Header;
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::value;

impl Lowering<'_> {
    /// Ends the block with a branch on whether an operand is `true`.
    pub(super) fn branch_on(&mut self, operand: Operand, yes: Block, no: Block) {
        match operand {
            Operand::KindTest(value, kinds) => self.branch_on_kind(value, kinds, yes, no),
            Operand::ClosureTest(value, function) => {
                self.branch_on_closure(value, function, yes, no)
            }
            Operand::ShapeTest(value, shapes) => self.branch_on_shape(value, shapes, yes, no),
            _ => {
                let truth = self.convert(operand, self.ints.range(), super::Repr::Bool);
                self.e.branch(truth, yes, no);
            }
        }
    }

    pub(super) fn test_result(&mut self, test: Operand) -> clif::Value {
        self.bool_from_branch(|this, yes, no| this.branch_on(test, yes, no))
    }

    /// Makes a bool of code that ends by going to one of two blocks.
    pub(super) fn bool_from_branch(
        &mut self,
        branch: impl FnOnce(&mut Self, Block, Block),
    ) -> clif::Value {
        let (yes, no, done) = (self.e.next_block(), self.e.next_block(), self.e.join(types::I8));
        branch(self, yes, no);
        for (block, truth) in [(yes, 1), (no, 0)] {
            self.e.enter(block);
            let truth = self.e.ins().iconst(types::I8, truth);
            self.e.jump(done, &[truth]);
        }
        self.e.enter_join(done)
    }

    /// Carries on if the value is of one of these kinds.
    pub(super) fn require_kind(&mut self, value: Value, kinds: Kinds, otherwise: &mut Label) {
        if !self.type_of(value).is(kinds) {
            let (next, otherwise) = (self.e.next_block(), self.e.block_of(otherwise));
            self.branch_on_kind(value, kinds, next, otherwise);
            self.e.enter(next);
        }
    }

    /// Carries on if the value is a pointer.
    pub(super) fn require_cell(&mut self, value: Value, boxed: clif::Value, otherwise: &mut Label) {
        if !self.type_of(value).is(kinds::CELL) {
            let non_cell = self.e.non_cell_bits(boxed);
            self.e.leave_if(non_cell, otherwise);
        }
    }

    fn branch_on_kind(&mut self, value: Value, wanted: Kinds, yes: Block, no: Block) {
        let possible = self.type_of(value).kinds;
        let (passing, failing) = (possible & wanted, possible - wanted);
        if passing.is_empty() || failing.is_empty() {
            return self.e.jump(if passing.is_empty() { no } else { yes }, &[]);
        }
        let cost =
            |set: Kinds| (set - kinds::CELL).0.count_ones() + 2 * u32::from(set.meets(kinds::CELL));
        let (boxed, proven) = (self.boxed(value), self.type_of(value));
        if cost(failing) < cost(passing) {
            self.branch_on_set(boxed, proven, failing, no, yes);
        } else {
            self.branch_on_set(boxed, proven, passing, yes, no);
        }
    }

    pub(super) fn branch_on_set(
        &mut self,
        boxed: clif::Value,
        proven: Type,
        set: Kinds,
        yes: Block,
        no: Block,
    ) {
        let cell_kinds =
            if self.may_be_long(proven) { kinds::CELL | kinds::INT } else { kinds::CELL };
        let mut tests = self.immediate_tests(boxed, set, proven.kinds).into_iter().peekable();
        while let Some(test) = tests.next() {
            if tests.peek().is_none() && !set.meets(cell_kinds) {
                return self.e.branch(test, yes, no);
            }
            // Ints in cells are rare.
            let next = if set == kinds::INT { self.e.new_block(true) } else { self.e.next_block() };
            self.e.branch(test, yes, next);
            self.e.enter(next);
        }

        if !proven.is(kinds::CELL) {
            let non_cell = self.e.non_cell_bits(boxed);
            self.e.leave_if(non_cell, &mut no.into());
        }
        if (proven.kinds & cell_kinds).within(set) {
            return self.e.jump(yes, &[]);
        }
        let kind = self.e.load(types::I8, boxed, offset_of!(Header, kind));
        let matches = match (set & cell_kinds).single() {
            Some(only) => self.e.compare(IntCC::Equal, kind, only.0.into()),
            None => {
                let mask = self.e.ins().iconst(types::I32, i64::from(set.0));
                let shifted = self.e.ins().ushr(mask, kind);
                self.e.ins().band_imm_u(shifted, 1)
            }
        };
        self.e.branch(matches, yes, no);
    }

    /// A condition for each kind in the set that needs no look at memory.
    fn immediate_tests(
        &mut self,
        boxed: clif::Value,
        set: Kinds,
        possible: Kinds,
    ) -> Vec<clif::Value> {
        let mut tests = Vec::new();
        if set.meets(kinds::FLOAT) && !(possible - set).meets(kinds::INT) {
            tests.push(self.e.compare(
                IntCC::UnsignedGreaterThanOrEqual,
                boxed,
                value::FLOAT_OFFSET,
            ));
        } else if set.meets(kinds::FLOAT) {
            tests.push(self.is_float(boxed));
        } else if set.meets(kinds::INT) {
            tests.push(self.is_small_int(boxed));
        }
        for (kinds, bits) in [
            (kinds::NULL, value::NULL),
            (kinds::UNDEFINED, value::UNDEFINED),
            (kinds::UNSET, value::UNSET),
        ] {
            if set.meets(kinds) {
                tests.push(self.e.compare(IntCC::Equal, boxed, bits));
            }
        }
        let symbol_mask = value::INT_FLOOR | ((1 << value::SYMBOL_SHIFT) - 1);
        for (kinds, mask, bits) in [
            (kinds::BOOL, !(value::TRUE ^ value::FALSE), value::FALSE),
            (kinds::SYMBOL, symbol_mask, value::SYMBOL_TAG),
        ] {
            if set.meets(kinds) {
                let masked = self.e.ins().band_imm_s(boxed, mask as i64);
                tests.push(self.e.compare(IntCC::Equal, masked, bits));
            }
        }
        tests
    }

    /// A test for a float and its unboxing start with the same step. Takes it once for both.
    pub(super) fn prepare_float_test(&mut self, condition: Value) {
        if let Operand::KindTest(value, kinds::FLOAT) = self.operands[condition]
            && let Some(boxed) = self.already_boxed(value)
            && self.style == Style::Fastest
        {
            let bits = self.float_bits(boxed);
            self.float_bits.insert(boxed, (self.current, bits));
        }
    }

    /// The bits of a boxed float.
    pub(super) fn float_bits(&mut self, boxed: clif::Value) -> clif::Value {
        let is_at_hand =
            |block| self.dominators.dominates(Point::end(block), Point::end(self.current));
        match self.float_bits.get(&boxed) {
            Some(&(block, bits)) if is_at_hand(block) => bits,
            _ => self.e.add(boxed, value::FLOAT_OFFSET.wrapping_neg()),
        }
    }

    pub(super) fn is_float(&mut self, boxed: clif::Value) -> clif::Value {
        let bits = self.float_bits(boxed);
        self.e.compare(IntCC::UnsignedLessThan, bits, value::INT_FLOOR - value::FLOAT_OFFSET)
    }

    fn branch_on_shape(&mut self, value: Value, shapes: ShapeRange, yes: Block, no: Block) {
        let boxed = self.boxed(value);
        self.require_cell(value, boxed, &mut no.into());
        let matches = self.has_shape(boxed, shapes);
        self.e.branch(matches, yes, no);
    }

    /// No other kind of cell has the number of a shape in that place.
    pub(super) fn has_shape(&mut self, cell: clif::Value, shapes: ShapeRange) -> clif::Value {
        let ends = shapes.ends().expect("the shapes are fixed ones");
        let ([first, last], shape) =
            (ends.map(|it| u64::from(number_of_fixed(it))), self.e.aux(cell));
        if first == last {
            return self.e.compare(IntCC::Equal, shape, first);
        }
        let from_first = self.e.add(shape, first.wrapping_neg());
        self.e.compare(IntCC::UnsignedLessThanOrEqual, from_first, last - first)
    }

    fn branch_on_closure(&mut self, value: Value, function: FuncId, yes: Block, no: Block) {
        self.require_kind(value, kinds::FUNCTION, &mut no.into());
        let closure = self.boxed(value);
        let code = code_of(&mut self.e, closure);
        let wanted = self.e.address_of(closure_code(self.e.env.program, function));
        let matches = self.e.ins().icmp(IntCC::Equal, code, wanted);
        self.e.branch(matches, yes, no);
    }
}
