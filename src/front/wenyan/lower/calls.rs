//! Calls, with their currying.
//!
//! `f(a)(b)` is one call of two arguments, whatever `f` is: if its arity is another, the runtime
//! makes a partial application or calls the result. But the language reads `b` after `f(a)` has
//! run, so a call is split before an argument that `f(a)` could change.

use super::Lowering;
use crate::front::wenyan::tree::{Expr, FunctionId};
use crate::ir::{Control, Op, Value};
use tadka_abi::cell::MAX_ARITY;

impl<'a> Lowering<'a, '_> {
    pub fn apply(&mut self, function: &'a Expr, mut arguments: &'a [Expr]) -> Value {
        let mut callee = self.value(function);
        if let Some(likely) = function.likely_function(&self.whole.tree.variables) {
            let (own, later) =
                arguments.split_at(arguments.len().min(self.whole.source(likely).arity()));
            (callee, arguments) = (self.apply_likely(likely, callee, own), later);
        }
        self.apply_unknown(callee, arguments)
    }

    fn apply_unknown(&mut self, mut callee: Value, arguments: &'a [Expr]) -> Value {
        let runs: Vec<_> = arguments.chunk_by(|_, next| self.is_stable(next)).collect();
        for run in runs.into_iter().flat_map(|run| run.chunks(MAX_ARITY)) {
            let (values, context) = (self.values(run), self.b.null());
            callee = self.b.call(callee, context, &values);
        }
        callee
    }

    /// Gives a function that is probably `likely` no more arguments than that has parameters.
    fn apply_likely(&mut self, likely: FunctionId, callee: Value, arguments: &'a [Expr]) -> Value {
        let function = self.whole.function(likely);

        let is_saturated = arguments.len() == self.whole.source(likely).arity();
        if is_saturated && arguments[1..].iter().all(|argument| self.is_stable(argument)) {
            let callee = self.b.expect_closure(callee, function);
            return self.apply_unknown(callee, arguments);
        }
        if !is_saturated && self.whole.is_stateful(likely) {
            return self.apply_unknown(callee, arguments);
        }

        // The likely function runs nothing until it has every argument, so all can be read first.
        let is_right = self.b.emit(Op::IsClosure(function), &[callee]);
        let known = |this: &mut Self| {
            let values = this.values(arguments);
            if is_saturated {
                let context = this.b.null();
                return this.b.call_direct(function, callee, context, &values);
            }

            let partial = this.whole.program.partial_of(function, values.len());
            this.b.emit(Op::NewClosure(partial), &[&[callee], &values[..]].concat())
        };
        self.usually(is_right, known, |this| this.apply_unknown(callee, arguments))
    }

    /// JavaScript's `f(a, b, c)`.
    pub fn call(&mut self, callee: Value, arguments: &[Value]) -> Value {
        let (first, context) = match *arguments {
            [] => (self.undefined(), self.b.null()),
            [only] => (only, self.b.null()),
            [first, ref others @ ..] => (first, self.b.array(others)),
        };
        self.b.call(callee, context, &[first])
    }
}
