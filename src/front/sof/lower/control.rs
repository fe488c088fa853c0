//! `if`, `ifelse`, the loops, `switch` and `assert`.

use super::flow::Test;
use super::operand::Operand;
use super::{Flow, Lowering};
use crate::front::sof::types::{Atom, MARKERS};
use crate::ir::{Relation, Sequence, Value};
use tadka_abi::natives::sof;

impl Lowering<'_, '_> {
    pub(super) fn call_if(&mut self) -> Flow {
        let [body, condition] = self.pop_array()?;
        let test = self.truth(&condition);
        self.fork(test, |this| this.call(body), |_| Ok(()))
    }

    pub(super) fn call_either(&mut self) -> Flow {
        let [then, condition, otherwise] = self.pop_array()?;
        let test = self.truth(&condition);
        self.fork(test, |this| this.call(then), |this| this.call(otherwise))
    }

    pub(super) fn assert(&mut self) -> Flow {
        let claim = self.pop()?;
        let test = self.truth(&claim);
        self.require(test, |this| this.reject("AssertionError: `assert` was given", claim))
    }

    fn ask(&mut self, condition: Operand) -> Flow<Test> {
        self.call(condition)?;
        self.pop().map(|answer| self.truth(&answer))
    }

    pub(super) fn loop_while(&mut self, starts_with_body: bool) -> Flow {
        let [body, condition] = self.pop_array()?;
        let (before, after) =
            if starts_with_body { (Some(body), None) } else { (None, Some(body)) };

        self.looping(|this, head| {
            before.map_or(Ok(()), |body| this.call(body))?;
            let test = this.ask(condition)?;
            let go_on = |this: &mut Self| {
                after.map_or(Ok(()), |body| this.call(body))?;
                this.go_round(head)
            };
            this.fork(test, go_on, |_| Ok(()))
        })
    }

    pub(super) fn repeat(&mut self, body: Operand, count: &Operand) -> Flow {
        let count = self.value(count);
        let remaining = self.b.variable_with(count);

        self.looping(|this, head| {
            let count = this.b.get(remaining);
            let test = Test::Computed(this.b.compare_int(count, Relation::Greater, 0));
            let go_on = |this: &mut Self| {
                let fewer = this.b.offset(count, -1);
                this.b.set(remaining, fewer);
                this.call(body)?;
                this.go_round(head)
            };
            this.fork(test, go_on, |_| Ok(()))
        })
    }

    pub(super) fn switch(&mut self) -> Flow {
        let default = self.pop()?;
        let Some(count) = self.held_case_count() else { return self.computed_switch(default) };

        let operands = self.pop_many(1 + 2 * count)?;
        self.joining(|this, join| {
            for case in operands[1..].rchunks(2) {
                let test = this.ask(case[1].clone())?;
                this.case(join, test, |this| this.call(case[0].clone()))?;
            }
            this.call(default)
        })
    }

    /// How many cases lie above `switch::`, if that is known.
    fn held_case_count(&mut self) -> Option<usize> {
        let held = std::mem::take(&mut self.stack.held);
        let conditions = held.iter().rev().filter(|operand| !operand.ty.is(MARKERS)).step_by(2);
        let tests = conditions.map(|operand| self.is_name(operand, self.w.libraries.switch_start));
        let end = tests.enumerate().find(|(_, test)| !matches!(test, Test::Known(false)));
        self.stack.held = held;
        end.and_then(|(count, test)| matches!(test, Test::Known(true)).then_some(count))
    }

    fn computed_switch(&mut self, default: Operand) -> Flow {
        let ty = self.spill_all().narrowed(!MARKERS);
        let start = self.value(&Atom::Name(self.w.libraries.switch_start).into());
        let cases = self.stack_native(&sof::collect_cases, &[start]);
        let case_part = |this: &mut Self, index: Value| {
            let part = this.b.element(Sequence::Values, cases, index);
            this.loaded(part, ty.clone())
        };

        let zero = self.b.int(0);
        let next = self.b.variable_with(zero);
        self.looping(|this, head| {
            let (index, length) = (this.b.get(next), this.b.length(Sequence::Values, cases));
            let has_more = Test::Computed(this.b.in_bounds(index, length));

            let try_case = |this: &mut Self| {
                let [body, following] = [1, 2].map(|by| this.b.offset(index, by));
                this.b.set(next, following);
                let (condition, body) = (case_part(this, index)?, case_part(this, body)?);
                let test = this.ask(condition)?;
                this.fork(test, |this| this.call(body), |this| this.go_round(head))
            };
            this.fork(has_more, try_case, |this| this.call(default))
        })
    }
}
