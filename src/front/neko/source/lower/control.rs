//! Conditions, loops, `switch`, `try`, and the ways out of them.

use super::{Lowering, Usage};
use crate::front::neko::common::Operator;
use crate::front::neko::source::ast::{Binary, Expr, ExprKind, Name};
use crate::ir::{BlockId, Relation, Value, Variable};
use crate::source::{Diagnostic, Span};
use tadka_abi::kinds::INT;

/// A `switch` on ints gets a table if it has this many cases, and they fill enough of it.
const MIN_TABLE_CASES: usize = 3;
const MAX_TABLE_SLOTS_PER_CASE: usize = 16;

/// Where the branches of an expression meet.
#[derive(Clone, Copy)]
pub struct Join {
    block: BlockId,
    /// Unless the value is dropped.
    result: Option<Variable>,
}

#[derive(Clone, Copy)]
pub struct Loop {
    next_round: BlockId,
    exit: Join,
}

impl<'tree> Lowering<'_, '_, 'tree> {
    fn join(&mut self, usage: Usage) -> Join {
        Join {
            block: self.e.b.block(),
            result: (usage != Usage::Dropped).then(|| self.e.b.variable()),
        }
    }

    fn offer(&mut self, join: Join, value: Value) {
        if let Some(result) = join.result {
            self.e.b.set(result, value);
        }
    }

    fn arrive(&mut self, join: Join, value: Value) {
        self.offer(join, value);
        self.e.b.jump(join.block);
    }

    /// Lowers one of the branches that meet at a join.
    fn branch(&mut self, expr: &'tree Expr, usage: Usage, join: Join) {
        let value = self.expression(expr, usage);
        self.arrive(join, value);
    }

    fn enter_join(&mut self, join: Join) -> Value {
        self.e.b.enter(join.block);
        self.latest = match join.result {
            Some(result) => self.e.b.get(result),
            None => self.e.null(),
        };
        self.latest
    }

    fn enter_with(&mut self, block: BlockId, latest: bool) {
        self.e.b.enter(block);
        self.latest = self.e.b.bool(latest);
    }

    /// Carries on if a condition is `true`, and otherwise takes its value to a join.
    fn require(&mut self, condition: &'tree Expr, failed: Join) {
        match &condition.kind {
            ExprKind::Parenthesised(inner) => self.require(inner, failed),
            ExprKind::Binary(Binary::And, left, right) => {
                self.require(left, failed);
                self.require(right, failed);
            }
            ExprKind::Binary(Binary::Or, left, right) => {
                let (second, passed) = (self.join(Usage::Dropped), self.e.b.block());
                self.require(left, second);
                self.e.b.jump(passed);

                self.enter_join(second);
                self.require(right, failed);
                self.e.b.jump(passed);
                self.enter_with(passed, true);
            }
            _ => {
                let value = self.expression(condition, Usage::Kept);
                self.offer(failed, value);
                self.e.b.require(value, failed.block);
            }
        }
    }

    pub(super) fn logic(
        &mut self,
        operator: Binary,
        left: &'tree Expr,
        right: &'tree Expr,
        usage: Usage,
    ) -> Value {
        if operator == Binary::And {
            return self.conditional(left, right, None, usage);
        }

        let (second, done) = (self.join(Usage::Dropped), self.join(usage));
        self.require(left, second);
        let truth = self.e.b.bool(true);
        self.arrive(done, truth);

        self.enter_join(second);
        self.branch(right, usage, done);
        self.enter_join(done)
    }

    pub(super) fn conditional(
        &mut self,
        condition: &'tree Expr,
        then: &'tree Expr,
        otherwise: Option<&'tree Expr>,
        usage: Usage,
    ) -> Value {
        let done = self.join(usage);
        let failed = if otherwise.is_some() { self.join(Usage::Dropped) } else { done };

        self.require(condition, failed);
        self.branch(then, usage, done);

        if let Some(otherwise) = otherwise {
            self.enter_with(failed.block, false);
            self.branch(otherwise, usage, done);
        }
        self.enter_join(done)
    }

    pub(super) fn repeat(
        &mut self,
        condition: &'tree Expr,
        body: &'tree Expr,
        tests_first: bool,
        usage: Usage,
    ) -> Value {
        let (top, next_round, exit) = (self.e.b.block(), self.e.b.block(), self.join(usage));

        self.e.b.jump(top);
        self.enter_with(top, true);
        if tests_first {
            self.require(condition, exit);
        }

        let outer = self.innermost_loop.replace(Loop { next_round, exit });
        self.expression(body, Usage::Dropped);
        self.e.b.jump(next_round);

        self.enter_with(next_round, true);
        if !tests_first {
            self.require(condition, exit);
        }
        self.innermost_loop = outer;

        self.e.poll();
        self.e.b.jump(top);
        self.enter_join(exit)
    }

