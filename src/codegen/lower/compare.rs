//! Comparisons, as control flow where that saves making a bool.

use super::Lowering;
use super::arith::Paths;
use super::operand::Operand;
use crate::codegen::emitter::Label;
use crate::codegen::signature::Repr;
use crate::ir::{Compare, Relation, Value};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self as clif, Block, InstBuilder};
use tadka_abi::kinds;

fn int_condition(relation: Relation) -> IntCC {
    match relation {
        Relation::Equal => IntCC::Equal,
        Relation::NotEqual => IntCC::NotEqual,
        Relation::Less => IntCC::SignedLessThan,
        Relation::LessOrEqual => IntCC::SignedLessThanOrEqual,
        Relation::Greater => IntCC::SignedGreaterThan,
        Relation::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
    }
}

fn float_condition(relation: Relation) -> FloatCC {
    match relation {
        Relation::Equal => FloatCC::Equal,
        Relation::NotEqual => FloatCC::NotEqual,
        Relation::Less => FloatCC::LessThan,
        Relation::LessOrEqual => FloatCC::LessThanOrEqual,
        Relation::Greater => FloatCC::GreaterThan,
        Relation::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
    }
}

const BOTH_PATHS: Paths = Paths { ints: true, floats: true };

impl Lowering<'_> {
    pub(super) fn same(&mut self, left: Value, right: Value) -> Operand {
        let are_bools = self.type_of(left).is(kinds::BOOL) && self.type_of(right).is(kinds::BOOL);
        let [a, b] = [left, right]
            .map(|value| self.value_as(value, if are_bools { Repr::Bool } else { Repr::Boxed }));
        Operand::bool(self.e.ins().icmp(IntCC::Equal, a, b))
    }

    pub(super) fn compare_ints(
        &mut self,
        relation: Relation,
        left: Value,
        right: Value,
    ) -> clif::Value {
        let (a, b) = (self.int(left), self.int(right));
        self.e.ins().icmp(int_condition(relation), a, b)
    }

    pub(super) fn compare(&mut self, compare: Compare, left: Value, right: Value) -> Operand {
        let paths = self.paths(BOTH_PATHS, left, right);
        if !paths.ints && !paths.floats {
            return self.call_fallback(compare.fallback, [left, right], false);
        }
        Operand::bool(self.bool_from_branch(|this, yes, no| {
            this.branch_on_compare(compare, left, right, yes, no)
        }))
    }

    pub(super) fn branch_on_compare(
        &mut self,
        compare: Compare,
        left: Value,
        right: Value,
        yes: Block,
        no: Block,
    ) {
        let paths = self.paths(BOTH_PATHS, left, right);
        let (mut float_path, mut fallback) = (Label::new(false), Label::cold());
        if paths.ints {
            let not_ints = if paths.floats { &mut float_path } else { &mut fallback };
            let [a, b] = [left, right].map(|value| self.checked_int(value, not_ints).register);
            let holds = self.e.ins().icmp(int_condition(compare.relation), a, b);
            self.e.branch(holds, yes, no);
        }
        if paths.floats && (!paths.ints || self.e.enter_label(float_path)) {
            let [a, b] = [left, right].map(|value| self.checked_float(value, true, &mut fallback));
            let holds = self.e.ins().fcmp(float_condition(compare.relation), a, b);
            self.e.branch(holds, yes, no);
        }
        let has_fast_path = paths.ints || paths.floats;
        if !has_fast_path || self.e.enter_label(fallback) {
            let holds = self.call_fallback(compare.fallback, [left, right], has_fast_path);
            self.branch_on(holds, yes, no);
        }
    }
}
