//! Expands an arithmetic operator into its int path, its float path and its fallback.

use super::Lowering;
use super::operand::Operand;
use crate::codegen::emitter::Label;
use crate::codegen::policy::Style;
use crate::ir::{Arith, IntModel, Type, Value};
use tadka_abi::kinds;

/// Which inline paths two operands can take.
#[derive(Clone, Copy)]
pub(super) struct Paths {
    pub ints: bool,
    pub floats: bool,
}

impl Lowering<'_> {
    /// The paths worth having, of those that an operator offers.
    pub(super) fn paths(&self, offered: Paths, left: Value, right: Value) -> Paths {
        let (left, right) = (self.type_of(left), self.type_of(right));
        let is_settled = |operand: Type| operand.is(kinds::INT) || operand.is(kinds::FLOAT);
        let is_worthwhile = !self.is_compact() || (is_settled(left) && is_settled(right));
        let both = |kinds| is_worthwhile && left.may_be(kinds) && right.may_be(kinds);
        // Outside the hottest code, a float that nothing points to is left to the fallback.
        let expects_floats = self.style == Style::Fastest || self.ints == IntModel::Doubles;
        let is_float =
            |it: Type| it.is(kinds::FLOAT) || (expects_floats && it.may_be(kinds::FLOAT));
        let has_float = !offered.ints || is_float(left) || is_float(right);
        Paths {
            ints: offered.ints && both(kinds::INT),
            floats: offered.floats && has_float && both(kinds::NUMBER),
        }
    }

    pub(super) fn arith(
        &mut self,
        arith: Arith,
        left: Value,
        right: Value,
        result: Value,
    ) -> Operand {
        let paths = self.paths(
            Paths { ints: arith.ints.is_some(), floats: arith.floats.is_some() },
            left,
            right,
        );
        if !paths.ints && !paths.floats {
            return self.call_fallback(arith.fallback, [left, right], false);
        }
        // In a language of doubles, what ints cannot do the float path can.
        let floats_take_over = self.ints == IntModel::Doubles && arith.floats.is_some();
        let has_float_path = paths.floats || floats_take_over;
        let (mut float_path, mut fallback) = (Label::new(!paths.floats), Label::cold());
        let mut results = Results { result, join: None };

        if let Some(op) = arith.ints.filter(|_| paths.ints) {
            let not_ints = if has_float_path { &mut float_path } else { &mut fallback };
            let ints = [left, right].map(|value| self.checked_int(value, not_ints));
            let failed = if floats_take_over { &mut float_path } else { &mut fallback };
            let int = self.int_op_on(op, ints, Some(failed));
            if !float_path.is_used() && !fallback.is_used() {
                return int;
            }
            results.add(self, int);
        }
        if let Some(op) = arith.floats.filter(|_| !paths.ints || self.e.enter_label(float_path)) {
            let is_exact = arith.ints.is_none();
            let floats =
                [left, right].map(|value| self.checked_float(value, is_exact, &mut fallback));
            let float = Operand::float(self.float_op(op, floats, right, &mut fallback));
            if !paths.ints && !fallback.is_used() {
                return float;
            }
            results.add(self, float);
        }
        if self.e.enter_label(fallback) {
            let other = self.call_fallback(arith.fallback, [left, right], true);
            results.add(self, other);
        }
        results.finish(self)
    }
}

/// Gathers the results of an operator's paths, of which the first is the likeliest.
struct Results {
    result: Value,
    join: Option<cranelift_codegen::ir::Block>,
}

impl Results {
    fn add(&mut self, lowering: &mut Lowering, operand: Operand) {
        lowering.check_type(operand, lowering.function.type_of(self.result));
        let repr = lowering.repr_for(self.result);
        let join =
            *self.join.get_or_insert_with(|| lowering.e.join(repr.machine_type(lowering.ints)));
        let range = lowering.function.type_of(self.result).range.meet(lowering.ints.range());
        let register = lowering.convert(operand, range, repr);
        lowering.e.jump(join, &[register]);
    }

    fn finish(self, lowering: &mut Lowering) -> Operand {
        let register = lowering.e.enter_join(self.join.expect("an operator has a path"));
        Operand::Register(register, lowering.repr_for(self.result))
    }
}