    pub(super) fn leave_loop(&mut self, value: Option<&'tree Expr>, span: Span) -> Value {
        let value = value.map_or(self.latest, |value| self.expression(value, Usage::Kept));
        let Some(Loop { exit, .. }) = self.innermost_loop else {
            return self.fail(Diagnostic::error(span, "`break` is not inside a loop"));
        };
        self.arrive(exit, value);
        self.e.null()
    }

    pub(super) fn continue_loop(&mut self, span: Span) -> Value {
        let Some(Loop { next_round, .. }) = self.innermost_loop else {
            return self.fail(Diagnostic::error(span, "`continue` is not inside a loop"));
        };
        self.e.b.jump(next_round);
        self.e.null()
    }

    pub(super) fn leave_function(&mut self, value: Option<&'tree Expr>, span: Span) -> Value {
        if self.depth == 0 {
            self.cx.report(Diagnostic::error(span, "`return` is not inside a function"));
        }

        // A tail call would leave the `try` before the callee had run.
        let usage = if self.e.b.handler().is_some() { Usage::Kept } else { Usage::Returned };
        let value = match value {
            Some(value) => self.expression(value, usage),
            None => self.e.null(),
        };
        self.e.b.ret(value);
        self.e.null()
    }

    pub(super) fn switch(
        &mut self,
        subject: &'tree Expr,
        cases: &'tree [(Expr, Expr)],
        default: Option<&'tree Expr>,
        usage: Usage,
    ) -> Value {
        let subject = self.expression(subject, Usage::Kept);
        let (unmatched, done) = (self.e.b.block(), self.join(usage));
        let arms: Vec<BlockId> = cases.iter().map(|_| self.e.b.block()).collect();

        if let Some(table) = jump_table(cases, &arms, unmatched) {
            let not_int = self.e.b.block();
            self.e.b.require_kind(subject, INT, not_int);
            self.e.jump_table(subject, &table, unmatched);
            self.e.b.enter(not_int);
        }

        for ((label, _), &arm) in cases.iter().zip(&arms) {
            let label = self.operand(label);
            let matches = self.e.binary(Operator::Compare(Relation::Equal), subject, label);
            self.e.b.jump_if(matches, arm);
        }
        self.e.b.jump(unmatched);

        for ((_, body), arm) in cases.iter().zip(arms) {
            self.enter_with(arm, true);
            self.branch(body, usage, done);
        }

        self.enter_with(unmatched, false);
        let value = match default {
            Some(default) => self.expression(default, usage),
            None => self.e.null(),
        };
        self.arrive(done, value);
        self.enter_join(done)
    }

    pub(super) fn attempt(
        &mut self,
        body: &'tree Expr,
        exception: &'tree Name,
        handler: &'tree Expr,
        usage: Usage,
    ) -> Value {
        let (catch, done, outer) = (self.e.b.block(), self.join(usage), self.e.b.handler());
        let this = self.e.this();
        let this_at_try = self.new_variable(this);

        let guard = self.open_guard(body.span);
        self.e.b.set_handler(Some(catch));
        self.branch(body, if usage == Usage::Returned { Usage::Kept } else { usage }, done);
        self.e.b.set_handler(outer);

        self.latest = self.e.enter_catch(catch, this_at_try);
        self.close_guard(guard, self.latest);

        let scope = self.names.open_scope();
        self.declare(exception, self.latest);
        self.branch(handler, usage, done);
        self.names.close_scope(scope);
        self.enter_join(done)
    }
}

/// The first arm for each int from zero up, if the labels are ints that suit a table.
fn jump_table(
    cases: &[(Expr, Expr)],
    arms: &[BlockId],
    unmatched: BlockId,
) -> Option<Vec<BlockId>> {
    let slot = |(label, _): &(Expr, Expr)| match label.kind {
        ExprKind::Int(number) => usize::try_from(number).ok(),
        _ => None,
    };
    let slots: Vec<usize> = cases.iter().map(slot).collect::<Option<_>>()?;
    let size = slots.iter().max()? + 1;
    if cases.len() < MIN_TABLE_CASES || size > cases.len() * MAX_TABLE_SLOTS_PER_CASE {
        return None;
    }

    let mut table = vec![unmatched; size];
    for (&slot, &arm) in slots.iter().zip(arms).rev() {
        table[slot] = arm;
    }
    Some(table)
}
