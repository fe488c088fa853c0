//! The checked mode: code that tests, as it runs, all that ordinary code takes on trust.
//!
//! The tests rely on no recorded type, so that they cannot be fooled by the fault they look for.

use super::Lowering;
use super::operand::Operand;
use crate::codegen::emitter::{Label, Target};
use crate::codegen::signature::{Repr, WORD};
use crate::codegen::stubs;
use crate::codegen::symbol::{Routine, Symbol};
use crate::ir::{Inst, IntOp, Op, Range, Sequence, Type, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use tadka_abi::cell::Header;
use tadka_abi::entry::{Assertion, Entry};
use tadka_abi::kinds;
use tadka_abi::natives::{Effect, Native};

impl Lowering<'_> {
    fn is_checked(&self) -> bool {
        self.e.env.is_checked
    }

    /// Ends a block that should never be reached.
    pub(super) fn fail(&mut self, assertion: Assertion) {
        if self.is_checked() {
            let code = self.e.word(assertion as u64);
            self.e.call(
                Target::Direct(Symbol::Routine(Routine::Entry(Entry::CheckFailed))),
                &[code],
                None,
            );
        }
        self.e.unreachable();
    }

    /// Runs code that leaves for a label if the assertion does not hold.
    fn assert<T>(
        &mut self,
        assertion: Assertion,
        test: impl FnOnce(&mut Self, &mut Label) -> T,
    ) -> T {
        let mut failed = Label::cold();
        let result = test(self, &mut failed);
        if failed.is_used() {
            let passed = self.e.next_block();
            self.e.jump(passed, &[]);
            self.e.enter_label(failed);
            self.fail(assertion);
            self.e.enter(passed);
        }
        result
    }

    /// That values which have just been given have their recorded types.
    pub(super) fn check_values(&mut self, values: &[Value]) {
        for &value in values {
            self.check_type(self.operands[value], self.function.type_of(value));
        }
    }

    pub(super) fn check_type(&mut self, operand: Operand, claimed: Type) {
        self.check_as(Assertion::Type, operand, claimed);
    }

    fn check_as(&mut self, assertion: Assertion, operand: Operand, claimed: Type) {
        let any = Type::ANY.bounded(self.ints.range());
        let (Operand::Register(register, repr), true) =
            (operand, self.is_checked() && !any.within(claimed))
        else {
            return;
        };

        self.assert(assertion, |this, failed| match repr {
            Repr::Boxed => this.require_boxed(register, any, claimed, failed),
            Repr::Int => this.require_range(register, claimed.range, failed),
            Repr::Float | Repr::Bool => {
                let held = if repr == Repr::Float { kinds::FLOAT } else { kinds::BOOL };
                let is_right = this.e.word(claimed.may_be(held).into());
                this.e.leave_unless(is_right, failed);
            }
        });
    }

    fn require_boxed(&mut self, boxed: clif::Value, any: Type, claimed: Type, failed: &mut Label) {
        // Whichever of a set and its complement leaves out the cells is the shorter test.
        let (right_kind, wrong_kind) = (self.e.next_block(), self.e.block_of(failed));
        match claimed.kinds {
            kinds::NEVER => self.e.jump(wrong_kind, &[]),
            kinds::ANY => self.e.jump(right_kind, &[]),
            set if kinds::CELL.within(set) => {
                self.branch_on_set(boxed, any, !set, wrong_kind, right_kind)
            }
            set => self.branch_on_set(boxed, any, set, right_kind, wrong_kind),
        }
        self.e.enter(right_kind);

        if claimed.shapes.ends().is_some() {
            let (is_object, done) = (self.e.next_block(), self.e.next_block());
            self.branch_on_set(boxed, any, kinds::OBJECT, is_object, done);
            self.e.enter(is_object);
            let has_shape = self.has_shape(boxed, claimed.shapes);
            self.e.leave_unless(has_shape, failed);
            self.e.jump(done, &[]);
            self.e.enter(done);
        }

        if claimed.may_be(kinds::INT) && !any.range.within(claimed.range) {
            let (is_int, done) = (self.e.next_block(), self.e.next_block());
            self.branch_on_set(boxed, any, kinds::INT, is_int, done);
            self.e.enter(is_int);
            let int = self.unbox(boxed, Repr::Int, any.range);
            self.require_range(int, claimed.range, failed);
            self.e.jump(done, &[]);
            self.e.enter(done);
        }
    }

    fn require_range(&mut self, int: clif::Value, range: Range, failed: &mut Label) {
        let int = if self.e.type_of(int) == WORD { int } else { self.e.ins().sextend(WORD, int) };
        for (beyond, bound) in
            [(IntCC::SignedLessThan, range.low), (IntCC::SignedGreaterThan, range.high)]
        {
            let is_beyond = self.e.compare(beyond, int, bound as u64);
            self.e.leave_if(is_beyond, failed);
        }
    }

    /// That what an instruction promises of its operands is so.
    pub(super) fn check_operands(&mut self, inst: &Inst) {
        if !self.is_checked() {
            return;
        }
        let operand = |index: usize| self.operands[inst.args[index]];
        match inst.op {
            Op::Narrow(kinds) => {
                // It is unboxed next, by the range that is recorded for the result.
                let claimed = self.function.type_of(inst.result).narrowed(kinds);
                self.check_as(
                    Assertion::Narrowing,
                    operand(0),
                    Type { range: claimed.range, ..Type::of(kinds) },
                );
            }
            Op::NarrowShape(shapes) => self.check_as(
                Assertion::Narrowing,
                operand(0),
                Type::of(kinds::OBJECT).shaped(shapes),
            ),
            Op::Bound(range) => self.check_as(Assertion::Narrowing, operand(0), Type::int(range)),
            Op::Element(of) | Op::SetElement(of) => {
                let index = self.int(inst.args[1]);
                self.check_index(of, inst.args[0], index);
            }
            Op::Slot(_, index) | Op::SetSlot(_, index) => {
                let index = self.int_constant(index.into());
                self.check_index(Sequence::Values, inst.args[0], index);
            }
            Op::Pop => {
                let first = self.int_constant(0);
                self.check_index(Sequence::List, inst.args[0], first);
            }
            Op::Capture(_, index) | Op::SetCapture(_, index) => {
                self.assert(Assertion::Bounds, |this, failed| {
                    let closure = this.boxed(inst.args[0]);
                    let count = this.e.load_u16(closure, Header::COUNT_OFFSET);
                    let is_held = this.e.compare(IntCC::UnsignedGreaterThan, count, index.into());
                    this.e.leave_unless(is_held, failed);
                })
            }
            _ => {}
        }
    }

    fn check_index(&mut self, of: Sequence, sequence: Value, index: clif::Value) {
        let length = self.length(of, sequence);
        let length = self.convert(length, Range::LENGTH, Repr::Int);
        let is_inside = self.e.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.assert(Assertion::Bounds, |this, failed| this.e.leave_unless(is_inside, failed));
    }

    /// An operation on ints that is promised not to need a fallback.
    pub(super) fn trusted_int_op(&mut self, op: IntOp, left: Value, right: Value) -> Operand {
        match self.is_checked() {
            true => self.assert(Assertion::IntFits, |this, failed| {
                this.int_op(op, left, right, Some(failed))
            }),
            false => self.int_op(op, left, right, None),
        }
    }

    /// Has the runtime note what the arguments hold, unless the native may do anything.
    pub(super) fn check_before_native(&mut self, native: &Native, args: &[clif::Value]) {
        if self.is_checked() && native.effect < Effect::Calls {
            let [address, count] = self.e.spill(args);
            let effect = self.e.word(native.effect as u64);
            let readable = self.e.word(self.e.env.readable.0.into());
            stubs::call_preserving(
                &mut self.e,
                Routine::Entry(Entry::BeginNative),
                &[effect, readable, address, count],
            );
        }
    }

    pub(super) fn check_after_native(&mut self, native: &Native, result: Operand) {
        if self.is_checked() && native.effect < Effect::Calls {
            let has_thrown = self.e.word(0);
            stubs::call_preserving(&mut self.e, Routine::Entry(Entry::EndNative), &[has_thrown]);
        }
        self.check_as(Assertion::NativeResult, result, Type::of(native.result));
    }
}
