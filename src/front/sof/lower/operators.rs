//! The binary operators, `not`, and truth.

use super::flow::Test;
use super::operand::{Location, Operand};
use super::{Flow, Lowering};
use crate::front::sof::helpers::{Helper, comparison};
use crate::front::sof::syntax::Operator;
use crate::front::sof::types::Type;
use crate::front::sof::world::Routine;
use crate::ir::{Arith, Callee, Constant, Control, FloatOp, IntOp, Value};
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::natives::{Native, sof};

fn arithmetic(ints: IntOp, floats: Option<FloatOp>, fallback: &'static Native) -> Arith {
    let rare = if floats.is_some() { kinds::NEVER } else { kinds::INT };
    Arith { ints: Some(ints), floats, fallback: Callee::Native(fallback), rare }
}

/// The kinds that arithmetic gives when it does not fail.
fn result_kinds(operator: Arith, left: &Type, right: &Type) -> Kinds {
    let both = |kinds| left.may_be(kinds) && right.may_be(kinds);
    let has_float = left.may_be(kinds::FLOAT) || right.may_be(kinds::FLOAT);
    match (both(kinds::NUMBER), both(kinds::INT), has_float && operator.floats.is_some()) {
        (false, ..) => kinds::NEVER,
        (true, _, false) => kinds::INT,
        (true, false, true) => kinds::FLOAT,
        (true, true, true) => kinds::NUMBER,
    }
}

impl Lowering<'_, '_> {
    pub(super) fn operator(&mut self, operator: Operator) -> Flow {
        let [left, right] = self.pop_array()?;
        let rebind = |this: &mut Self, name: Operand| {
            this.call(name.clone())?;
            let current = this.pop()?;
            this.operate(operator, current, right.clone())?;
            this.perform(Routine::Define, name)
        };
        self.split(left, kinds::SYMBOL, rebind, |this, left| {
            this.operate(operator, left, right.clone())
        })
    }

    fn operate(&mut self, operator: Operator, left: Operand, right: Operand) -> Flow {
        let arith = match operator {
            Operator::Add => arithmetic(IntOp::Add, Some(FloatOp::Add), &sof::add),
            Operator::Subtract => arithmetic(IntOp::Sub, Some(FloatOp::Sub), &sof::subtract),
            Operator::Multiply => arithmetic(IntOp::Mul, Some(FloatOp::Mul), &sof::multiply),
            Operator::Divide => {
                arithmetic(IntOp::Quotient, Some(FloatOp::CheckedDiv), &sof::divide)
            }
            Operator::Remainder => {
                arithmetic(IntOp::Remainder, Some(FloatOp::CheckedRemainder), &sof::remainder)
            }
            Operator::ShiftLeft => arithmetic(IntOp::ShiftLeft, None, &sof::shift_left),
            Operator::ShiftRight => arithmetic(IntOp::ShiftRight, None, &sof::shift_right),
            Operator::Compare(relation) => {
                let (left, right) = (self.value(&left), self.value(&right));
                let holds = self.b.compare(comparison(relation), left, right);
                return self.push(Operand::of(holds, kinds::BOOL));
            }
            Operator::And | Operator::Or | Operator::Xor => {
                return self.logic(operator, &left, &right);
            }
            Operator::Cat => return self.push_native(&sof::cat, &[left, right]),
        };

        let kinds = result_kinds(arith, &left.ty, &right.ty);
        let (left, right) = (self.value(&left), self.value(&right));
        let result = self.b.arith(arith, left, right);
        self.push_loaded(result, Type::of(kinds))
    }

    fn logic(&mut self, operator: Operator, left: &Operand, right: &Operand) -> Flow {
        let (left, right) = (self.truth_value(left), self.truth_value(right));
        let result = match operator {
            Operator::And => self.b.and(left, |_| right),
            Operator::Or => self.b.or(left, |_| right),
            _ => {
                let agree = self.b.same(left, right);
                self.b.not(agree)
            }
        };
        self.push(Operand::of(result, kinds::BOOL))
    }

    pub(super) fn negate(&mut self) -> Flow {
        let truth = self.pop().map(|operand| self.truth_value(&operand))?;
        let opposite = self.b.not(truth);
        self.push(Operand::of(opposite, kinds::BOOL))
    }

    pub(super) fn truth(&mut self, operand: &Operand) -> Test {
        match operand.location {
            Location::Constant(Constant::Bool(truth)) => Test::Known(truth),
            Location::Constant(constant) => Test::Known(constant.as_number() != Some(0.0)),
            Location::Register(truth) if operand.ty.is(kinds::BOOL) => Test::Computed(truth),
            Location::Register(value) if operand.ty.may_be(kinds::BOOL | kinds::NUMBER) => {
                Test::Computed(self.helper(Helper::Truth, &[value]))
            }
            Location::Register(_) | Location::Atom(_) => Test::Known(true),
        }
    }

    fn truth_value(&mut self, operand: &Operand) -> Value {
        match self.truth(operand) {
            Test::Known(truth) => self.b.bool(truth),
            Test::Computed(truth) => truth,
        }
    }
}
